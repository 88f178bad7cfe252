"""Where some factories cannot have some jobs: finding each factory its fewest jobs."""

from collections import deque
from collections.abc import Sequence
from itertools import product

import numpy as np

from dfsp.core.problem import Problem, Sequences


def keeps_assignment_rules(problem: Problem, sequences: Sequences) -> bool:
    eligible, prefixes = problem.instance.allowed, problem.instance.prefixes
    if any(
        len(jobs) < fewest for jobs, fewest in zip(sequences, problem.fewest_jobs, strict=False)
    ):
        return False
    if any(tuple(jobs[: len(own)]) != own for jobs, own in zip(sequences, prefixes, strict=False)):
        return False
    return eligible is None or all(
        eligible[list(jobs), f].all() for f, jobs in enumerate(sequences)
    )


def first_jobs(problem: Problem, preferred: Sequence[int]) -> list[list[int]] | None:
    """Give each factory its prefix and `min_jobs` jobs, or return `None` if that is impossible.

    This is bipartite matching by augmenting paths, which takes free jobs in the order given.
    """
    instance, order = problem.instance, np.array(preferred, np.int64)
    eligible, order = instance.allowed, order[np.isin(order, instance.free_jobs)]
    if eligible is None:
        eligible = np.ones((instance.n_jobs, instance.n_factories), dtype=np.bool_)
    home = np.full(instance.n_jobs, -1)
    turns = product(range(problem.min_jobs), enumerate(instance.prefixes))
    fewest = problem.fewest_jobs
    for needy in (f for turn, (f, prefix) in turns if len(prefix) <= turn < fewest[f]):
        # Each factory reached can take a job from another, which then needs one in its turn.
        gives: dict[int, tuple[int, int] | None] = {needy: None}
        waiting, job = deque([needy]), -1
        while waiting and job < 0:
            factory = waiting.popleft()
            candidates = order[eligible[order, factory]]
            if len(free := candidates[home[candidates] < 0]):
                job = int(free[0])
                continue
            for taken in candidates.tolist():
                if (owner := int(home[taken])) not in gives:
                    gives[owner] = taken, factory
                    waiting.append(owner)
        if job < 0:
            return None
        move: tuple[int, int] | None = job, factory
        while move:
            home[move[0]] = move[1]
            move = gives[move[1]]
    return [[*own, *order[home[order] == f].tolist()] for f, own in enumerate(instance.prefixes)]


def dealt_in_turn(problem: Problem, jobs: Sequence[int]) -> list[list[int]] | None:
    """Give each job to the factory with fewest that can make it, keeping `min_jobs` if possible."""
    factories, eligible = problem.instance.n_factories, problem.instance.allowed
    if eligible is None:
        return [list(jobs[factory::factories]) for factory in range(factories)]
    if (lines := first_jobs(problem, jobs)) is not None:
        placed = {job for line in lines for job in line}
        for job in (job for job in jobs if job not in placed):
            min((lines[f] for f in np.flatnonzero(eligible[job])), key=len).append(job)
    return lines
