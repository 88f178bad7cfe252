"""The thesis's iterated greedy, after Ruiz and Stützle (2007), EJOR 177."""

import random

import numpy as np

from dfsp.core.problem import Sequences
from dfsp.heuristics.constructive import RULES, place_jobs
from dfsp.heuristics.kernels.editing import assign
from dfsp.heuristics.kernels.kinds import empty_solution
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run


def iterated_greedy(run: Run, start: Sequences, budget: Budget, destroy: int) -> str:
    """Remove `destroy` jobs, reinsert them as `neh2` does, and keep only what is better."""
    problem, rng = run.problem, random.Random(run.seed)
    solution = assign(empty_solution(problem), start)
    best, best_value, last_gain = start, problem.value(solution.score.tolist()), 0
    while not (reason := budget.reached(run.value, run.iterations, last_gain)):
        if run.timer.expired:
            return "time"
        if run.closed and budget.iterations is None:
            return "bound"
        lines = [list(jobs) for jobs in best]
        removed = _destruction(lines, destroy, problem.min_jobs, rng)
        if not removed:
            return "done"
        assign(solution, lines)
        place_jobs(solution, np.array(removed, np.int32).data, RULES["neh2"], run.timer.flag)
        run.iterations += 1
        value = problem.value(solution.score.tolist())
        if value < best_value:
            best, best_value, last_gain = solution.sequences(), value, run.iterations
            run.offer(best)
    return reason


def _destruction(
    lines: list[list[int]], count: int, min_jobs: int, rng: random.Random
) -> list[int]:
    """Take each job from a random factory that has jobs to spare, and return them shuffled."""
    removed: list[int] = []
    while len(removed) < count and (donors := [line for line in lines if len(line) > min_jobs]):
        line = rng.choice(donors)
        removed.append(line.pop(rng.randrange(len(line))))
    rng.shuffle(removed)
    return removed
