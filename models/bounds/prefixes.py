"""The cheapest few jobs to begin a line with, by branch and bound.

For a pair of machines, a job's *lead* is its time on the first and its *follow* that on the second.
A prefix costs the delays that it forces between the machines, plus a penalty for each of its jobs.
Where machines may idle, it costs each one's weighted idle time, and a lead is the time on that one.
A line's last jobs are a prefix of its mirror image. The lanes of a vector are a node's children.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.runtime.compiling.kernels import kernel, subkernel
from dfsp.runtime.compiling.primitives import (
    BLOCK,
    Vector,
    any_lane,
    broadcast,
    is_raised,
    load,
    maximum,
    store,
)
from dfsp.runtime.compiling.records import (
    Array,
    Flag,
    Integers,
    IntegerTable,
    Record,
    Variant,
    Zeros,
    allocate,
    padded,
    record,
)
from dfsp.runtime.tuning.proofs import Lagrangian

Table = Annotated[memoryview, Array(2, "int32")]

_LANES = 2 * BLOCK
VARIANT: Variant = {"children": _LANES}
LARGEST = 2**28  # of a prefix's cost, and of its weighted times together
_TAKEN = 4 * LARGEST  # the penalty of a job that is in the prefix


@record
class Prefixes(Record):
    zero: Annotated[Vector, Zeros("int32", "children")]
    jobs: int
    pairs: int
    lead: Table  # [pair, job], times the pair's weight
    follow: Table
    idling: bool
    weights: Integers  # [machine], with idling
    penalty: Table  # [0, job]
    best: int  # only a prefix that costs less is wanted

    # By depth.
    margin: Integers  # what the further jobs are taken to add. Only with 0 is the search exact
    slack: Table  # [depth, pair]: how long the second machine works on after the first; or its end
    child_cost: Table  # [depth, job]
    job: Integers  # the child that is being searched
    cost: Integers

    found: int = 0
    latest: IntegerTable  # a ring of the prefixes that were the best when found


class Times(NamedTuple):
    lead: IntArray
    follow: IntArray
    weights: IntArray | None = None  # only with idling


def cheapest_prefixes(
    times: Times, penalties: IntArray, below: int, margins: IntArray, stop: Flag
) -> tuple[int, IntArray]:
    """Return the least cost of a prefix as long as `margins`, or `below`, and some cheap ones."""
    lead, follow, weights = times
    (jobs, pairs), depth = lead.shape, len(margins)
    penalty = padded(penalties[None], np.int32, _LANES)
    np.asarray(penalty)[0, jobs:] = _TAKEN
    search = Prefixes(
        zero=np.zeros(_LANES, np.int32),
        jobs=jobs,
        pairs=pairs,
        lead=padded(lead.T, np.int32, _LANES),
        follow=padded(follow.T, np.int32, _LANES),
        idling=weights is not None,
        weights=np.array([0] if weights is None else weights, np.int64).data,
        penalty=penalty,
        best=below,
        margin=margins.astype(np.int64).data,
        slack=allocate(np.int32, depth, pairs + 1),
        child_cost=allocate(np.int32, depth, jobs + _LANES),
        job=allocate(np.int64, depth),
        cost=allocate(np.int64, depth),
        latest=allocate(np.int64, Lagrangian.KEPT, depth),
    )
    search_prefixes(search, stop)
    return search.best, np.asarray(search.latest)[: search.found]


@kernel
def search_prefixes(search: Prefixes, stop: Flag) -> None:
    depth, last = 0, len(search.job) - 1
    _expand(search, depth)
    while not is_raised(stop):
        job, limit = search.job[depth] + 1, search.best - search.margin[depth]
        while job < search.jobs and search.child_cost[depth, job] >= limit:
            job += 1
        if job >= search.jobs:
            if depth == 0:
                return
            depth -= 1
            search.penalty[0, search.job[depth]] -= _TAKEN
            continue
        search.job[depth] = job
        if depth == last:
            search.best = search.child_cost[depth, job]
            for k in range(last + 1):
                search.latest[search.found % len(search.latest), k] = search.job[k]
            search.found += 1
            continue
        _place(search, depth, job)
        search.penalty[0, job] += _TAKEN
        search.cost[depth + 1] = search.child_cost[depth, job]
        depth += 1
        _expand(search, depth)


@subkernel
def _place(search: Prefixes, depth: int, job: int) -> None:
    end = 0
    for pair in range(search.pairs):
        slack, lead = search.slack[depth, pair], search.lead[pair, job]
        end = max(end, slack) + lead
        after = max(slack - lead, 0) + search.follow[pair, job]
        search.slack[depth + 1, pair] = end if search.idling else after


@subkernel
def _expand(search: Prefixes, depth: int) -> None:
    """Cost each child: a job delays the second machine by as much as its lead exceeds the slack."""
    zero, base, promising = search.zero, search.cost[depth], False
    for pair in range(search.pairs):
        base -= 0 if search.idling else search.slack[depth, pair]
    limit = broadcast(zero, search.best - search.margin[depth])
    for job in range(0, search.jobs, len(zero)):
        cost = load(zero, search.penalty, 0, job) + broadcast(zero, base)
        end = zero
        for pair in range(search.pairs):
            slack, lead = (
                broadcast(zero, search.slack[depth, pair]),
                load(zero, search.lead, pair, job),
            )
            if search.idling:
                start = maximum(end, slack)
                cost, end = (
                    cost + (start - slack) * broadcast(zero, search.weights[pair]),
                    start + lead,
                )
            else:
                cost = cost + maximum(lead, slack)
        store(cost, search.child_cost, depth, job)
        promising |= any_lane(cost < limit)
    search.job[depth] = -1 if promising else search.jobs
