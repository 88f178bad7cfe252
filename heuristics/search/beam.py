"""Sequencing one line by beam search from both ends, after Libralesso et al. (2022).

A node has placed some jobs at the front and some at the back. Each stage's work plus the idle time
so far bounds its stretch. docs/kernels.md explains the guide that ranks the nodes.
"""

from typing import Annotated

from dfsp.heuristics.search.shortlist import Shortlist, keep, name_at, worst_guide
from dfsp.runtime.compiling.kernels import kernel, separate, subkernel
from dfsp.runtime.compiling.primitives import (
    Vector,
    any_lane,
    broadcast,
    is_raised,
    load,
    maximum,
    minimum,
    store,
    where,
)
from dfsp.runtime.compiling.records import Array, Flag, Integers, Record, Zeros, record

Table = Annotated[memoryview, Array(2, "int32")]

FRONT, BACK = range(2)
WEIGHT_BITS = 4


@record
class Beam(Record):
    """Nodes take up two halves of each table in turn. Jobs are numbered within the line."""

    zero: Annotated[Vector, Zeros("int32", "children")]
    jobs: int
    cuts: Integers
    times: Table  # [stage, job]
    limit: int  # on the sum of the stretches' makespans: only what is below it is of use
    first_side: int

    # The guide
    typical: Integers  # each stage's time for a job yet to come
    softness: int
    wait_weight: int  # in parts of 2 ** WEIGHT_BITS
    first_reach: int
    last_reach: int
    highest_excess: int  # so that the sum of squares fits a lane

    # The nodes. `edge` and `wait` have two rows for each, one for each side.
    placed_at: Table  # [node, job]: the step, from 1, or 0 if the job is not placed
    bound: Table  # [node, stage]
    edge: Table  # how long the side's jobs keep the stage busy or idle
    wait: Table  # the weighted idle time that a typical job would add next

    floor: Integers  # each stretch's bounds count from here up
    guides: Table  # one vector of children
    shortlist: Shortlist  # each child is named by its parent and its job


@kernel
def search_beam(beam: Beam, stop: Flag) -> int:
    """Return the best node that has placed all jobs, or -1. Node 0 must be the root."""
    first, count, best, shortlist = 0, 1, 0, beam.shortlist
    for step in range(beam.jobs):
        side, shortlist.kept = (step + beam.first_side) % 2, 0
        reach = beam.first_reach + (beam.last_reach - beam.first_reach) * step // beam.jobs
        for stretch in range(len(beam.floor)):
            highest = 0
            for stage in range(beam.cuts[stretch], beam.cuts[stretch + 1]):
                waits = beam.wait[2 * best, stage] + beam.wait[2 * best + 1, stage]
                highest = max(highest, beam.bound[best, stage] + waits)
            beam.floor[stretch] = highest - reach
        for node in range(first, first + count):
            if is_raised(stop):
                return -1
            branch(beam, node, side)
        if not shortlist.kept:
            return -1
        first, count, best = shortlist.width - first, shortlist.kept, 0
        for k in range(count):
            name = name_at(shortlist, k)
            _place(beam, name // beam.jobs, name % beam.jobs, side, step, first + k)
            if shortlist.heap[k] < shortlist.heap[best]:
                best = k
        best += first

    least = beam.limit
    for node in range(first, first + count):
        total = 0
        for stretch in range(len(beam.floor)):
            highest = 0
            for stage in range(beam.cuts[stretch], beam.cuts[stretch + 1]):
                highest = max(highest, beam.bound[node, stage])
            total += highest
        if total < least:
            best, least = node, total
    return best


@separate
def branch(beam: Beam, node: int, side: int) -> None:
    """Offer the heap each child that may still beat the limit. Each lane is a job."""
    zero, cuts, row = beam.zero, beam.cuts, 2 * node + side
    softness, weight = broadcast(zero, beam.softness), broadcast(zero, beam.wait_weight)
    one, bits = broadcast(zero, 1), broadcast(zero, WEIGHT_BITS)
    cap, limit = broadcast(zero, beam.highest_excess), broadcast(zero, beam.limit)
    for first in range(0, beam.jobs, len(zero)):
        free = load(zero, beam.placed_at, node, first) < one
        if not any_lane(free):
            continue
        guide, total = zero, zero
        for stretch in range(len(cuts) - 1):
            end, highest, next_end = zero, zero, zero - softness - softness
            stage, floor = cuts[stretch + side] - side, beam.floor[stretch]
            for _ in range(cuts[stretch + 1] - cuts[stretch]):
                edge = beam.edge[row, stage]
                start = maximum(end, broadcast(zero, edge))
                end = start + load(zero, beam.times, stage, first)
                bound = start + broadcast(zero, beam.bound[node, stage] - edge)
                highest = maximum(highest, bound)
                next_start = maximum(maximum(next_end, end), (next_end + end >> one) + softness)
                next_end = next_start + broadcast(zero, beam.typical[stage])
                waits = (next_start - end) * weight >> bits
                excess = bound + waits + broadcast(zero, beam.wait[row ^ 1, stage] - floor)
                excess = minimum(maximum(excess, zero), cap)
                guide = guide + excess * excess
                stage += 1 - 2 * side
            total = total + highest
        wanted = free & (total < limit) & (guide < broadcast(zero, worst_guide(beam.shortlist)))
        if any_lane(wanted):
            store(where(wanted, guide, zero - one), beam.guides, 0, 0)
            for lane in range(len(zero)):
                if beam.guides[0, lane] >= 0:
                    keep(beam.shortlist, beam.guides[0, lane], node * beam.jobs + first + lane)


@subkernel
def _place(beam: Beam, parent: int, job: int, side: int, step: int, node: int) -> None:
    zero, cuts, row, parent_row = beam.zero, beam.cuts, 2 * node + side, 2 * parent + side
    for first in range(0, beam.jobs, len(zero)):
        store(load(zero, beam.placed_at, parent, first), beam.placed_at, node, first)
    beam.placed_at[node, job] = step + 1
    for stretch in range(len(cuts) - 1):
        end, next_end, stage = 0, -2 * beam.softness, cuts[stretch + side] - side
        for _ in range(cuts[stretch + 1] - cuts[stretch]):
            start = max(end, beam.edge[parent_row, stage])
            beam.bound[node, stage] = (
                beam.bound[parent, stage] + start - beam.edge[parent_row, stage]
            )
            beam.edge[row, stage] = end = start + beam.times[stage, job]
            next_start = max(max(next_end, end), (next_end + end >> 1) + beam.softness)
            next_end = next_start + beam.typical[stage]
            beam.wait[row, stage] = (next_start - end) * beam.wait_weight >> WEIGHT_BITS
            beam.edge[row ^ 1, stage] = beam.edge[parent_row ^ 1, stage]
            beam.wait[row ^ 1, stage] = beam.wait[parent_row ^ 1, stage]
            stage += 1 - 2 * side
