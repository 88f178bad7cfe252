"""An instance as a workbook: its times, and every optional sheet with a line of help."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

import numpy as np

from dfsp.core import data
from dfsp.core.arrays import Scaled
from dfsp.core.dates import date_text
from dfsp.core.instance import Instance
from dfsp.core.numbers import exact, is_decimal
from dfsp.core.rules import SETTINGS
from dfsp.core.shifts import DATE_KEYS
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import HELP
from dfsp.io.tables.our_words import (
    CANNOT,
    COST_IN,
    FACTORIES,
    JOB_HEADINGS,
    PIN_HEADINGS,
    TARIFF_HEADINGS,
)
from dfsp.io.written.numbers import as_written
from dfsp.io.written.text_files import header_rows, machine_headings

Rows = list[Sequence[object]]

_HELP = {
    "Factories": "a row for each factory. Its cost per unit of time runs until it finishes. An "
    "energy price needs the machines' power, on the sheet Machines.",
    "Machines": "optional. No-idle is yes for a machine that must not pause once it has started, "
    "and no for one that may. Left blank, all may pause, unless the workbook has only times and "
    "costs. Power is drawn while it works, and standby power while it waits between two jobs.",
    "Jobs": "optional, and so is each cell. Dates are numbers in the unit of the times, or "
    "calendar dates if the sheet Calendar is filled in. A priority weight of 3 makes lateness "
    "count three times. A family, such as a colour, is for the setups. A cost, such as shipping, "
    "is paid if the job is made in that factory. A fixed factory is the one that must make the "
    "job. Fixed positions 1, 2, 3 and so on are for the jobs that must begin that factory's line.",
    "Times by factory": "optional. Add a row where a factory's times for a job differ from the "
    "sheet Times; a blank cell is the same as there. Write no in the row if the factory cannot "
    "make the job. Head the columns as on the sheet Times.",
    "Setups": "optional. The time that a machine (or all) needs to change from one job to the "
    "next, or between families if the sheet Jobs gives those. Write a row for each change under "
    "Machine, From, To, Setup time; or after From, a column for each next job or family. What is "
    "not listed takes no time.",
    "Shifts": "optional. When machines work: days such as Mon-Fri, from 6:00 to 14:00. A shift may "
    "pass midnight. A blank factory or machine means all. A machine follows the rows that name it "
    "most exactly, and with none it never closes. A shift with a first or a last date, as for "
    "summer hours or a working Saturday, replaces that day's others if it overlaps one, and "
    "else adds to them. Shifts need the sheet Calendar.",
    "Breaks": "optional. Holidays, maintenance or a breakdown, from a start to an end such as "
    "2026-03-04 14:00. A date with no time is that whole day. A blank factory or machine is all.",
    "Settings": "optional, and options override them. The objective is cost, makespan, tardiness "
    "or flowtime. The late cost is paid for each unit of time that a job is late. Write yes under "
    "On time if no job may be late. The deadline, a time or a date, is for all the work.",
    "Tariffs": "optional. The price of energy by the hour; a blank factory means all. Write weekly "
    "periods, such as Mon-Fri from 8:00 to 22:00, perhaps in months such as Nov-Feb. A row that "
    "lies within another overrides it, so one with only a price is for all other times. Holidays, "
    "such as 2026-04-03 or 25 Dec, have a row with a price or a period's name. Or else write a row "
    "for each moment, a date or a time, from which a price holds, and a last one with no price.",
    "Calendar": "optional. The date and time at which the plan starts, such as 2026-03-02 06:00, "
    "and the unit of all times: seconds, minutes, hours or days. With a time zone, such as "
    "Europe/Madrid, summer time counts.",
}
HELP_LINES = {title: HELP + text for title, text in _HELP.items()}


def sheets(instance: Instance, top: str) -> dict[str, Rows]:
    """`top` says what stands above the times, as in `header_rows`."""
    usual = _usual_ticks(instance)
    times = zip(instance.job_names, _cells(Scaled(usual, instance.time_unit)), strict=True)
    return {
        "Times": [*header_rows(instance, top), *([name, *row] for name, row in times)],
        "Factories": _factories(instance),
        "Machines": _machines(instance),
        "Jobs": _jobs(instance),
        "Times by factory": list(_factory_times(instance, usual)),
        "Setups": list(_setups(instance)),
        "Calendar": [
            ("Start date", "Unit of time", "Time zone"),
            (instance.start_date, instance.unit, instance.timezone),
        ],
        "Shifts": _periods(instance, instance.shifts or [], ("days", "from", "to"), DATE_KEYS),
        "Breaks": _periods(
            instance, [one.stated() for one in instance.break_list], ("start", "end")
        ),
        "Settings": _settings(instance),
        "Tariffs": _tariffs(instance),
    }


def _cells(numbers: Scaled, hours: Fraction = Fraction(1)) -> Any:
    """A number that a spreadsheet cannot hold exactly stays text."""

    def cell(text: str) -> object:
        if ":" in text or len(text.replace(".", "")) > 15:
            return text
        return float(text) if "." in text else int(text)

    return as_written(numbers, cell, hours)


def _or_blank(numbers: Scaled | None, count: int) -> Any:
    return [None] * count if numbers is None else _cells(numbers)


def _cell(value: Any, instance: Instance) -> object:
    """Return one time or date. A workbook's dates are those of the instance's own time zone."""
    if isinstance(value, datetime) and value.tzinfo:
        value = instance.calendar.time_at(value)
        return _dates(instance, Scaled(np.ones(1, np.int64), value))[0] if value > 0 else 0
    if isinstance(value, Fraction | float):
        return _cells(
            Scaled(np.ones(1, np.int64), exact(value, "a time")), instance.calendar.hours
        )[0]
    return value


def _periods(
    instance: Instance, periods: list[dict[str, Any]], keys: Sequence[str], more: Sequence[str] = ()
) -> Rows:
    headed = dict(zip(instance.machine_names, machine_headings(instance), strict=True))
    headings = (*keys, "factory", "machine", *more)
    rows: Rows = [[key.replace("_", " ").capitalize() for key in headings]]
    for period in periods:
        cells = [_cell(period[key], instance) for key in keys]
        scope = period.get("factory"), headed.get(period.get("machine", ""))
        rows.append([*cells, *scope, *map(period.get, more)])
    return rows


def _tariffs(instance: Instance) -> Rows:
    tariffs = instance.tariffs or [None] * instance.n_factories
    owners: list[str | None] = [*instance.factory_names]
    if tariffs.count(tariffs[0]) == len(tariffs):
        owners = [None]
    keys = [heading.split()[0].lower() for heading in TARIFF_HEADINGS]
    rows: Rows = [list(TARIFF_HEADINGS)]
    for factory, tariff in zip(owners, tariffs, strict=False):
        for row in tariff or ():
            if not isinstance(row, dict):
                row = {"moment": _moment(row[0], instance), "price": row[1]}
            rows.append(list(map({"factory": factory, **row}.get, keys)))
    return rows


def _moment(moment: Any, instance: Instance) -> object:
    """A cell cannot hold a date's offset from UTC, nor a third of an hour, but as text."""
    if isinstance(moment, datetime):
        return date_text(moment) if moment.tzinfo else moment
    cell = _cell(abs(moment), instance)
    return f"{'-' * (moment < 0)}{cell}" if isinstance(cell, str) else moment


