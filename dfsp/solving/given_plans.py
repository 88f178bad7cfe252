"""Plans that are brought to be looked at: their rules, and their timetables in today's instance."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from dfsp.core.checker import assignment_violations, pin_violations
from dfsp.core.energy import is_priced_by_time
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Result
from dfsp.core.rules import DEFAULTS
from dfsp.core.schedule import Schedule, as_sequences
from dfsp.core.selection import only_jobs
from dfsp.io.results.named_plans import NamedPlan
from dfsp.io.results.schedules import GivenPlan, is_replan, read_schedule
from dfsp.io.results.stated_starts import unconfirmed
from dfsp.io.text import about
from dfsp.solving.replanning.begun_work import with_begun_work
from dfsp.solving.replanning.old_plan import OldPlan
from dfsp.solving.replanning.reading import read_old_plan
from dfsp.solving.replanning.slips import as_it_happened
from dfsp.solving.verdicts import check_against, starts_that_hold, table_starts

Plan = Result | Schedule | Sequences | str | os.PathLike[str]
"""A string is the path of a stored plan, or a schedule as the command line takes it."""

_MOST_FAULTS = 3


class OpenedPlan(NamedTuple):
    name: str
    given: GivenPlan
    stored: bool = False

    @property
    def rules(self) -> Mapping[str, Any] | None:
        """The objective and the rules that it was made under, if it tells."""
        return self.given.stated if "objective" in self.given.stated else None

    def problem(self, instance: Instance, given: Mapping[str, Any]) -> Problem:
        """Return the problem to judge it by: with the `given` rules, and else with its own."""
        return Problem.of(
            instance, stated=self.rules, lacks_past=is_replan(self.given.stated), **given
        )


def opened(plan: Plan, name: str) -> OpenedPlan:
    """Read a plan as far as can be done with no instance. One from a file takes its name."""
    if isinstance(plan, str | os.PathLike):
        source = os.fspath(plan)
        stored = os.path.isfile(source)  # noqa: PTH113 - `Path` raises on text too long for a name
        if isinstance(plan, Path) and not stored:
            raise InputError(f"{source}: no such file")
        return OpenedPlan(source if stored else name, read_schedule(source), stored)
    stated: dict[str, Any] = {}
    if isinstance(plan, Result):
        if plan.schedule is None:
            raise InputError(f"{name} is a result with no schedule: its status is {plan.status}")
        stated = {rule: getattr(plan, rule) for rule in (*DEFAULTS, "now", "move_cost")}
        stated |= {key: getattr(plan.instance, key) for key in ("start_date", "unit", "timezone")}
        stated |= {"tariffs": bool(plan.instance.tariffs), "cost_breakdown": plan.cost_breakdown}
        plan = plan.schedule
    lines = NamedPlan.of(plan, name) if isinstance(plan, Schedule) else plan
    return OpenedPlan(name, GivenPlan(lambda _: lines, stated))


def as_old_plan(instance: Instance, plan: OpenedPlan, moments: Sequence[Fraction]) -> OldPlan:
    """Take up a plan to go on from. The ticks will also suit the `moments`."""
    lines = plan.given.for_instance(instance)
    if not isinstance(lines, NamedPlan):
        with about(plan.name):
            lines = _named(instance, plan.name, as_sequences(lines))
    lines = replace(lines, may_be_past=lines.times is not None)
    return read_old_plan(instance, lines, plan.given.stated, moments)


def _named(instance: Instance, source: str, sequences: Sequences) -> NamedPlan:
    """It may lack jobs, which are then new."""
    faults = assignment_violations(instance.with_plant(eligible=None), sequences)
    if faults := [fault for fault in faults if not fault.endswith("missing")]:
        raise InputError("; ".join(faults))
    lines = ([instance.job_names[job] for job in jobs] for jobs in sequences)
    return NamedPlan(source, dict(zip(instance.factory_names, lines, strict=True)))


def timed(
    instance: Instance,
    plan: OpenedPlan,
    *,
    may_lack_jobs: bool = False,
    now: Fraction | None = None,
) -> Schedule:
    """Return a plan's schedule, if the plant can run it. It may still miss a deadline, say.

    A plan that may lack jobs gets an instance without those that were added since it was made.
    Given `now`, it is as planned until then, and goes on in its own order.
    """
    lines = plan.given.for_instance(instance)
    if not isinstance(lines, NamedPlan):
        return _checked(instance, plan.name, lines, plan.given.stated.get("starts"))
    matched = lines.matched(instance)
    changes = matched.changes
    if matched.jobs.added and may_lack_jobs:
        instance = only_jobs(instance, sorted(matched.rows.values()))
        matched = lines.matched(instance)
    if len({job for jobs in matched.sequences for job in jobs}) < instance.n_jobs and changes:
        raise InputError(
            f"{plan.name}: {'; '.join(changes)}; dfsp solve with --start brings it up to date"
        )
    resumed = lines.replanned or (now is not None and lines.times is not None)
    own = None if resumed else table_starts(instance, lines, plan.given.stated)
    if resumed:
        schedule = _resumed(instance, lines, plan, now)
    else:
        schedule = _checked(instance, plan.name, matched.sequences, matched.own_starts or own)
    for change in changes:
        notices.warning("%s: %s; the plan is timed without", plan.name, change)
    if resumed:
        return schedule
    if own is None and (doubt := unconfirmed(matched.starts, schedule)):
        notices.warning("%s: %s; the times were worked out again", plan.name, doubt)
    elif not changes:
        _mind_stated_figures(plan, schedule)
    return schedule


def _resumed(
    instance: Instance, lines: NamedPlan, plan: OpenedPlan, now: Fraction | None
) -> Schedule:
    old = read_old_plan(instance, lines, plan.given.stated, [] if now is None else [now])
    ticks = old.now if now is None else max(now // old.instance.time_unit, old.now)
    if ticks == old.now:
        with suppress(InputError):
            return _checked(old.as_replanned(), plan.name, old.lines, old.start_times)
        notices.warning("%s: its times no longer hold, and were worked out again", plan.name)
    with about(plan.name):
        unpinned = as_it_happened(
            replace(old, instance=old.instance.with_plant(pins=None)), ticks, {}
        )
        today = with_begun_work(unpinned, ticks, None).with_plant(pins=instance.plant.pins)
    starts = None
    if is_priced_by_time(today):  # so that lines go on waiting for cheap energy where they can
        starts, _ = starts_that_hold(today, old.lines, old.start_times)
    return _checked(today, plan.name, old.lines, starts)


def _checked(instance: Instance, name: str, sequences: Sequences, starts: Any) -> Schedule:
    with about(name):
        verdict = check_against(Problem(instance, min_jobs=0), sequences, {"starts": starts})
    # A pin is a rule of the run, as the deadline is.
    pins = pin_violations(instance, verdict.schedule.sequences) if verdict.schedule else []
    faults = [fault for fault in verdict.violations if fault not in pins]
    if verdict.schedule is None or faults:
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = ["dfsp check lists more"]
        raise InputError(f"{name} is not a valid schedule: " + "; ".join(faults))
    return verdict.schedule


def _mind_stated_figures(plan: OpenedPlan, schedule: Schedule) -> None:
    for figure in ("makespan", "cost", "tardiness"):
        stated, true = plan.given.stated.get(figure), getattr(schedule, figure)
        if stated not in (None, true):
            notices.warning(
                "%s gives the %s as %.40s, but in this instance it is %s",
                *(plan.name, figure, stated, true),
            )
            return
