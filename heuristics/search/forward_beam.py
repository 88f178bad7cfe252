"""Sequencing one line for its flowtime or tardiness, by beam search from the front.

After Libralesso et al. (2022), the guide counts idle time at first, and the finishes ever more as
jobs are placed. All machines may idle. docs/kernels.md has the guide.
"""

from typing import Annotated

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.heuristics.search.shortlist import Shortlist, keep, make_shortlist, name_at, worst_guide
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
from dfsp.runtime.compiling.records import (
    Array,
    Flag,
    Integers,
    Record,
    Zeros,
    allocate,
    allocate_each,
    padded,
    record,
)

Table = Annotated[memoryview, Array(2, "int32")]

CHILDREN = 16  # scored at once
_RELEASE, _DUE = range(2)
_PARTS = 64  # in which the two parts of the guide are mixed
_WEIGHT_BITS = 2
_HIGHEST = 2**23  # of one child's own finish or weighted idle time, so that its guide fits a lane


@record
class ForwardBeam(Record):
    """Nodes take up two halves of each table in turn. Jobs are numbered within the line."""

    zero: Annotated[Vector, Zeros("int32", "children")]
    jobs: int
    times: Table  # [machine, job]
    dates: Table  # [`_RELEASE` or `_DUE`, job]
    idle_weight: float  # beside the finishes
    weights: Integers  # of each machine's idle time at this level, in parts of 2 ** _WEIGHT_BITS

    placed_at: Table  # [node, job]: the step, from 1, or 0 if the job is not placed
    ends: Table  # [node, machine]
    finishes: Integers  # the sum of its jobs', each counted as no sooner than it is due
    idle: Integers  # weighted

    guides: Table  # one vector of children
    shortlist: Shortlist


def best_order(
    times: IntArray, dates: IntArray, width: int, idle_weight: float, stop: Flag
) -> list[int] | None:
    """`dates` has the releases and the due dates as rows. Return `None` if it is stopped."""
    jobs, machines = times.shape
    beam = ForwardBeam(
        **allocate_each(("finishes", "idle"), np.int64, 2 * width),
        zero=np.zeros(CHILDREN, np.int32),
        jobs=jobs,
        times=padded(times.T, np.int32, CHILDREN),
        dates=padded(dates.clip(0, _HIGHEST), np.int32, CHILDREN),
        idle_weight=idle_weight,
        weights=allocate(np.int64, machines),
        placed_at=allocate(np.int32, 2 * width, -(-jobs // CHILDREN) * CHILDREN),
        ends=allocate(np.int32, 2 * width, machines),
        guides=allocate(np.int32, 1, CHILDREN),
        shortlist=make_shortlist(width),
    )
    np.asarray(beam.placed_at)[0, jobs:] = 1
    node = search_forwards(beam, stop)
    return None if node < 0 else np.asarray(beam.placed_at)[node, :jobs].argsort().tolist()


@kernel
def search_forwards(beam: ForwardBeam, stop: Flag) -> int:
    """Return the best node that has placed all jobs, or -1. Node 0 must be the root."""
    first, count, shortlist, machines = 0, 1, beam.shortlist, len(beam.weights)
    for step in range(beam.jobs):
        done, shortlist.kept = (step + 1) / beam.jobs, 0
        for machine in range(machines):
            weight = done * (machines - 1 - machine) + 1 + machines / 2
            beam.weights[machine] = int(weight * beam.idle_weight * (1 << _WEIGHT_BITS))
        share, least = max(int(done * _PARTS), 1), 2**62
        for node in range(first, first + count):
            least = min(least, _guide(beam, node, share))
        for node in range(first, first + count):
            if is_raised(stop):
                return -1
            branch_forwards(beam, node, share, min(_guide(beam, node, share) - least, 2**30))
        first, count = shortlist.width - first, shortlist.kept
        for k in range(count):
            name = name_at(shortlist, k)
            _append(beam, name // beam.jobs, name % beam.jobs, step, first + k)
    best = first
    for node in range(first, first + count):
        best = node if beam.finishes[node] < beam.finishes[best] else best
    return best


@subkernel
def _guide(beam: ForwardBeam, node: int, share: int) -> int:
    return share * beam.finishes[node] + (_PARTS - share) * beam.idle[node]


@separate
def branch_forwards(beam: ForwardBeam, node: int, share: int, base: int) -> None:
    """Offer the shortlist a node's children, whose guides count from `base`. Each lane is a job."""
    zero, shortlist = beam.zero, beam.shortlist
    one, bits, highest = (
        broadcast(zero, 1),
        broadcast(zero, _WEIGHT_BITS),
        broadcast(zero, _HIGHEST),
    )
    if base + share * min(beam.ends[node, len(beam.weights) - 1], _HIGHEST) >= worst_guide(
        shortlist
    ):
        return
    for first in range(0, beam.jobs, len(zero)):
        free = load(zero, beam.placed_at, node, first) < one
        if not any_lane(free):
            continue
        end, idle = load(zero, beam.dates, _RELEASE, first), zero
        for machine in range(len(beam.weights)):
            ready = broadcast(zero, beam.ends[node, machine])
            start = maximum(end, ready)
            idle = idle + (start - ready) * broadcast(zero, beam.weights[machine])
            end = start + load(zero, beam.times, machine, first)
        finish = minimum(maximum(end, load(zero, beam.dates, _DUE, first)), highest)
        idle = minimum(maximum(idle >> bits, zero), highest)
        guide = finish * broadcast(zero, share) + idle * broadcast(zero, _PARTS - share)
        wanted = free & (guide < broadcast(zero, worst_guide(shortlist) - base))
        if any_lane(wanted):
            store(where(wanted, guide, zero - one), beam.guides, 0, 0)
            for lane in range(len(zero)):
                if beam.guides[0, lane] >= 0:
                    keep(shortlist, base + beam.guides[0, lane], node * beam.jobs + first + lane)


@subkernel
def _append(beam: ForwardBeam, parent: int, job: int, step: int, node: int) -> None:
    zero, end, idle = beam.zero, beam.dates[_RELEASE, job], 0
    for first in range(0, beam.jobs, len(zero)):
        store(load(zero, beam.placed_at, parent, first), beam.placed_at, node, first)
    beam.placed_at[node, job] = step + 1
    for machine in range(len(beam.weights)):
        start = max(end, beam.ends[parent, machine])
        idle += (start - beam.ends[parent, machine]) * beam.weights[machine]
        beam.ends[node, machine] = end = start + beam.times[machine, job]
    beam.finishes[node] = beam.finishes[parent] + max(end, beam.dates[_DUE, job])
    beam.idle[node] = beam.idle[parent] + (idle >> _WEIGHT_BITS)
