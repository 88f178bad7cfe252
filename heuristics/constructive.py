"""The constructive rules: the thesis's r1, r2, neh1 and neh2, and our neh.

The insertion is that of Nawaz, Enscore and Ham (1983), Omega 11.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.problem import Problem, Sequences
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.editing import assign, assign_line, insert, may_make, refresh, reserve
from dfsp.heuristics.kernels.operations import score_insertions
from dfsp.heuristics.kernels.solution import Jobs, Solution
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need, kernel, subkernel
from dfsp.runtime.compiling.primitives import is_raised, least
from dfsp.runtime.compiling.records import Flag, Record, record

COST_BEFORE, COST_AFTER, RISE = range(3)


@record
class Rule(Record):
    criterion: int  # what the chosen factory has least of
    at_end: bool = False
    empty_first: bool = False


RULES = {
    "r1": Rule(criterion=COST_BEFORE, at_end=True),
    "r2": Rule(criterion=COST_AFTER, at_end=True),
    "neh1": Rule(criterion=COST_BEFORE),
    "neh2": Rule(criterion=COST_AFTER, empty_first=True),
    "neh": Rule(criterion=RISE),
}


def sorted_jobs(instance: Instance, order: str) -> list[int]:
    """Sort jobs by total time, shortest first (`spt`) or longest (`lpt`). Ties keep their order.

    `edd` takes the earliest due date first, and then the shortest job.
    """
    totals, plant = instance.ticks.sum(axis=1), instance.plant
    keys = [-totals if order == "lpt" else totals]
    if order == "edd" and plant.due is not None and plant.has_due is not None:
        keys += [plant.due.counts, ~plant.has_due]
    jobs: list[int] = np.lexsort(keys).tolist()
    return jobs


def construct(
    solution: Solution, jobs: Sequence[int], rule: str, timer: Timer, begun: Sequences = ()
) -> list[list[int]]:
    """Build a schedule, with `solution` to work in: afresh, or from lines that are `begun`."""
    assign(solution, begun or [[]] * len(solution.size))
    placed = set(chain.from_iterable(begun))
    rest = np.array([job for job in jobs if job not in placed], dtype=np.int32)
    # The fewer jobs there are to place, the more of each one's positions there is time for.
    tried = solution.places_tried
    solution.places_tried = min(tried * solution.n_jobs // max(len(rest), 1), 2**62)
    done = place_jobs(solution, rest.data, RULES[rule], timer.flag)
    lines, solution.places_tried = solution.sequences(), tried
    for job in rest[done:].tolist():
        min((line for f, line in enumerate(lines) if may_make(solution, f, job)), key=len).append(
            job
        )
    return lines


@kernel
def place_jobs(solution: Solution, jobs: Jobs, rule: Rule, stop: Flag) -> int:
    """Add jobs to a solution one by one. Once time is up, the rest go to the ends of the lines.

    Jobs that go to the end by rule leave the tails stale, which keeps them O(m) each. Where even
    that is slow, the rest are left out instead. Return how many were placed.
    """
    at_end = bool(rule.at_end)
    for placed in range(len(jobs)):
        if is_raised(stop):
            if not solution.appends_quickly:
                return placed
            at_end = True
        job = jobs[placed]
        factory, position = _choose(solution, job, len(jobs) - placed, rule, at_end)
        if at_end:
            reserve(solution, factory, position + 1)
            solution.order[solution.first_row[factory] + position] = job
            solution.size[factory] += 1
            refresh(solution, factory, position, position + 1)
        else:
            insert(solution, factory, position, job)
    return len(jobs)


@subkernel
def _choose(
    solution: Solution, job: int, jobs_left: int, rule: Rule, at_end: bool
) -> tuple[int, int]:
    owed, longest, runner_up, any_empty = 0, 0, 0, False
    for factory in range(len(solution.size)):
        owed += max(solution.min_jobs[factory] - solution.size[factory], 0)
        runner_up = max(runner_up, min(longest, solution.score[factory]))
        longest = max(longest, solution.score[factory])
        any_empty |= solution.size[factory] == 0

    chosen, chosen_position, least_lateness, least_cost = -1, 0, 0, 0
    for factory in range(len(solution.size)):
        size, score, rate = solution.size[factory], solution.score[factory], solution.rates[factory]
        if owed >= jobs_left and size >= solution.min_jobs[factory]:
            continue
        if not may_make(solution, factory, job):
            continue
        if rule.empty_first and any_empty and size > 0:
            continue
        first = size if at_end else max(size + 1 - solution.places_tried, 0)
        position, new_score = best_insertion(solution, factory, job, first)
        lateness, cost = 0, rate * (score if rule.criterion == COST_BEFORE else new_score)
        if rule.criterion == RISE:
            lateness = max(new_score - solution.horizon, 0) - max(score - solution.horizon, 0)
            cost = rate * (new_score - score)
            if solution.minimax:
                cost = max(new_score, runner_up if score == longest else longest)
        if (
            chosen < 0
            or lateness < least_lateness
            or (lateness == least_lateness and cost < least_cost)
        ):
            chosen, chosen_position, least_lateness, least_cost = factory, position, lateness, cost
    return chosen, chosen_position


@subkernel
def best_insertion(solution: Solution, factory: int, job: int, first: int) -> tuple[int, int]:
    """Return the best position from `first` on, and its score. The end wins ties."""
    first = max(first, min(solution.pinned[factory], solution.size[factory]))
    score_insertions(solution, factory, job, first, 0)
    scores, end = solution.target_scores, solution.size[factory]
    score = least(scores, first, end + 1)
    position = end if scores[end] == score else first
    while scores[position] != score:
        position += 1
    return position, score


def needs(problem: Problem | None) -> list[Need]:
    return kinds.needs(problem, place_jobs, assign_line)
