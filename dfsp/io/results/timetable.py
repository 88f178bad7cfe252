"""A schedule as tables for planners."""

from collections.abc import Sequence
from dataclasses import astuple, fields

from dfsp.core.difference import Difference
from dfsp.core.instance import Instance
from dfsp.core.numbers import plain, plain_array
from dfsp.core.result import EnergyUse, Result
from dfsp.core.schedule import Schedule
from dfsp.io.flags import describe_no_idle
from dfsp.io.results.stated_times import deletions_of, unpaid_spans_of
from dfsp.io.written.numbers import Money

Rows = list[tuple[object, ...]]

PAST_HEADINGS = ("what", "factory", "start", "end", "machine", "place", "family")

_FIRST_COLUMNS = ("factory", "job", "family", "machine", "start_date", "end_date", "due_date")


def operations(schedule: Schedule) -> Rows:
    """A row per operation, with the times at which its machine is switched on and off.

    Where any machine may idle, the machine's whole idle time follows. Setups and dates come last.
    """
    rows, added = _operations(schedule), schedule.plant_columns()
    if not added:
        return rows
    more = [tuple(added), *zip(*added.values(), strict=True)]
    return [row + rest for row, rest in zip(rows, more, strict=True)]


def _operations(schedule: Schedule) -> Rows:
    instance = schedule.instance
    starts, ends = (plain_array(own, instance.time_unit).tolist() for own in schedule.stated_ticks)
    idle_times = plain_array(schedule.idle_ticks, instance.time_unit).tolist()
    rows: Rows = [("factory", "job", "machine", "start", "end", "switch_on", "switch_off", "idle")]
    for factory, jobs, idle in zip(
        instance.factory_names, schedule.sequences, idle_times, strict=True
    ):
        for job in jobs:
            times = starts[job], ends[job], starts[jobs[0]], ends[jobs[-1]], idle
            for machine in zip(instance.machine_names, *times, strict=True):
                rows.append((factory, instance.job_names[job], *machine))
    return [row[:-1] for row in rows] if all(instance.no_idle) else rows


def sheets(result: Result, schedule: Schedule) -> dict[str, Rows]:
    plant = schedule.instance.plant
    dated = plant.due or plant.release is not None or schedule.instance.start_date
    timetable = _for_readers(operations(schedule), schedule.instance)
    return {
        "Timetable": timetable,
        **({"Jobs": _jobs(timetable, schedule.instance.n_machines)} if dated else {}),
        "Machines": list(dict.fromkeys((r[0], r[2], *r[5:]) for r in _operations(schedule))),
        "Factories": _with_cents(_factories(schedule)),
        **({"Energy": _with_cents(_energy(result))} if plant.tariffs or plant.standby else {}),
        **({"Changes": _changes(result, result.changes)} if result.changes else {}),
        **({"Past": [PAST_HEADINGS, *_past(schedule)]} if plant.begun else {}),
        "Summary": _summary(result, schedule),
    }


def _for_readers(rows: Rows, instance: Instance) -> Rows:
    """Add each job's family, and bring the dates forward. Only the CSV's order is fixed."""
    if (names := instance.family_names) and (families := instance.families):
        of_job = dict[object, str](
            zip(instance.job_names, (names[f] for f in families), strict=True)
        )
        rows = [(*rows[0], "family"), *((*row, of_job[row[1]]) for row in rows[1:])]
    header = rows[0]
    first = [header.index(heading) for heading in _FIRST_COLUMNS if heading in header]
    order = first + [at for at in range(len(header)) if at not in first]
    return [tuple(row[at] for at in order) for row in rows]


def _with_cents(rows: Rows) -> Rows:
    header, *body = rows
    return [header, *(tuple(map(_as_money, header, row)) for row in body)]


def _as_money(heading: object, value: object) -> object:
    is_money = "cost" in str(heading).split("_") or heading == "saving_by_waiting"
    return Money(value) if is_money and isinstance(value, int | float) else value


def _energy(result: Result) -> Rows:
    return [tuple(field.name for field in fields(EnergyUse)), *map(astuple, result.energy_use)]


