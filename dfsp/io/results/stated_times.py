"""A plan's own timetable, which stays true of the past however the instance has changed since."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import msgspec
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
Record = TypeVar("Record", "StatedSpan", "StatedDeletion")


class StatedSpan(NamedTuple):
    """A factory had run out of work, from the start until a replan at the end."""

    factory: str
    start: float
    end: float


class StatedDeletion(NamedTuple):
    """An operation of a job that was no longer in the instance when the plan was made."""

    factory: str
    machine: int
    place: int  # how many of the line's jobs came before it
    end: float
    family: str | None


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
    families: Mapping[str, str] = field(default_factory=dict)  # by job
    # Only of a plan that was made by a replan.
    kept: BoolArray | None = None
    now: float = 0.0
    deleted: Sequence[StatedDeletion] = ()
    unpaid: Sequence[StatedSpan] | None = None  # unless the file has no place for them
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
            deleted=[
                own._replace(machine=order.index(own.machine), end=own.end + shift)
                for own in self.deleted
            ],
            unpaid=self.unpaid and [StatedSpan(f, a + shift, b + shift) for f, a, b in self.unpaid],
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
    ticks = *schedule.stated_ticks, schedule.stated_setup_ticks
    starts, ends, setup_starts = (plain_array(table, unit).astype(float) for table in ticks)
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
        families=dict(zip(names, families_of(instance), strict=False)),
        deleted=deletions_of(schedule),
        unpaid=unpaid_spans_of(schedule),
        move_cost=moves.cost if moves else Fraction(0),
        homes=homes,
    )


def families_of(instance: Instance) -> list[str]:
    """Return each job's family by name, or nothing if the setups are not by family."""
    names = instance.family_names or ()
    return [names[family] for family in instance.families or ()]


def deletions_of(schedule: Schedule) -> list[StatedDeletion]:
    instance, begun = schedule.instance, schedule.instance.plant.begun
    return [
        StatedDeletion(
            instance.factory_names[factory], machine, place, plain(end * instance.time_unit), family
        )
        for factory, machine, place, end, family, _ in (begun.deleted if begun else ())
    ]


def unpaid_spans_of(schedule: Schedule) -> list[StatedSpan]:
    instance, begun = schedule.instance, schedule.instance.plant.begun
    return [
        StatedSpan(factory, plain(start * instance.time_unit), plain(end * instance.time_unit))
        for factory, spans in zip(
            instance.factory_names, begun.unpaid if begun else (), strict=False
        )
        for start, end in spans
    ]


def timetable_field(schedule: Schedule) -> dict[str, Any]:
    """Return a result's `timetable`. docs/files.md describes it."""
    instance, begun = schedule.instance, schedule.instance.plant.begun
    ticks = dict(zip(("starts", "ends"), schedule.stated_ticks, strict=True))
    if instance.plant.setups is not None:
        ticks["setup_starts"] = schedule.stated_setup_ticks
    fields = {key: plain_array(table, instance.time_unit).tolist() for key, table in ticks.items()}
    if families := families_of(instance):
        fields["families"] = families
    if begun:
        fields["kept"] = begun.kept.sum(axis=1).tolist()
        fields["unpaid"] = [span._asdict() for span in unpaid_spans_of(schedule)]
        fields["deleted"] = [
            own._replace(machine=own.machine + 1)._asdict() for own in deletions_of(schedule)
        ]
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
    deleted = [
        row._replace(machine=whole(row.machine, '"deleted": a machine', 1, len(machines)) - 1)
        for row in _records(own, "deleted", StatedDeletion)
    ]
    kept = None
    if "kept" in own:
        counts = [whole(n, '"kept"', 0) for n in flattened(own["kept"], '"kept"', axes[:1])]
        kept = np.arange(len(machines)) < np.c_[counts]
    return StatedTimes(
        *(jobs, machines, calendar_of(document), starts, ends, setup_starts, corrected),
        late=_late_jobs(document, jobs),
        kept=kept,
        families=dict(
            zip(jobs, map(str, as_list(own.get("families", []), '"families"')), strict=False)
        ),
        deleted=deleted,
        unpaid=_records(own, "unpaid", StatedSpan) if "unpaid" in own else None,
        now=float(exact(document.get("now") or 0, '"now"')),
        move_cost=exact(document.get("move_cost") or 0, '"move_cost"'),
        homes=homes_before(document.get("changes") or {}),
    ).fitted(instance)


def _records(timetable: Mapping[str, Any], key: str, kind: type[Record]) -> list[Record]:
    try:
        rows = msgspec.convert(timetable.get(key, []), list[dict[str, Any]])
        records = [msgspec.convert([row[name] for name in kind._fields], kind) for row in rows]
    except (msgspec.ValidationError, KeyError):
        raise InputError(f'each row of "{key}" must have {", ".join(kind._fields)}') from None
    if not all(
        abs(cell) <= MAX_NUMBER for row in records for cell in row if isinstance(cell, int | float)
    ):
        raise InputError(f'a number in "{key}" is too large')
    return records


def _moments(values: Any, what: str, axes: tuple[Axis, Axis]) -> Moments:
    cells = flattened(values, what, axes)
    for at, cell in enumerate(cells):
        if type(cell) not in (int, float) or not abs(cell) <= MAX_NUMBER:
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


def homes_before(changes: Any) -> dict[str, str | None]:
    """Return the old factory of each job that a replan moved, and `None` for each new job."""
    try:
        moved = {str(move["job"]): str(move["from_factory"]) for move in changes.get("moved", ())}
        return {**moved, **dict.fromkeys(map(str, changes.get("added", ())))}
    except (AttributeError, KeyError, TypeError):
        raise InputError('"changes" is not as dfsp writes it') from None


def moment_text(calendar: Calendar, time: float | Fraction) -> str:
    date = calendar.date_at(time)
    return f"{float(time):.12g}" if date is None else date_text(date)
