"""The method `exact`: choosing between its two ways of finding the sets of jobs that count."""

import math

from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Problem, Sequences
from dfsp.models.bounds.plant import without_plant
from dfsp.models.exact import dense, tree
from dfsp.models.exact.cover import search_cover
from dfsp.models.exact.kinds import PLAIN_KINDS, evaluator_needs, kind_of, make_evaluator
from dfsp.models.exact.short_lines import BYTES_PER_SET, TooManySetsError, grow
from dfsp.models.exact.sparse import SparseProof
from dfsp.models.exact.subsets import combine
from dfsp.models.exact.value_lists import make_value_lists
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Proof

_FOR_SHORT_LINES = [Need(grow), Need(search_cover)]


def needs(problem: Problem | None) -> list[Need]:
    """Return the kernels for a problem, or for all that there can be."""
    if problem is None:
        tables = [Need(combine), *(Need(kind.SUBSET_KERNEL) for kind in PLAIN_KINDS)]
        return [*evaluator_needs(None), *tables, *_FOR_SHORT_LINES]
    instance = problem.instance
    if len(instance.free_jobs) > tree.MOST_JOBS:
        return []
    relaxed = without_plant(instance, instance.ticks)
    found = [*evaluator_needs(problem), Need(kind_of(relaxed).SUBSET_KERNEL)]
    if instance.n_factories > 2:
        found.append(Need(combine))
    if _may_have_short_lines(problem):
        found += _FOR_SHORT_LINES
    return found


def fits(run: Run, megabytes: float, seconds: float = math.inf) -> bool:
    """Whether a proof can be expected to fit the memory, and to get going in good time."""
    by_tables = dense.fits(run.problem, megabytes, seconds)
    return by_tables or _short_lines_fit(run.problem, run.incumbent, megabytes, seconds)


def prove(run: Run, timer: Timer, megabytes: float) -> bool:
    """Raise the run's bound until it meets the best schedule, improving that if need be.

    Return whether the memory was enough.
    """
    problem = run.problem
    if _short_lines_fit(problem, run.incumbent, megabytes, math.inf):
        try:
            SparseProof(run, timer, make_evaluator(problem, run.threads), megabytes).complete()
        except TooManySetsError:
            pass
        else:
            return True
    if not dense.fits(problem, megabytes):
        return False
    dense.prove(run, timer, make_value_lists(problem, run.threads, timer.flag))
    return True


def _may_have_short_lines(problem: Problem) -> bool:
    instance = problem.instance
    return (
        not problem.features
        and Proof.FEWEST_SPARSE_JOBS <= instance.n_jobs <= tree.MOST_JOBS
        and instance.n_factories >= Proof.FEWEST_SPARSE_FACTORIES
        and (problem.objective == "makespan" or problem.deadline is not None)
    )


def _short_lines_fit(
    problem: Problem, incumbent: Sequences, megabytes: float, seconds: float
) -> bool:
    """Foresee the number of sets by how many jobs a line takes."""
    if not _may_have_short_lines(problem):
        return False
    jobs = problem.instance.n_jobs
    size: float = jobs // min(problem.instance.n_factories, jobs)
    if problem.objective != "makespan" and incumbent:
        longest = max(evaluate(problem, incumbent).finish, 1)
        size = max(map(len, incumbent)) * max(problem.horizon / longest, 1)
        if size > jobs * Proof.LONGEST_SHORT_LINE:
            return False
    sets = sum(math.comb(jobs, count) for count in range(int(size) + 1))
    in_time = sets * Proof.NANOSECONDS_PER_SHORT_LINE <= seconds * 1e9
    return in_time and sets * BYTES_PER_SET <= megabytes * 2**20