def _past(schedule: Schedule) -> Rows:
    """What the next replan must know, and the timetable does not show."""
    machines = schedule.instance.machine_names
    rows: Rows = [("no work", *span, None, None, None) for span in unpaid_spans_of(schedule)]
    for factory, machine, place, end, family in deletions_of(schedule):
        rows.append(("deleted job", factory, None, end, machines[machine], place, family))
    return rows


def _changes(result: Result, changes: Difference) -> Rows:
    rows: Rows = [("what", "job", "detail")]
    for what, moves in (("moved", changes.moved), ("reordered", changes.reordered)):
        places = (
            "from {0.from_factory}, place {0.from_place}, to {0.to_factory}, place {0.to_place}"
        )
        rows += [(what, move.job, places.format(move)) for move in moves]
    for what in ("added", "removed", "newly_late", "no_longer_late"):
        rows += [(what.replace("_", " "), job, None) for job in getattr(changes, what)]
    span = "{0.machine} in {0.factory}, from {0.start} to {0.end}"
    rows += [("pause before", pause.job, span.format(pause)) for pause in result.pauses]
    for stop in result.stops:
        rows.append(("stop for good", None, f"{stop.machine} in {stop.factory}, at {stop.at}"))
    return rows


def _jobs(timetable: Rows, machines: int) -> Rows:
    """A row per job, from the start of its first operation to the end of its last."""
    header, *rows = timetable
    skipped = {"machine", "switch_on", "switch_off", "idle", "setup", "closed", "interrupted"}
    skipped |= {"setup_start", "status"}
    kept = [at for at, name in enumerate(header) if name not in skipped]
    ends = [at for at in kept if header[at] in ("end", "end_date")]
    pairs = [(header, header), *zip(rows[::machines], rows[machines - 1 :: machines], strict=True)]
    return [tuple((last if at in ends else first)[at] for at in kept) for first, last in pairs]


def _factories(schedule: Schedule) -> Rows:
    instance = schedule.instance
    columns: dict[str, Sequence[object]] = {
        "factory": instance.factory_names,
        "jobs": list(map(len, schedule.sequences)),
        "weight": instance.weights,
        "makespan": schedule.makespans,
        "cost": schedule.costs,
    }
    if len(parts := schedule.cost_parts) > 1:
        columns |= {f"cost_of_{name}": list(map(plain, costs)) for name, costs in parts.items()}
    if kwh := schedule.kwh:
        columns["kwh"] = kwh
    if kwh := schedule.standby_kwh:
        columns["standby_kwh"] = kwh
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _summary(result: Result, schedule: Schedule) -> Rows:
    instance = schedule.instance
    facts = ("method", "objective", "status", "value", "lower_bound", "gap", "deadline", "seed")
    rows: Rows = [("instance", instance.name), *((fact, getattr(result, fact)) for fact in facts)]
    if result.min_jobs != 1:
        rows.append(("min_jobs", result.min_jobs))
    given = {
        "no_idle": describe_no_idle(instance),
        "start_date": instance.start_date,
        "unit": instance.unit,
        "timezone": instance.timezone,
        "late_cost": result.late_cost,
        "on_time": result.on_time,
        "tariffs": bool(instance.plant.tariffs),
    }
    rows += [(fact, value) for fact, value in given.items() if value]
    if result.now is not None:
        rows += [("now", result.now), ("move_cost", result.move_cost)]
    if len(parts := result.cost_breakdown) > 1:
        rows += [(f"cost_of_{name}", cost) for name, cost in parts.items()]
    if instance.plant.tariffs or instance.plant.standby:
        rows.append(("saving_by_waiting", result.saving_by_waiting))
    if instance.plant.due:
        rows += [("tardiness", schedule.tardiness), ("late_jobs", len(schedule.delays))]
    rows += [("notice", notice) for notice in result.notices]
    valued: dict[object, object] = dict.fromkeys(("value", "lower_bound"), result.goal)
    rates = ("late_cost", "move_cost")  # which may be far below a cent
    return [
        (fact, value if fact in rates else _as_money(valued.get(fact, fact), value))
        for fact, value in rows
    ]
