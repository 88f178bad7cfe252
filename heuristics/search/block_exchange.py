"""Exchanging two blocks of jobs: estimating it, replaying it, and making it."""

from dfsp.heuristics.kernels.editing import copy_jobs, refresh, reserve
from dfsp.heuristics.kernels.plant.estimates import add, begin, drop, keep, tabulate_estimates
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution, score_trial
from dfsp.heuristics.search.acceptance import penalised_cost
from dfsp.heuristics.search.state import Block, SearchState
from dfsp.runtime.compiling.kernels import separate, subkernel

_FAR = 2.0**61  # estimates are cut to this, so that they fit 64 bits


@subkernel
def _cost_with(
    line: ReplayedSolution, state: SearchState, first_score: int, second_score: int
) -> float:
    """Return the pair's penalised cost, with new values for the blocks' lines."""
    pair, first, second = state.pair, state.first_block.factory, state.second_block.factory
    one, other = line.score[pair.one], line.score[pair.other]
    one = first_score if pair.one == first else second_score if pair.one == second else one
    other = first_score if pair.other == first else second_score if pair.other == second else other
    return penalised_cost(pair, one, other)


@subkernel
def estimate_exchange(line: ReplayedSolution, state: SearchState) -> float:
    """Return roughly the pair's penalised cost with the blocks exchanged."""
    first, second = state.first_block, state.second_block
    score = _estimate_line(line, first, second)
    other = score if first.factory == second.factory else _estimate_line(line, second, first)
    return _cost_with(line, state, score, other)


@subkernel
def _estimate_line(line: ReplayedSolution, own: Block, other: Block) -> int:
    """Estimate the value of a block's line. If both are in it, `own` must be the earlier."""
    sums, shop, timetable, factory = line.estimates, line.shop, line.timetable, own.factory
    if sums.stale[factory]:
        tabulate_estimates(sums, line, shop, timetable, factory)
    row, size = line.first_row[factory], line.size[factory]
    here, there, last = row + own.at, line.first_row[other.factory] + other.at, row + size
    begin(sums, shop, timetable, row, own.at)
    drop(sums, line, timetable, factory, here, here + own.size)
    add(sums, line, shop, factory, _lag(line, min(here + 1, last)), there, there + other.size)
    rest = here + own.size
    if other.factory == factory:
        keep(sums, line, shop, timetable, rest, there)
        drop(sums, line, timetable, factory, there, there + other.size)
        add(sums, line, shop, factory, _lag(line, min(there + 1, last)), here, here + own.size)
        rest = there + other.size
    keep(sums, line, shop, timetable, rest, last)
    makespan, delay = timetable.ends[shop.machines, last], sums.time - sums.clock[last]
    excess = max(makespan + delay - line.deadline, 0) - max(makespan - line.deadline, 0)
    rise = sums.rise + float(shop.rates[factory]) * delay + float(line.excess_rate) * excess
    return int(max(min(line.score[factory] + rise, _FAR), -_FAR))


@subkernel
def _lag(line: ReplayedSolution, row: int) -> int:
    return line.timetable.ends[line.shop.machines, row] - line.estimates.clock[row]


@separate
def try_exchange(line: ReplayedSolution, state: SearchState, limit: float) -> bool:
    """Exchange the blocks if the pair's penalised cost stays within the limit."""
    first, second = state.first_block, state.second_block
    size = _write_line(line, first, second, 0)
    last = second if first.factory == second.factory else first
    score = other = score_trial(line, first.factory, 0, first.at, _after(line, last), size)
    other_size = 0
    if first.factory != second.factory:
        other_size = _write_line(line, second, first, size + 1)
        other = score_trial(
            line, second.factory, size + 1, second.at, _after(line, second), other_size
        )
    if _cost_with(line, state, score, other) > limit:
        return False
    # The line that shrinks goes first, so that the other finds room.
    if first.factory != second.factory and other_size < line.size[second.factory]:
        _adopt(line, second, size + 1, other_size)
        _adopt(line, first, 0, size)
        return True
    _adopt(line, first, 0, size)
    if first.factory != second.factory:
        _adopt(line, second, size + 1, other_size)
    return True


@subkernel
def _after(line: ReplayedSolution, block: Block) -> int:
    return line.size[block.factory] - block.at - block.size


@subkernel
def _write_line(line: ReplayedSolution, own: Block, other: Block, at: int) -> int:
    """Write a block's line as a trial, from the block on, and return its size."""
    order, trial, row = line.order, line.trial.order, line.first_row[own.factory]
    here, there = row + own.at, line.first_row[other.factory] + other.at
    copy_jobs(order, there, trial, at + own.at, other.size)
    written, rest = at + own.at + other.size, here + own.size
    if other.factory == own.factory:
        copy_jobs(order, rest, trial, written, there - rest)
        copy_jobs(order, here, trial, written + there - rest, own.size)
        written, rest = written + there - here, there + other.size
    left = row + line.size[own.factory] - rest
    copy_jobs(order, rest, trial, written, left)
    return written + left - at


@subkernel
def _adopt(line: ReplayedSolution, block: Block, at: int, size: int) -> None:
    reserve(line, block.factory, size)
    row = line.first_row[block.factory] + block.at
    copy_jobs(line.trial.order, at + block.at, line.order, row, size - block.at)
    line.size[block.factory] = size
    refresh(line, block.factory, block.at, 0)
