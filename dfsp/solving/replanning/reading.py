"""Taking up an earlier plan, with its own times or as near to them as can be worked out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import plain_array
from dfsp.core.schedule import Schedule
from dfsp.core.selection import only_jobs
from dfsp.io.results.named_plans import MatchedPlan, NamedPlan
from dfsp.io.results.stated_times import StatedTimes, times_of
from dfsp.io.text import about
from dfsp.solving.replanning.old_plan import OldPlan, in_ticks, old_plan


def read_old_plan(
    instance: Instance,
    plan: NamedPlan,
    figures: Mapping[str, Any],
    moments: Sequence[Fraction] = (),
) -> OldPlan:
    """`figures` are what its file states. The ticks will also suit the `moments`."""
    instance = instance.with_plant(begun=None, moves=None)
    matched = plan.matched(instance)
    with about(plan.source):
        _require_each_once(plan, matched)
        return old_plan(instance, plan, matched, _times(instance, plan, matched, figures), moments)


def _require_each_once(plan: NamedPlan, matched: MatchedPlan) -> None:
    uses = Counter(chain.from_iterable(plan.lines.values()))
    if repeated := [name for name in uses if uses[name] > 1]:
        raise InputError(f"job {repeated[0]!r:.40} is repeated")
    for factory, (name, jobs) in zip(matched.factory_of_line, plan.lines.items(), strict=True):
        if factory is None and not matched.rows.keys().isdisjoint(jobs):
            raise InputError(
                f"its factory {name!r:.40} is not in the instance; to close a factory, keep it and "
                "give it a break"
            )


def _times(
    instance: Instance, plan: NamedPlan, matched: MatchedPlan, figures: Mapping[str, Any]
) -> StatedTimes:
    """Return the plan's own times, or else the earliest in today's instance, with a notice."""
    stated = plan.times(instance) if plan.times else None
    if stated is not None and not (
        instance.n_machines > 1 and np.isnan(stated.starts[:, 1:]).all()
    ):
        return stated
    placed = set().union(*matched.sequences)
    if not placed:
        raise InputError("it has no times, and none of its jobs is in the instance")
    names = [name for name, job in matched.rows.items() if job in placed]
    row = {matched.rows[name]: at for at, name in enumerate(names)}
    lines = [[row[job] for job in line] for line in matched.sequences]
    own = only_jobs(instance, list(row)).with_plant(eligible=None)
    if stated is not None:
        firsts = stated.starts[[stated.jobs.index(name) for name in names], 0]
        own, ticks = in_ticks(own, np.nan_to_num(firsts).clip(0))
        own = own.with_plant(release=ticks).with_flags([False, *own.no_idle[1:]])
        notices.warning(
            "%s gives only each job's first start; the others were worked out", plan.source
        )
        times = times_of(Schedule(own, lines))
        times.starts[:, 0] = firsts  # even if they overlap, which is then told as any other fault
        times.ends[:, 0] = np.nan
        return replace(times, jobs=names, late=stated.late)
    # Results that hold no times were made before any machine could close.
    schedules = [Schedule(each, lines) for each in (own, own.with_plant(hours=None))]
    makespans = matched.by_factory(figures.get("makespans"))
    fitting = [
        schedule
        for schedule in schedules
        if makespans == plain_array(np.array(schedule.span_ticks), own.time_unit).tolist()
    ]
    if not fitting or matched.jobs.removed:
        notices.warning(
            "%s holds no times, so it is taken to have run as early as today's instance allows. To "
            "add them, replan it in the instance that it was made for, with --now 0 --method neh",
            plan.source,
        )
    return replace(times_of([*fitting, *schedules][0]), jobs=names, late=None)
