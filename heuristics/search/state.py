"""What one thread of the search remembers."""

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.editing import copy_jobs
from dfsp.heuristics.kernels.kinds import kind_of
from dfsp.heuristics.kernels.plant import lone, replayed, rigid, scanned, staged
from dfsp.heuristics.kernels.plant.penalties import tick_value
from dfsp.heuristics.kernels.solution import Jobs, Solution
from dfsp.heuristics.search.randomness import Rng
from dfsp.runtime.compiling.kernels import separate, subkernel
from dfsp.runtime.compiling.records import Integers, Reals, Record, allocate, record
from dfsp.runtime.tuning.plants import Annealing
from dfsp.runtime.tuning.search import SearchParameters

NEVER = 2**62


@record
class Incumbent(Record):
    """A best solution's rank: first by how late it is, then by its value."""

    lateness: int = NEVER
    value: int = NEVER
    found_at: int = 0  # the iteration


@record
class Pair(Record):
    """The two factories of an iteration, and the terms of `acceptance.penalised_cost`."""

    one: int = 0
    other: int = 0  # a lone factory is both
    one_rate: float = 0.0
    other_rate: float = 0.0
    horizon: int = NEVER
    late_rate: float = 1.0  # for each tick past the horizon
    apart_rate: float = 0.0  # for each tick between the two scores
    far_apart_rate: float = 0.0  # for the square of those ticks
    one_mark: float = 0.0
    other_mark: float = 0.0
    stiffness: float = 0.0  # for the square of the ticks by which a line is past its mark


@record
class Block(Record):
    """Jobs in a row in one line. It may have none, and then it is only a place."""

    factory: int = 0
    at: int = 0
    size: int = 0


@record
class Style(Record):
    """What a few moves in a row have in common, so that the processor foresees their branches."""

    source: int = 0
    target: int = 0
    count: int = 0  # of the jobs that leave the source
    others: int = 0  # and of those that come in their place
    whole: bool = False  # the blocks are whole runs of one family instead
    to_kin: bool = False  # the first goes to a job of its own family
    after: bool = False  # and to a later place
    reach: float = 0.0  # the logarithm of the longest distance


@record
class SearchState(Record):
    parameters: SearchParameters
    rng: Rng
    machines: int
    spread: float  # of the times, in ticks
    iterations: int = 0
    pair: Pair
    multiplier: Reals  # by factory
    saved: Jobs  # the pair's lines as the iteration found them, end to end
    removed: Jobs
    # For annealing: the move being tried, and how much hotter its screen is.
    style: Style
    first_block: Block
    second_block: Block
    blur: float = 0.0
    heat: float = 1.0  # a factor on the temperature, which it learns

    best: Incumbent
    best_order: Jobs  # its lines, end to end
    best_size: Integers
    best_since_restart: Incumbent
    restarted_at: int = 0
    # Where the budget is known, one long cycle takes most of it.
    last_cycle_from: int = NEVER
    last_cycle_length: float = 1.0

    def best_sequences(self) -> list[list[int]]:
        ends = np.cumsum(self.best_size)[:-1]
        return [jobs.tolist() for jobs in np.split(np.asarray(self.best_order), ends)]


def parameters_for(problem: Problem) -> SearchParameters:
    kind = kind_of(problem, searching=True)
    if kind is lone:
        return SearchParameters.for_annealing(problem, tick_value(problem)).for_lone_machines()
    if kind is rigid or (kind is staged and Annealing.misleads_estimates(problem.instance)):
        return SearchParameters.for_annealing(problem, tick_value(problem), screened=False)
    if kind in (replayed, scanned, staged):
        return SearchParameters.for_annealing(problem, tick_value(problem))
    if problem.features:
        return SearchParameters.for_plant(problem, tick_value(problem))
    return SearchParameters.suiting(problem)


def make_state(problem: Problem, parameters: SearchParameters, rng: Rng) -> SearchState:
    instance = problem.instance
    steps = np.diff(instance.ticks, axis=1, prepend=0, append=0)
    return SearchState(
        parameters=parameters,
        rng=rng,
        machines=instance.n_machines,
        spread=max(float(np.sqrt(steps.var(axis=0).mean())), 1.0),
        pair=Pair(),
        multiplier=allocate(np.float64, instance.n_factories),
        saved=allocate(np.int32, 2 * instance.n_jobs),
        removed=allocate(np.int32, instance.n_jobs),
        style=Style(),
        first_block=Block(),
        second_block=Block(),
        best=Incumbent(),
        best_order=allocate(np.int32, instance.n_jobs),
        best_size=allocate(np.int64, instance.n_factories),
        best_since_restart=Incumbent(),
    )


@separate
def update_best(solution: Solution, state: SearchState) -> None:
    """Keep the solution if it is the best so far."""
    longest = cost = lateness = 0
    for factory in range(len(solution.score)):
        longest = max(longest, solution.score[factory])
        cost += solution.rates[factory] * solution.score[factory]
        lateness += solution.excess[factory]
    lateness += max(longest - solution.horizon, 0)
    value = longest if solution.minimax else cost
    _improves(state.best_since_restart, lateness, value, state.iterations)
    if _improves(state.best, lateness, value, state.iterations):
        copied = 0
        for factory in range(len(solution.size)):
            state.best_size[factory] = size = solution.size[factory]
            copy_jobs(solution.order, solution.first_row[factory], state.best_order, copied, size)
            copied += size


@subkernel
def _improves(best: Incumbent, lateness: int, value: int, iteration: int) -> bool:
    better = lateness < best.lateness or (lateness == best.lateness and value < best.value)
    if better:
        best.lateness, best.value, best.found_at = lateness, value, iteration
    return better


@subkernel
def longest_factory(solution: Solution) -> int:
    longest = 0
    for factory in range(len(solution.score)):
        if solution.score[factory] > solution.score[longest]:
            longest = factory
    return longest
