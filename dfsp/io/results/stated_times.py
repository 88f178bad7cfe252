"""A plan's own timetable, which stays true of the past however the instance has changed since."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core.arrays import Axis, BoolArray, as_list, flattened
from dfsp.core.dates import Calendar, date_text, read_calendar
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.limits import MAX_NUMBER
from dfsp.core.numbers import exact, plain, plain_array, whole
from dfsp.core.schedule import Schedule
from dfsp.io.results.matching import quoted, row_numbers, rows_by_name

Moments = NDArray[np.float64]


@dataclass(frozen=True)
class StatedTimes:
    """The tables have a row for each of the plan's jobs. NaN is a moment that is not stated."""

    jobs: Sequence[str]
    machines: Sequence[str]
    calendar: Calendar
    starts: Moments
    ends: Moments
    setup_starts: Moments
    corrected: BoolArray  # the end is the planner's word, and does not follow from the start
    late: frozenset[str] | None = None
    reorders: bool = False  # the lines were read from starts that have since proved to be old ones
    places: Mapping[tuple[int, int], str] = field(default_factory=dict)  # in the file
    # Only of a plan that was made by a replan.
    kept: BoolArray | None = None
    now: float = 0.0
    stopped: Mapping[str, Moments] = field(default_factory=dict)  # each factory's machines
    move_cost: Fraction = Fraction(0)
    homes: Mapping[str, str | None] = field(default_factory=dict)  # where not as now; new: `None`

    def fitted(self, instance: Instance) -> "StatedTimes":
        """Return them with the instance's machines, and counted from its start."""
        order, shift = (
            machine_columns(self.machines, instance),
            float(_shift(self.calendar, instance)),
        )
        tables: dict[str, Any] = {
            name: getattr(self, name)[:, order] + shift
            for name in ("starts", "ends", "setup_starts")
        }
        return replace(
            self,
            **tables,
            machines=instance.machine_names,
            calendar=instance.calendar,
            corrected=self.corrected[:, order],
            kept=None if self.kept is None else self.kept[:, order],
            now=self.now + shift,
            stopped={factory: own[order] + shift for factory, own in self.stopped.items()},
            places={(job, order.index(at)): place for (job, at), place in self.places.items()},
        )


def machine_columns(own: Sequence[str], instance: Instance) -> list[int]:
    """Return each of the instance's machines' place among a plan's."""
    names = instance.machine_names
    found = {row: own.index(name) for name, row in rows_by_name(own, names).items()}
    if len(own) == len(names) and not found and row_numbers(len(own)) in (list(own), list(names)):
        return list(range(len(own)))
    if not len(own) == len(found) == len(names):
        raise InputError(f"its machines are {quoted(own)}, but the instance's are {quoted(names)}")
    return [found[row] for row in range(len(names))]


def shift_of(stated: Mapping[str, Any], instance: Instance) -> Fraction:
    """Return how long after the instance's start a plan's own time 0 is."""
    return _shift(calendar_of(stated), instance)


def calendar_of(stated: Mapping[str, Any]) -> Calendar:
    return read_calendar(stated.get("start_date"), stated.get("unit"), stated.get("timezone"))


def _shift(own: Calendar, instance: Instance) -> Fraction:
    if own.unit and instance.unit not in (None, own.unit):
        raise InputError(f"its times are in {own.unit}, but the instance's are in {instance.unit}")
    if own.start is None or instance.start_date is None:
        return Fraction(0)
    return instance.calendar.time_at(own.start)


def times_of(schedule: Schedule) -> StatedTimes:
    instance, begun = schedule.instance, schedule.instance.plant.begun
    names, unit = instance.job_names, instance.time_unit
    ticks = schedule.start_ticks, schedule.end_ticks, schedule.setup_start_ticks
    starts, ends, setup_starts = (plain_array(table, unit).astype(float) for table in ticks)
    stopped = plain_array(begun.stopped, unit).astype(float) if begun else ()
    homes: dict[str, str | None] = {}
    if moves := instance.plant.moves:
        sites = [*instance.factory_names, None]  # `NOWHERE` counts from the end
        homes = {job: sites[home] for job, home in zip(names, moves.homes, strict=True)}
    return StatedTimes(
        *(names, instance.machine_names, instance.calendar, starts, ends, setup_starts),
        corrected=schedule.end_ticks != schedule.timed_end_ticks,
        late=frozenset(names[job] for job in schedule.delays),
        kept=begun.kept if begun else None,
        now=float(begun.now * unit) if begun else 0.0,
        stopped=dict(zip(instance.factory_names, stopped, strict=False)),
        move_cost=moves.cost if moves else Fraction(0),
        homes=homes,
    )


