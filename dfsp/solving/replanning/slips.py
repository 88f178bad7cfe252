"""What really happened, where the planner's word or a breakdown shows that the plan did not hold.

Work behind a delay is taken to have gone on in the planned order, as soon as it could. What that
takes past `now` has not begun.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.arrays import Axis, BoolArray, flattened
from dfsp.core.begun import NOWHERE
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.solving.replanning.moments import read_moment
from dfsp.solving.replanning.old_plan import OldPlan, Operation
from dfsp.solving.replanning.past_hours import hours_since

Actual = Mapping[tuple[str, str], tuple[Any, Any]]


class Report(NamedTuple):
    """An operation's real start and end in ticks, as far as the planner gives them."""

    start: int | None = None
    end: int | None = None


def read_reports(instance: Instance, actual: Actual) -> dict[Operation, list[Fraction | None]]:
    """Return the real start and end of each operation that the planner names."""
    reports = {}
    for names, times in actual.items():
        job, machine = flattened(names, "a key of actual", [Axis(2, "name")])
        subject = f"job {job!r:.40} on {machine!r:.40}"
        if job not in instance.job_names or machine not in instance.machine_names:
            raise InputError(f"actual names {subject}, which the instance does not have")
        moments = zip(("start", "end"), flattened(times, subject, [Axis(2, "time")]), strict=True)
        reports[instance.job_names.index(job), instance.machine_names.index(machine)] = [
            None if moment is None else read_moment(instance, moment, f"the {which} of {subject}")
            for which, moment in moments
        ]
    return reports


def as_it_happened(plan: OldPlan, now: int, reports: Mapping[Operation, Report]) -> OldPlan:
    """Return the plan with the reported times, and with the work that slipped behind delays."""
    hindered = _hindered_by_breaks(plan, now)
    if not (reports or hindered.any()):
        return plan
    homes = plan.homes()
    for job, _ in reports:
        if homes[job] == NOWHERE:
            name = plan.instance.job_names[job]
            raise InputError(f"job {name!r:.40} has real times, but is not in the plan")
    slips = _Slips(plan, now, reports, hindered)
    for factory, jobs in enumerate(plan.lines):
        for position, job in enumerate(jobs):
            for machine in range(plan.instance.n_machines):
                if plan.setup_starts[job, machine] < now or (job, machine) in reports:
                    slips.settle(factory, position, machine)
    if hindered.any() and (slips.plan.starts != plan.starts).any():
        job, machine = min(np.argwhere(hindered).tolist(), key=lambda at: plan.starts[tuple(at)])
        notices.warning(
            "%s: a break held up %s, so that and the work behind it are taken to have slipped; "
            "if they did not, correct their times",
            plan.source,
            plan.operation(job, machine),
        )
    return slips.plan


def _hindered_by_breaks(plan: OldPlan, now: int) -> BoolArray:
    """Find the begun operations that a break kept from running as planned.

    Shifts are left aside: they repeat, so a change for next week would rewrite the last.
    """
    instance = plan.instance
    hindered = np.zeros_like(plan.corrected)
    if not instance.break_list:
        return hindered
    hours = hours_since(instance, plan.first_tick, shifts=())
    ends, ends_by_time = plan.planned_ends(), plan.ends_by_time()
    for factory, machine in np.ndindex(instance.n_factories, instance.n_machines):
        jobs, breaks = plan.lines[factory], hours[factory][machine]
        at = jobs, machine
        starts, so_far = plan.starts[at], np.minimum(ends[at], now)
        overlaps = breaks.open_time(so_far) - breaks.open_time(starts) < so_far - starts
        hindered[at] = overlaps & ((ends_by_time[at] > ends[at]) | breaks.is_closed(starts))
    return hindered & (plan.starts < now) & ~plan.corrected


class _Slips:
    """It settles the operations in the order of each line, and changes a copy of the plan."""

    def __init__(
        self, plan: OldPlan, now: int, reports: Mapping[Operation, Report], hindered: BoolArray
    ) -> None:
        self._now = now
        self._reports = reports
        self._hindered = hindered
        self._delayed = np.zeros_like(hindered)
        self._ends_by_time = plan.ends_by_time()
        self.plan = replace(
            plan,
            starts=plan.starts.copy(),
            ends=plan.planned_ends(),
            setup_starts=plan.setup_starts.copy(),
            corrected=plan.corrected.copy(),
        )

    def settle(self, factory: int, position: int, machine: int) -> None:
        plan = self.plan
        job = plan.lines[factory][position]
        at = job, machine
        hours = plan.hours_of(factory, machine)
        time = int(plan.instance.ticks_in(factory)[at])
        setup = plan.setup_before(self._now, factory, machine, position)
        in_job = [(job, machine - 1)] if machine else []
        on_machine = [(plan.lines[factory][position - 1], machine)] if position else []
        report = self._reports.get(at, Report())
        start = planned_start = int(plan.starts[at])
        if report.start is not None:
            start = report.start
            self._end_by(start, [*in_job, *on_machine])
        elif report.end is not None:
            start = min(start, report.end)
        elif not plan.corrected[at]:
            ready = [plan.ends[own] for own in in_job if self._delayed[own]]
            ready += [
                hours.after(plan.ends[own], setup) for own in on_machine if self._delayed[own]
            ]
            start = int(max([start, *ready]))
            if time and (start > planned_start or self._hindered[at]):
                start = int(hours.last_moment(hours.open_time(start)))
        end = plan.ends[at]
        if start != planned_start:
            end = hours.after(start, time)
            plan.starts[at] = start
            plan.setup_starts[at] = min(hours.last_moment(hours.open_time(start) - setup), start)
            plan.corrected[at] = False
        elif self._hindered[at]:
            end = self._ends_by_time[at]
        if report.end is not None:
            end = report.end
            plan.corrected[at] = True
        self._delayed[at] = end > plan.ends[at] or start > planned_start
        plan.ends[at] = end

    def _end_by(self, moment: int, operations: list[Operation]) -> None:
        """What comes before a reported start had ended by then, unless its end is reported."""
        plan = self.plan
        for at in operations:
            is_reported = self._reports.get(at, Report()).end is not None
            if plan.starts[at] <= moment < plan.ends[at] and not is_reported:
                plan.ends[at] = moment
                plan.corrected[at] = True
