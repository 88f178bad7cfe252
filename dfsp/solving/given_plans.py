"""Plans that are brought to be looked at: their rules, and their timetables in today's instance."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.arrays import Scaled
from dfsp.core.checker import timetable_violations
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Result
from dfsp.core.rules import DEFAULTS
from dfsp.core.schedule import Schedule
from dfsp.io.results.named_plans import NamedPlan
from dfsp.io.results.schedules import GivenPlan, read_schedule
from dfsp.io.results.stated_starts import unconfirmed
from dfsp.io.text import about
from dfsp.solving.check import check_against

Plan = Result | Schedule | Sequences | str | os.PathLike[str]
"""A string is the path of a stored plan, or a schedule as the command line takes it."""

_MOST_FAULTS = 3


class OpenedPlan(NamedTuple):
    name: str
    given: GivenPlan

    @property
    def rules(self) -> Mapping[str, Any] | None:
        """The objective and the rules that it was made under, if it tells."""
        return self.given.stated if "objective" in self.given.stated else None


def opened(plan: Plan, name: str) -> OpenedPlan:
    """Read a plan as far as can be done with no instance. One from a file takes its name."""
    if isinstance(plan, str | os.PathLike):
        source = os.fspath(plan)
        stored = os.path.isfile(source)  # noqa: PTH113 - `Path` raises on text too long for a name
        if isinstance(plan, Path) and not stored:
            raise InputError(f"{source}: no such file")
        return OpenedPlan(source if stored else name, read_schedule(source))
    stated = {}
    if isinstance(plan, Result):
        if plan.schedule is None:
            raise InputError(f"{name} is a result with no schedule: its status is {plan.status}")
        stated, plan = {rule: getattr(plan, rule) for rule in DEFAULTS}, plan.schedule
    lines = NamedPlan.of(plan, name) if isinstance(plan, Schedule) else plan
    return OpenedPlan(name, GivenPlan(lambda _: lines, stated))


def timed(instance: Instance, plan: OpenedPlan, *, may_lack_jobs: bool = False) -> Schedule:
    """Return a plan's schedule, if the plant can run it. It may still miss a deadline, say.

    A plan that may lack jobs gets an instance without those that were added since it was made.
    """
    lines = plan.given.for_instance(instance)
    if not isinstance(lines, NamedPlan):
        return _checked(instance, plan.name, lines, plan.given.stated.get("starts"))
    matched = lines.matched(instance)
    changes = matched.changes
    if matched.jobs.added and may_lack_jobs:
        instance = _without(instance, matched.jobs.added)
        matched = lines.matched(instance)
    if len({job for jobs in matched.sequences for job in jobs}) < instance.n_jobs and changes:
        raise InputError(
            f"{plan.name}: {'; '.join(changes)}; dfsp solve with --start brings it up to date"
        )
    schedule = _checked(instance, plan.name, matched.sequences, matched.own_starts)
    for change in changes:
        notices.warning("%s: %s; the plan is timed without", plan.name, change)
    if doubt := unconfirmed(matched.starts, schedule):
        notices.warning("%s: %s; the times were worked out again", plan.name, doubt)
    elif not changes:
        _mind_stated_figures(plan, schedule)
    return schedule


def broken_rules(problem: Problem, schedule: Schedule) -> tuple[str, ...]:
    own = replace(problem, instance=schedule.instance)
    times = schedule.start_ticks, schedule.end_ticks
    return tuple(timetable_violations(own, schedule.sequences, *times))


def _checked(instance: Instance, name: str, sequences: Sequences, starts: Any) -> Schedule:
    with about(name):
        verdict = check_against(Problem(instance, min_jobs=0), sequences, {"starts": starts})
    if verdict.schedule is None or not verdict.valid:
        faults = list(verdict.violations[:_MOST_FAULTS])
        if len(verdict.violations) > _MOST_FAULTS:
            faults.append("dfsp check lists more")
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


def _without(instance: Instance, names: Sequence[str]) -> Instance:
    plant, dropped = instance.plant, set(names)
    rows = [job for job, name in enumerate(instance.job_names) if name not in dropped]
    parts: dict[str, Any] = {}
    for name in ("eligible", "release", "family", "due", "has_due", "priorities", "job_costs"):
        if isinstance(part := getattr(plant, name), Scaled):
            parts[name] = Scaled(part.counts[rows], part.unit)
        elif part is not None:
            parts[name] = part[rows]
    if plant.factory_ticks is not None:
        parts["factory_ticks"] = plant.factory_ticks[:, rows]
    if plant.setups is not None and instance.family_names is None:  # each job is a family
        parts["setups"] = plant.setups[:, rows][:, :, rows]
        parts["family"] = np.arange(len(rows))
    return instance.varied(
        job_names=tuple(instance.job_names[job] for job in rows),
        ticks=instance.ticks[rows],
        plant=replace(plant, **parts),
    )
