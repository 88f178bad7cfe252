"""Exchanging two blocks of jobs: estimating it, replaying it, and making it."""

from dfsp.heuristics.kernels.editing import copy_jobs, refresh, reserve
from dfsp.heuristics.kernels.plant.estimates import add, begin, drop, keep, tabulate_estimates
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution, score_trial
from dfsp.heuristics.kernels.plant.trials import (
    Trial,
    add_piece,
    begin_trial,
    end_trial,
    write_pieces,
)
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
    first, second, trial, other = (
        state.first_block,
        state.second_block,
        line.trial,
        line.other_trial,
    )
    _lay_out(line, trial, first, second)
    score, other_score, other.untimed = score_trial(line, trial), 0, 0
    if first.factory != second.factory:
        _lay_out(line, other, second, first)
        other_score = score_trial(line, other)
    # A pair's balance can gain as a score rises. Only due dates make a makespan's score do that.
    trusts_bounds = not (line.minimax and line.estimates.on_time)
    while True:
        exact = not (trial.untimed or other.untimed)
        if (exact or trusts_bounds) and _cost_with(line, state, score, other_score) > limit:
            return False
        if exact:
            break
        score = score_trial(line, trial) if trial.untimed else score
        other_score = score_trial(line, other) if other.untimed else other_score
    write_pieces(trial, line.order, line.trial_timetable.order, 0)
    if first.factory == second.factory:
        _adopt(line, trial, 0)
        return True
    write_pieces(other, line.order, line.trial_timetable.order, trial.size + 1)
    shrinks = other.size < line.size[other.factory]  # it then goes first, to make room
    if shrinks:
        _adopt(line, other, trial.size + 1)
    _adopt(line, trial, 0)
    if not shrinks:
        _adopt(line, other, trial.size + 1)
    return True


@subkernel
def _lay_out(line: ReplayedSolution, trial: Trial, own: Block, other: Block) -> None:
    """Make a trial of a block's line. If both are in it, `own` must be the earlier."""
    row = line.first_row[own.factory]
    here, there = row + own.at, line.first_row[other.factory] + other.at
    begin_trial(trial, own.factory, own.at)
    add_piece(trial, there, there + other.size)
    rest = here + own.size
    if other.factory == own.factory:
        add_piece(trial, rest, there)
        add_piece(trial, here, rest)
        rest = there + other.size
    end_trial(trial, rest, row + line.size[own.factory])


@separate
def _adopt(line: ReplayedSolution, trial: Trial, at: int) -> None:
    factory, head, tail = trial.factory, trial.head, trial.tail
    reserve(line, factory, trial.size)
    row = line.first_row[factory] + head
    copy_jobs(line.trial_timetable.order, at + head, line.order, row, trial.size - head)
    line.size[factory] = trial.size
    refresh(line, factory, head, tail)
