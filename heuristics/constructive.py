"""The constructive rules: the thesis's r1, r2, neh1 and neh2, and our neh.

The insertion is that of Nawaz, Enscore and Ham (1983), Omega 11.
"""

from typing import NamedTuple

import numpy as np

from dfsp.core.instance import Instance
from dfsp.heuristics.kernels import insert, refresh, scan_insertions
from dfsp.heuristics.state import Flag, Jobs, Plan, Shop, empty_plan, sequences_of
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling import is_raised, kernel, spliced, widened

COST_BEFORE, COST_AFTER, RISE = range(3)


class Rule(NamedTuple):
    criterion: int  # what the chosen factory has least of
    at_end: bool
    empty_first: bool


RULES = {
    "r1": Rule(COST_BEFORE, at_end=True, empty_first=False),
    "r2": Rule(COST_AFTER, at_end=True, empty_first=False),
    "neh1": Rule(COST_BEFORE, at_end=False, empty_first=False),
    "neh2": Rule(COST_AFTER, at_end=False, empty_first=True),
    "neh": Rule(RISE, at_end=False, empty_first=False),
}


def sorted_jobs(instance: Instance, order: str) -> Jobs:
    """Sort jobs by total time, shortest first (`spt`) or longest (`lpt`). Ties keep their order."""
    totals = instance.ticks.sum(axis=1)
    return np.argsort(totals if order == "spt" else -totals, kind="stable").astype(np.uint32)


def construct(shop: Shop, jobs: Jobs, rule: str, timer: Timer) -> list[list[int]]:
    plan = empty_plan(shop)
    place_jobs(shop, plan, jobs, RULES[rule], timer.flag)
    return sequences_of(plan.order, plan.size)


@kernel
def place_jobs(shop: Shop, plan: Plan, jobs: Jobs, rule: Rule, stop: Flag) -> None:
    """Add jobs to a plan one by one. Once time is up, the rest go to the ends of the lines.

    Jobs that go to the end by rule leave `plan.after` stale, which keeps them O(m) each.
    """
    at_end = rule.at_end
    for placed in range(len(jobs)):
        at_end = at_end or is_raised(stop)
        job = widened(jobs[placed])
        factory, position = _choose(shop, plan, job, len(jobs) - placed, rule, at_end)
        if at_end:
            plan.order[factory, position] = job
            plan.size[factory] += 1
            refresh(shop, plan, factory, position, position + 1)
        else:
            insert(shop, plan, factory, position, job)


@spliced
def _choose(
    shop: Shop, plan: Plan, job: int, jobs_left: int, rule: Rule, at_end: bool
) -> tuple[int, int]:
    owed, longest, any_empty = 0, 0, False
    for factory in range(len(plan.size)):
        owed += max(shop.min_jobs - plan.size[factory], 0)
        longest = max(longest, plan.span[factory])
        any_empty |= plan.size[factory] == 0

    chosen, chosen_position, least = -1, 0, (0, 0)
    for factory in range(len(plan.size)):
        size, span, rate = plan.size[factory], plan.span[factory], shop.rates[factory]
        if owed >= jobs_left and size >= shop.min_jobs:
            continue
        if rule.empty_first and any_empty and size > 0:
            continue
        position, new_span = _best_insertion(shop, plan, factory, job, size if at_end else 0)
        if rule.criterion == RISE:
            lateness = max(new_span - shop.horizon, 0) - max(span - shop.horizon, 0)
            rise = max(new_span - longest, 0) if shop.minimax else rate * (new_span - span)
            if shop.minimax and new_span < span:
                rise = _longest_with(plan, factory, new_span) - longest
            score = (lateness, rise)
        else:
            score = (0, rate * (span if rule.criterion == COST_BEFORE else new_span))
        if chosen < 0 or score < least:
            chosen, chosen_position, least = factory, position, score
    return chosen, chosen_position


@spliced
def _longest_with(plan: Plan, changed: int, span: int) -> int:
    for factory in range(len(plan.span)):
        if factory != changed:
            span = max(span, plan.span[factory])
    return span


@spliced
def _best_insertion(shop: Shop, plan: Plan, factory: int, job: int, first: int) -> tuple[int, int]:
    """Return the best position from `first` on, and its makespan. The end wins ties."""
    scan_insertions(shop, plan, factory, job, first, 0)
    end = plan.size[factory]
    least = plan.trial[0, end]
    for k in range(first, end):
        least = min(least, plan.trial[0, np.uint64(k)])
    position = end if plan.trial[0, end] == least else first
    while plan.trial[0, position] != least:
        position += 1
    return position, int(least)
