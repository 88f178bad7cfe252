"""Finding which jobs have a better place in their line, for a block of jobs at once.

It assumes one stretch and no release dates. The lanes are jobs with consecutive numbers, whose
setups lie side by side. Each lane's heads and tails leave out its own job.
"""

from dfsp.heuristics.kernels.plant.line import change_of, family_at
from dfsp.heuristics.kernels.plant.undated import UndatedSolution
from dfsp.runtime.compiling.kernels import separate, subkernel
from dfsp.runtime.compiling.primitives import (
    BLOCK,
    Vector,
    any_lane,
    broadcast,
    load,
    maximum,
    minimum,
    store,
    where,
)

_ABSENT = -9  # as a position, beside none of a line's


@separate
def improvable_jobs(line: UndatedSolution, factory: int, block: int) -> int:
    """Return a bit for each job of the block that is in the line, and can shorten it by moving."""
    row, size, zero = line.first_row[factory], line.size[factory], line.zero
    store(broadcast(zero, _ABSENT), line.lane_positions, 0, 0)
    for k in range(size):
        if 0 <= line.order[row + k] - block * BLOCK < BLOCK:
            line.lane_positions[0, line.order[row + k] - block * BLOCK] = k
    own = load(zero, line.lane_positions, 0, 0)
    _tabulate_tails(line, factory, own)
    makespan = line.heads[row + size, line.columns - 1]
    store(_least_makespans(line, factory, block, own, makespan), line.lane_spans, 0, 0)
    found = 0
    for lane in range(BLOCK):
        if line.lane_positions[0, lane] >= 0 and line.lane_spans[0, lane] < makespan:
            found |= 1 << lane
    return found


@subkernel
def _tabulate_tails(line: UndatedSolution, factory: int, own: Vector) -> None:
    size, zero, columns, tails = line.size[factory], line.zero, line.columns, line.lane_tails
    for column in range(columns):
        store(zero, tails, size * columns + column, 0)
    for k in range(size - 1, -1, -1):
        job = line.order[line.first_row[factory] + k]
        times, row = factory * line.factory_stride + job, k * columns
        change = change_of(line, line.family[job], family_at(line, factory, k + 1))
        skipping = change_of(line, line.family[job], family_at(line, factory, k + 2))
        stays, next_stays = own != broadcast(zero, k), own != broadcast(zero, k + 1)
        disturbed, tail = (
            any_lane((own >= broadcast(zero, k)) & (own <= broadcast(zero, k + 1))),
            zero,
        )
        for column in range(columns - 1, -1, -1):
            behind = load(zero, tails, row + columns + column, 0)
            setup = broadcast(zero, line.setups[change, column])
            if disturbed:
                setup = where(next_stays, setup, broadcast(zero, line.setups[skipping, column]))
            tail = maximum(tail, behind + setup) + broadcast(zero, line.times[times, column])
            store(where(stays, tail, behind) if disturbed else tail, tails, row + column, 0)


@subkernel
def _least_makespans(
    line: UndatedSolution, factory: int, block: int, own: Vector, makespan: int
) -> Vector:
    size, zero, columns, heads = line.size[factory], line.zero, line.columns, line.lane_heads
    table = factory * columns if line.factory_stride else 0
    least = broadcast(zero, makespan)
    for column in range(columns):
        store(zero, heads, column, 0)
    for k in range(size + 1):
        previous, following = family_at(line, factory, k - 1), family_at(line, factory, k)
        into = (block * (line.families + 1) + previous) * columns
        out_of = (block * (line.families + 1) + following) * columns
        end, longest = zero, zero
        for column in range(columns):
            ready = load(zero, heads, column, 0) + load(zero, line.setups_into, into + column, 0)
            end = maximum(end, ready) + load(zero, line.lane_times, table + column, block * BLOCK)
            tail = load(zero, line.lane_tails, k * columns + column, 0)
            longest = maximum(
                longest, end + load(zero, line.setups_out_of, out_of + column, 0) + tail
            )
        # Next to its own place a job has other neighbours, but there it has not moved.
        beside = (own >= broadcast(zero, k - 1)) & (own <= broadcast(zero, k))
        least = where(beside, least, minimum(least, longest))
        if k == size:
            break

        times = factory * line.factory_stride + line.order[line.first_row[factory] + k]
        change = change_of(line, previous, following)
        skipping = change_of(line, family_at(line, factory, k - 2), following)
        stays, last_stays = own != broadcast(zero, k), own != broadcast(zero, k - 1)
        disturbed, end = any_lane(beside), zero
        for column in range(columns):
            head, setup = load(zero, heads, column, 0), broadcast(zero, line.setups[change, column])
            if disturbed:
                setup = where(last_stays, setup, broadcast(zero, line.setups[skipping, column]))
            end = maximum(end, head + setup) + broadcast(zero, line.times[times, column])
            store(where(stays, end, head) if disturbed else end, heads, column, 0)
    return least