def _settings(instance: Instance) -> Rows:
    stated = {rule: _cell(value, instance) for rule, value in instance.settings.items()}
    if "late_cost" in stated:
        stated["late_cost"] = instance.settings["late_cost"]
    if "on_time" in stated:
        stated["on_time"] = "yes" if stated["on_time"] else "no"
    return [
        [rule.replace("_", " ").capitalize() for rule in SETTINGS],
        list(map(stated.get, SETTINGS)),
    ]


def _usual_ticks(instance: Instance) -> Any:
    """Return each job's times in the first factory that can make it."""
    plant = instance.plant
    if plant.factory_ticks is None or plant.eligible is None:
        return instance.ticks_in(0)
    return plant.factory_ticks[plant.eligible.argmax(axis=1), np.arange(instance.n_jobs)]


def _factories(instance: Instance) -> Rows:
    headings, unit = list(FACTORIES), instance.rate_unit
    for period, hours in (("hour", 1), ("day", 24), ("week", 168)):
        longer = instance.rate_unit * hours / instance.calendar.hours
        if instance.unit and is_decimal(longer) and not is_decimal(unit):
            headings[1], unit = f"Cost per {period}", longer
    stated = Scaled(np.array(instance.rates), unit) if instance.has_weights else None
    weights = _or_blank(stated, instance.n_factories)
    prices = _or_blank(instance.plant.prices, instance.n_factories)
    return [headings, *zip(instance.factory_names, weights, prices, strict=True)]


