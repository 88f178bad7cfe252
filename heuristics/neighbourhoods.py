"""Pricing the search's moves. Each scan fills `plan.trial` at O(m) a move."""

from dfsp.heuristics.kernels import appended, first_row, job_at, prepended
from dfsp.heuristics.lanes import Lanes, across_lanes, load, maximum, tally
from dfsp.heuristics.state import Plan, Shop


@across_lanes
def scan_shifts(
    zero: Lanes, lane: int, shop: Shop, plan: Plan, factory: int, at: int, length: int
) -> None:
    """Set `trial[0, k]` to the makespan once `length` jobs from `at` on have moved to k.

    It reads the tables only of the prefixes up to `at` and of the suffixes after it.
    """
    row, last = first_row(plan, factory), plan.size[factory] - length
    lead, drift = zero, zero
    for k in range(at + length - 1, at - 1, -1):
        lead = prepended(lead, shop, job_at(plan, factory, k), lane)
        drift = drift + load(zero, shop.drift, job_at(plan, factory, k), lane)
    after = load(zero, plan.after, row + last - at, lane)
    for k in range(at - 1, -1, -1):
        after = prepended(after, shop, job_at(plan, factory, k), lane)
        before = load(zero, plan.before, row + k, lane)
        tally(maximum(maximum(before, lead), after + drift), plan.trial, 0, k, lane)
    before = load(zero, plan.before, row + at, lane)
    for k in range(at + 1, last + 1):
        before = appended(before, shop, job_at(plan, factory, k + length - 1), lane)
        after = load(zero, plan.after, row + last - k, lane)
        tally(maximum(maximum(before, lead), after + drift), plan.trial, 0, k, lane)


@across_lanes
def scan_swaps(zero: Lanes, lane: int, shop: Shop, plan: Plan, factory: int, at: int) -> None:
    """Like `scan_shifts`, but the job at k takes the place of the one at `at`."""
    row, last = first_row(plan, factory), plan.size[factory] - 1
    job = job_at(plan, factory, at)
    # The jobs between the two are kept as if they were one, with a lead and a drift.
    outer, lead, drift = load(zero, plan.after, row + last - at, lane), zero, zero
    for k in range(at - 1, -1, -1):
        other = job_at(plan, factory, k)
        after = maximum(prepended(outer, shop, other, lane) + drift, lead)
        before = appended(load(zero, plan.before, row + k, lane), shop, job, lane)
        tally(maximum(before, after), plan.trial, 0, k, lane)
        lead = prepended(lead, shop, other, lane)
        drift = drift + load(zero, shop.drift, other, lane)
    outer, lag, drift = load(zero, plan.before, row + at, lane), zero, zero
    for k in range(at + 1, last + 1):
        other = job_at(plan, factory, k)
        before = maximum(appended(outer, shop, other, lane) - drift, lag)
        after = prepended(load(zero, plan.after, row + last - k, lane), shop, job, lane)
        tally(maximum(before, after), plan.trial, 0, k, lane)
        lag = appended(lag, shop, other, lane)
        drift = drift + load(zero, shop.drift, other, lane)


@across_lanes
def scan_guests(
    zero: Lanes, lane: int, shop: Shop, plan: Plan, factory: int, at: int, source: int, count: int
) -> None:
    """Price a factory without its job at `at`, and with each of `source`'s first jobs there.

    `trial[1, k]` is for the job at k, and `trial[1, count]` for none.
    """
    row = first_row(plan, factory)
    before = load(zero, plan.before, row + at, lane)
    after = load(zero, plan.after, row + plan.size[factory] - 1 - at, lane)
    for k in range(count):
        guest = prepended(after, shop, job_at(plan, source, k), lane)
        tally(maximum(before, guest), plan.trial, 1, k, lane)
    tally(maximum(before, after), plan.trial, 1, count, lane)


@across_lanes
def scan_tails(
    zero: Lanes, lane: int, shop: Shop, plan: Plan, factory: int, at: int, other: int
) -> None:
    """Price exchanging a factory's jobs from `at` on with the other's from k on.

    `trial[0, k]` is the other factory's makespan, and `trial[1, k]` this one's.
    """
    row, other_row, size = first_row(plan, factory), first_row(plan, other), plan.size[other]
    head = load(zero, plan.before, row + at, lane)
    tail = load(zero, plan.after, row + plan.size[factory] - at, lane)
    for k in range(size + 1):
        other_head = load(zero, plan.before, other_row + k, lane)
        other_tail = load(zero, plan.after, other_row + size - k, lane)
        tally(maximum(other_head, tail), plan.trial, 0, k, lane)
        tally(maximum(head, other_tail), plan.trial, 1, k, lane)
