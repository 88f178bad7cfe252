"""Editing a plan, and pricing all insertions of a job in O(nm)."""

from typing import Any

import numpy as np

from dfsp.core.problem import Sequences
from dfsp.heuristics.lanes import Lanes, across_lanes, load, maximum, store, tally
from dfsp.heuristics.state import Jobs, Plan, Shop, empty_plan
from dfsp.runtime.compiling import inlined, kernel, spliced, subkernel, widened

Range = tuple[Any, Any]  # of 64-bit integers


@spliced
def job_at(plan: Plan, factory: int, position: int) -> int:
    # Unsigned indices spare the test for negative ones.
    return widened(plan.order[np.uint64(factory), np.uint64(position)])


@spliced
def first_row(plan: Plan, factory: int) -> int:
    return factory * int(plan.order.shape[1])


@inlined
def appended(before: Lanes, shop: Shop, job: int, lane: int) -> Lanes:
    """Return the state of a prefix with one more job behind it."""
    return maximum(before, load(before, shop.lead, job, lane)) - load(before, shop.drift, job, lane)


@inlined
def prepended(after: Lanes, shop: Shop, job: int, lane: int) -> Lanes:
    """Return the state of a suffix with one more job in front of it."""
    return maximum(after + load(after, shop.drift, job, lane), load(after, shop.lead, job, lane))


@across_lanes
def retabulate(
    zero: Lanes, lane: int, shop: Shop, plan: Plan, factory: int, prefixes: Range, suffixes: Range
) -> None:
    """Recompute a factory's tables from the first to the second length of each range."""
    row, size = first_row(plan, factory), plan.size[factory]
    state = load(zero, plan.before, row + prefixes[0], lane)
    for k in range(prefixes[0], prefixes[1]):
        state = appended(state, shop, job_at(plan, factory, k), lane)
        store(state, plan.before, row + k + 1, lane)
    tally(state, plan.trial, 0, 0, lane)
    state = load(zero, plan.after, row + suffixes[0], lane)
    for k in range(suffixes[0], suffixes[1]):
        state = prepended(state, shop, job_at(plan, factory, size - 1 - k), lane)
        store(state, plan.after, row + k + 1, lane)


@subkernel
def refresh(shop: Shop, plan: Plan, factory: int, prefix: int, suffix: int) -> None:
    """Update a factory's tables and makespan. Its first `prefix` and last `suffix` jobs stand."""
    size = plan.size[factory]
    retabulate(shop, plan, factory, (prefix, size), (suffix, size))
    plan.span[factory] = plan.trial[0, 0]


@across_lanes
def scan_insertions(
    zero: Lanes, lane: int, shop: Shop, plan: Plan, factory: int, job: int, first: int, gap: int
) -> None:
    """Set `trial[0, k]`, for k from `first` on, to the makespan with `job` at position k.

    The job takes the place of `gap` others: 0 inserts it, and 1 replaces a job with it.
    """
    row, last = first_row(plan, factory), plan.size[factory] - gap
    lead, drift = load(zero, shop.lead, job, lane), load(zero, shop.drift, job, lane)
    for k in range(first, last + 1):
        before = load(zero, plan.before, row + k, lane)
        after = load(zero, plan.after, row + last - k, lane)
        tally(maximum(maximum(before, lead), after + drift), plan.trial, 0, k, lane)


@subkernel
def insert(shop: Shop, plan: Plan, factory: int, position: int, job: int) -> None:
    line, size = plan.order[factory], plan.size[factory]
    for k in range(size, position, -1):
        line[np.uint64(k)] = line[np.uint64(k - 1)]
    line[position] = job
    plan.size[factory] = size + 1
    refresh(shop, plan, factory, position, size - position)


@subkernel
def take_out(shop: Shop, plan: Plan, factory: int, position: int) -> int:
    """Take a job out, and return it."""
    job, size = job_at(plan, factory, position), plan.size[factory] - 1
    line = plan.order[factory]
    for k in range(position, size):
        line[np.uint64(k)] = line[np.uint64(k + 1)]
    plan.size[factory] = size
    refresh(shop, plan, factory, position, size - position)
    return job


@subkernel
def set_line(shop: Shop, plan: Plan, factory: int, jobs: Jobs) -> None:
    for k in range(len(jobs)):
        plan.order[factory, k] = jobs[k]
    plan.size[factory] = len(jobs)
    refresh(shop, plan, factory, 0, 0)


@kernel
def remove(shop: Shop, plan: Plan, factory: int, position: int) -> int:
    """`take_out`, for Python."""
    return take_out(shop, plan, factory, position)


@kernel
def _assign(shop: Shop, plan: Plan, factory: int, jobs: Jobs) -> None:
    set_line(shop, plan, factory, jobs)


def make_plan(shop: Shop, sequences: Sequences, reuse: Plan | None = None) -> Plan:
    plan = empty_plan(shop) if reuse is None else reuse
    for factory, jobs in enumerate(sequences):
        _assign(shop, plan, factory, np.array(jobs, dtype=np.uint32))
    return plan