def _machines(instance: Instance) -> Rows:
    bare = not data.present(instance)
    flags = [None if bare else "yes" if flag else "no" for flag in instance.no_idle]
    power = _or_blank(instance.kilowatts(), instance.n_machines)
    standby = _or_blank(instance.standby_kilowatts(), instance.n_machines)
    rows = zip(machine_headings(instance), flags, power, standby, strict=True)
    return [("Machine", "No-idle", "Power (kW)", "Standby power (kW)"), *rows]


def _jobs(instance: Instance) -> Rows:
    plant, count, names = instance.plant, instance.n_jobs, instance.family_names
    release = None if plant.release is None else Scaled(plant.release, instance.time_unit)
    due = _dates(instance, plant.due)
    if plant.has_due is not None:
        due = [date if has else None for date, has in zip(due, plant.has_due, strict=True)]
    families = [names[at] for at in instance.families or ()] if names else [None] * count
    columns = _dates(instance, release), due, _or_blank(plant.priorities, count), families
    costs = _cells(plant.job_costs) if plant.job_costs else [[None] * instance.n_factories] * count
    places = [f"factory {name}" if name.isdigit() else name for name in instance.factory_names]
    header = ["Job", *JOB_HEADINGS, "Family", *(COST_IN + place for place in places)]
    header += PIN_HEADINGS
    pins: dict[str, Sequence[object]] = {j: (f, None) for j, f in (instance.pinned or {}).items()}
    for factory, line in zip(instance.factory_names, instance.fixed or (), strict=False):
        pins |= {job: (factory, position) for position, job in enumerate(line, 1)}
    rows = zip(instance.job_names, *columns, costs, strict=True)
    body = [[job, *row, *more, *pins.get(job, (None, None))] for job, *row, more in rows]
    # Numbered jobs with nothing to say are a template's, and the user will bring others.
    blank = all(cell is None for row in body for cell in row[1:])
    return [header] if blank and any(map(is_time, instance.job_names)) else [header, *body]


def _dates(instance: Instance, times: Scaled | None) -> list[object]:
    """Write calendar dates, if each is exactly its time."""
    if times is None:
        return [None] * instance.n_jobs
    calendar, given = instance.calendar, times.exact()
    dates = list(map(calendar.date_at, given))
    if all(
        date and not date.fold and calendar.time_at(date) == at
        for date, at in zip(dates, given, strict=True)
    ):
        return list(dates)
    return list(_cells(times, calendar.hours))


def _factory_times(instance: Instance, usual: Any) -> Iterator[Sequence[object]]:
    yield ["Factory", "Job", *machine_headings(instance)]
    tables, eligible = instance.plant.factory_ticks, instance.plant.eligible
    if tables is None:
        return
    possible = np.ones(tables.shape[:2], dtype=bool) if eligible is None else eligible.T
    differs = (tables != usual).any(axis=2) | ~possible
    differs[0, 0] |= not differs.any()  # or it would read back as one table
    times = _cells(Scaled(tables, instance.time_unit), instance.calendar.hours)
    for factory, job in np.argwhere(differs).tolist():
        row = times[factory][job]
        row = row if possible[factory, job] else [CANNOT] * instance.n_machines
        yield [instance.factory_names[factory], instance.job_names[job], *row]


def _setups(instance: Instance) -> Iterator[Sequence[object]]:
    if (setups := instance.plant.setups) is None:
        yield ["Machine", "From", "To", "Setup time"]
        return
    names = instance.family_names or instance.job_names
    yield ["Machine", "From \\ to", *names]
    matrices = _cells(Scaled(setups, instance.time_unit), instance.calendar.hours)
    for machine, matrix, ticks in zip(machine_headings(instance), matrices, setups, strict=True):
        if ticks.any():
            yield from ([machine, name, *row] for name, row in zip(names, matrix, strict=True))
