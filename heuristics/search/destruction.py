"""Destruction: which factories an iteration works on, and which jobs it removes."""

from dfsp.heuristics.kernels.editing import free_in, may_make, refresh, take_out
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.randomness import below, uniform
from dfsp.heuristics.search.state import SearchState, longest_factory
from dfsp.runtime.compiling.kernels import separate, subkernel


@subkernel
def choose_pair(solution: Solution, state: SearchState) -> None:
    """Take the factory of a random free job, or the longest, and any other."""
    factories = len(solution.size)
    one, job = 0, below(state.rng, solution.free_jobs)
    while job >= free_in(solution, one):
        job -= free_in(solution, one)
        one += 1
    if solution.minimax and uniform(state.rng) < state.parameters.longest_share:
        one = longest_factory(solution)
    state.pair.one = one
    state.pair.other = (one + 1 + below(state.rng, factories - 1)) % factories


@subkernel
def in_focus(state: SearchState, position: int, size: int) -> bool:
    """Favour the ends of a line. Machines have little slack there, and much in the middle."""
    from_end = min(position, size - 1 - position) + 1
    return from_end * uniform(state.rng) <= state.parameters.focus


@separate
def destroy(solution: Solution, state: SearchState) -> int:
    """Move random jobs of the pair to `state.removed`, and return how many."""
    rng, one, other = state.rng, state.pair.one, state.pair.other
    jobs = solution.size[one] + (solution.size[other] if one != other else 0)
    count = min(2 + below(rng, state.parameters.most_removed - 1), jobs)
    for k in range(count):
        factory = one if below(rng, jobs - k) < solution.size[one] else other
        size = solution.size[factory]
        at = below(rng, size)
        while not in_focus(state, at, size):
            at = below(rng, size)
        state.removed[k] = take_out(solution, factory, at)
    return count


@subkernel
def shuffle(solution: Solution, state: SearchState) -> None:
    """Swap every free job with a random one, anywhere."""
    order, rows, factories = solution.order, solution.first_row, len(solution.size)
    for one in range(factories):
        for at in range(rows[one] + solution.pinned[one], rows[one] + solution.size[one]):
            other = below(state.rng, factories)
            other = other if free_in(solution, other) else one
            to = rows[other] + solution.pinned[other] + below(state.rng, free_in(solution, other))
            if may_make(solution, one, order[to]) and may_make(solution, other, order[at]):
                order[at], order[to] = order[to], order[at]
    for factory in range(factories):
        refresh(solution, factory, 0, 0)