def timetable_field(schedule: Schedule) -> dict[str, Any]:
    """Return a result's `timetable`. docs/files.md describes it."""
    instance, begun = schedule.instance, schedule.instance.plant.begun
    ticks = {"starts": schedule.start_ticks, "ends": schedule.end_ticks}
    if instance.plant.setups is not None:
        ticks["setup_starts"] = schedule.setup_start_ticks
    fields = {key: plain_array(table, instance.time_unit).tolist() for key, table in ticks.items()}
    if begun:
        fields["kept"] = begun.kept.sum(axis=1).tolist()
        fields["stopped"] = plain_array(begun.stopped, instance.time_unit).tolist()
        fields["corrected"] = (
            np.argwhere(schedule.end_ticks != schedule.timed_end_ticks) + 1
        ).tolist()
    return fields


def times_in_document(
    document: Mapping[str, Any], jobs: Sequence[str], instance: Instance
) -> StatedTimes | None:
    """`starts` are the user's to correct. The `timetable` shows which of them were."""
    own, given = document.get("timetable") or {}, document.get("starts")
    if not isinstance(own, dict):
        raise InputError(f'"timetable" must have keys and values, not {own!r:.40}')
    if (first := own.get("starts", given)) is None:
        return None
    count = len(as_list(flattened(first, "the starts", [Axis(len(jobs), "job")])[0], "the starts"))
    machines = list(map(str, as_list(document.get("machine_names") or row_numbers(count), "names")))
    axes = Axis(len(jobs), "job"), Axis(len(machines), "machine")
    planned = _moments(first, "the starts", axes)
    starts = planned if given is None else _moments(given, '"starts"', axes)
    ends, setup_starts = (
        _moments(own[key], f'"{key}"', axes) + starts - planned if key in own else starts * np.nan
        for key in ("ends", "setup_starts")
    )
    corrected = np.zeros(starts.shape, np.bool_)
    for pair in as_list(own.get("corrected", []), '"corrected"'):
        places = zip(flattened(pair, '"corrected"', [Axis(2, "number")]), axes, strict=True)
        corrected[tuple(whole(at, '"corrected"', 1, axis.length) - 1 for at, axis in places)] = True
    kept, stopped = None, {}
    if "stopped" in own:
        names = list(map(str, as_list(document.get("factory_names"), '"factory_names"')))
        table = _moments(own["stopped"], '"stopped"', (Axis(len(names), "factory"), axes[1]))
        stopped = dict(zip(names, table, strict=True))
    if "kept" in own:
        counts = [whole(n, '"kept"', 0) for n in flattened(own["kept"], '"kept"', axes[:1])]
        kept = np.arange(len(machines)) < np.c_[counts]
    return StatedTimes(
        *(jobs, machines, calendar_of(document), starts, ends, setup_starts, corrected),
        late=_late_jobs(document, jobs),
        kept=kept,
        stopped=stopped,
        now=float(exact(document.get("now") or 0, '"now"')),
        move_cost=exact(document.get("move_cost") or 0, '"move_cost"'),
        homes=_homes(document.get("changes") or {}),
    ).fitted(instance)


def _moments(values: Any, what: str, axes: tuple[Axis, Axis]) -> Moments:
    cells = flattened(values, what, axes)
    for at, cell in enumerate(cells):
        if type(cell) not in (int, float) or not 0 <= cell <= MAX_NUMBER:
            row, machine = divmod(at, axes[1].length)
            cells[at] = plain(
                exact(cell, f"{what}: {axes[0].what} {row + 1}, machine {machine + 1}")
            )
    return np.array(cells, np.float64).reshape(axes[0].length, -1)


def _late_jobs(document: Mapping[str, Any], jobs: Sequence[str]) -> frozenset[str] | None:
    if not isinstance(listed := document.get("late_jobs"), list):
        return None
    numbers = (entry.get("job") if isinstance(entry, dict) else entry for entry in listed)
    return frozenset(jobs[whole(job, 'a job of "late_jobs"', 1, len(jobs)) - 1] for job in numbers)


def _homes(changes: Any) -> dict[str, str | None]:
    try:
        moved = {str(move["job"]): str(move["from_factory"]) for move in changes.get("moved", ())}
        return {**moved, **dict.fromkeys(map(str, changes.get("added", ())))}
    except (AttributeError, KeyError, TypeError):
        raise InputError('"changes" is not as dfsp writes it') from None


def moment_text(calendar: Calendar, time: float | Fraction) -> str:
    date = calendar.date_at(time)
    return f"{float(time):.12g}" if date is None else date_text(date)
