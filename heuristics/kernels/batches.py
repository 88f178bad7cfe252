"""Scoring and making a batch of moves on a line where machines may idle.

The recurrence runs along the stages, so the lanes are different moves. A job of zero times changes
no makespan. So all lanes go through the same sequence, and each blanks out its leaving job.
"""

from dfsp.heuristics.kernels.editing import copy_jobs, reserve
from dfsp.heuristics.kernels.idling import Batch, IdlingSolution, forget
from dfsp.runtime.compiling.kernels import separate, subkernel
from dfsp.runtime.compiling.primitives import Vector, broadcast, load, maximum, store, where


@separate
def score_batch(
    line: IdlingSolution, factory: int, batch: Batch, shifting: bool, pivot: int
) -> None:
    """Fill in the makespans and places of a batch, in O(nm) for all its moves together.

    If `shifting`, each guest is the job that leaves, and may not go back where it was. Of equal
    places the last before `pivot` wins, or else the first.
    """
    row, size, zero, cuts = line.first_row[factory], line.size[factory], line.zero, line.cuts
    heads, tails, guests, width = (
        line.lane_heads,
        line.lane_tails,
        line.guest_times,
        len(line.heads),
    )
    for lane in range(len(zero)):
        guests[width, lane] = line.shared[batch.guest[lane]]
    for stage in range(width):
        for lane in range(len(zero)):
            guests[stage, lane] = line.times[batch.guest[lane], stage]
    leaving, one = load(zero, batch.leaving, 0, 0), broadcast(zero, 1)
    shared = _tabulate_tails(line, factory, leaving)
    without = zero - shared
    for stretch in range(len(cuts) - 1):
        without = without + load(zero, tails, cuts[stretch], 0)
    store(without, batch.without, 0, 0)

    worst = broadcast(zero, line.longest_possible + 1)
    barred = leaving if shifting else broadcast(zero, -2)
    least, place, at = worst, zero, zero
    for k in range(size + 1):
        job, stays = line.order[row + k] if k < size else line.n_jobs, at != leaving
        span = zero - shared - load(zero, guests, width, 0)
        for stretch in range(len(cuts) - 1):
            end, guest_end, longest = zero, zero, zero
            for stage in range(cuts[stretch], cuts[stretch + 1]):
                head = load(zero, heads, stage, 0)
                guest_end = maximum(guest_end, head) + load(zero, guests, stage, 0)
                longest = maximum(longest, guest_end + load(zero, tails, k * width + stage, 0))
                end = maximum(end, head) + where(
                    stays, broadcast(zero, line.times[job, stage]), zero
                )
                store(end, heads, stage, 0)
            span = span + longest
        span = where((at >= barred) & (at <= barred + one), worst, span)
        better = (span - one if k < pivot else span) < least
        least, place, at = where(better, span, least), where(better, at, place), at + one
    store(least, batch.span, 0, 0)
    store(place, batch.place, 0, 0)


@subkernel
def _tabulate_tails(line: IdlingSolution, factory: int, leaving: Vector) -> Vector:
    """Tabulate each lane's tails and its empty head, and return its time on shared machines."""
    row, size, zero, cuts = line.first_row[factory], line.size[factory], line.zero, line.cuts
    tails, width, shared = line.lane_tails, len(line.heads), zero
    for stage in range(width):
        store(zero, line.lane_heads, stage, 0)
        store(zero, tails, size * width + stage, 0)
    for k in range(size - 1, -1, -1):
        job, stays = line.order[row + k], broadcast(zero, k) != leaving
        shared = shared + where(stays, broadcast(zero, line.shared[job]), zero)
        for stretch in range(len(cuts) - 1):
            rest = zero
            for stage in range(cuts[stretch + 1] - 1, cuts[stretch] - 1, -1):
                time = where(stays, broadcast(zero, line.times[job, stage]), zero)
                rest = maximum(rest, load(zero, tails, (k + 1) * width + stage, 0)) + time
                store(rest, tails, k * width + stage, 0)
    return shared


@separate
def make_move(line: IdlingSolution, factory: int, batch: Batch, lane: int) -> None:
    """Make one of the moves just scored."""
    size, at, to = line.size[factory], batch.leaving[0, lane], batch.place[0, lane]
    reserve(line, factory, size + 1 if at == size else size)
    order, row = line.order, line.first_row[factory]
    if at < size:
        size, to = size - 1, to - 1 if to > at else to
        copy_jobs(order, row + at + 1, order, row + at, size - at)
    if batch.guest[lane] < line.n_jobs:
        for k in range(row + size, row + to, -1):
            order[k] = order[k - 1]
        order[row + to], size = batch.guest[lane], size + 1
    line.size[factory], line.score[factory] = size, batch.span[0, lane]
    forget(line, factory, 0, 0)
