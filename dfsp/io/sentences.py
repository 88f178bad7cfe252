"""An instance read back in plain sentences with units, so that a misreading shows at a glance."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

import numpy as np

from dfsp.core.dates import SECONDS_IN, date_text
from dfsp.core.instance import Instance

_SHORT = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days"}
_MOST_NAMED = 8


def read_back(instance: Instance, unit: str | None) -> list[str]:
    """`unit` is that of the times as the file states it, which the instance may have no use for."""
    unit = instance.unit or unit
    parts = _times, _dates, _setups, _machines, _factories, _tariffs, _pins, _hours
    return [sentence for part in parts for sentence in part(instance, unit)]


def _number(value: float | Fraction) -> str:
    return f"{float(value):.10g}" if value == round(value, 6) else f"{float(value):.6g}"


def _span(time: float, unit: str | None) -> str:
    if unit == "days" and time == 1:
        return "1 day"
    return f"{_number(time)} {_SHORT[unit]}" if unit else _number(time)


def _moment(at: Any, unit: str | None) -> str:
    return f"{at:%A} {date_text(at)}" if isinstance(at, datetime) else _span(at, unit)


def _joined(parts: Sequence[str]) -> str:
    if len(parts) > _MOST_NAMED:
        parts = [*parts[:_MOST_NAMED], "so on"]
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _called(kind: str, names: Sequence[str]) -> list[str]:
    return [f"{kind} {name}" if name.isdigit() else name for name in names]


def _times(instance: Instance, unit: str | None) -> Iterator[str]:
    jobs, machines = _called("Job", instance.job_names), _called("machine", instance.machine_names)
    tables = instance.times.reshape(-1, instance.n_jobs, instance.n_machines)
    # Where factories differ, show a job for which they do.
    job = int((tables != tables[0]).any(axis=(0, 2)).argmax())
    for factory, times in zip(
        _called("factory", instance.factory_names), tables[:_MOST_NAMED, job], strict=False
    ):
        steps = [
            f"{_span(time, unit)} on {name}"
            for time, name in zip(times, machines, strict=True)
            if time == time
        ]
        where = f"In {factory}, " * (len(tables) > 1)
        yield f"{where}{jobs[job]} " + (f"takes {_joined(steps)}." if steps else "cannot be made.")
    if not unit:
        yield "The times name no unit."


def _dates(instance: Instance, unit: str | None) -> Iterator[str]:
    jobs = _called("Job", instance.job_names)
    for verb, times in (("can begin", instance.release), ("is due", instance.due)):
        for job, time in [(job, time) for job, time in enumerate(times or ()) if time][:1]:
            date = instance.calendar.date_at(time)
            day = f"on {date:%A} {date_text(date)}, " if date else ""
            yield f"{jobs[job]} {verb} {day}{_span(time, unit)} after the start."
    if priorities := instance.priorities:
        high, low = (priorities.index(edge(priorities)) for edge in (max, min))
        yield (
            f"The lateness of {jobs[high]} has the weight {_number(priorities[high])}, and that of "
            f"{jobs[low]} {_number(priorities[low])}."
        )


def _setups(instance: Instance, unit: str | None) -> Iterator[str]:
    if (setups := instance.setups) is None:
        return
    jobs, families = _called("job", instance.job_names), instance.plant.family
    names = list(instance.family_names or jobs)
    if families is not None and all(map(str.isdigit, names)):  # they have no names, so show a job
        names = [jobs[int((families == at).argmax())] for at in range(len(names))]
    machines = zip(_called("machine", instance.machine_names), setups, strict=True)
    for machine, matrix in [pair for pair in machines if pair[1].any()][:_MOST_NAMED]:
        if (matrix == matrix.max()).all():
            yield f"On {machine}, the setup between any two jobs takes {_span(matrix.max(), unit)}."
            continue
        # The pair that differs most between the two ways shows a matrix that was read backwards.
        lopsided = abs(matrix - matrix.T)
        one, other = divmod(int(np.argmax(lopsided if lopsided.any() else matrix)), len(matrix))
        there, back = _span(matrix[one, other], unit), _span(matrix[other, one], unit)
        yield f"On {machine}, {names[one]} to {names[other]} takes {there}, and back {back}."


def _pins(instance: Instance, unit: str | None) -> Iterator[str]:
    pinned, lines = instance.pinned or {}, instance.fixed or [[]] * instance.n_factories
    names = instance.factory_names
    for name, called, line in zip(names, _called("Factory", names), lines, strict=True):
        if line:
            yield f"{called} begins with {_joined(_called('job', line))}."
        if jobs := [job for job, home in pinned.items() if home == name]:
            yield f"{called} must make {_joined(_called('job', jobs))}."


def _hours(instance: Instance, unit: str | None) -> Iterator[str]:
    def whose(period: dict[str, Any]) -> str:
        site = f"In {period['factory']}, " if "factory" in period else ""
        return site + str(period.get("machine", "every machine" if site else "Every machine"))

    for shift in (instance.shifts or [])[: 2 * _MOST_NAMED]:
        words = {"first_date": "beginning", "last_date": "until"}
        dates = "".join(f", {word} {shift[key]}" for key, word in words.items() if key in shift)
        hours = f"from {shift['from']} to {shift['to']}"
        yield f"{whose(shift)} works {shift['days']} {hours}{dates}."
    for period in (instance.breaks or [])[:_MOST_NAMED]:
        start, end = _moment(period["start"], unit), _moment(period["end"], unit)
        yield f"{whose(period)} is closed from {start} to {end}."
    if instance.timezone:
        yield f"The clocks are those of {instance.timezone}."


def _machines(instance: Instance, unit: str | None) -> Iterator[str]:
    for when, powers in (("", instance.power), ("On standby, ", instance.standby_power)):
        machines = zip(_called("Machine", instance.machine_names), powers or (), strict=False)
        if drawing := [f"{name} draws {_number(power)} kW" for name, power in machines if power]:
            yield f"{when}{_joined(drawing)}."


def _tariffs(instance: Instance, unit: str | None) -> Iterator[str]:
    tariffs = instance.tariffs or []
    names = _called("Factory", instance.factory_names)
    if tariffs[1:] and tariffs.count(tariffs[0]) == len(tariffs):
        names = ["Every factory"]
    for name, rows in zip(names[:_MOST_NAMED], tariffs, strict=False):
        if rows and isinstance(rows[0], dict):
            yield from (f"{name} pays {_period(row)}." for row in rows[: 2 * _MOST_NAMED])
        elif rows:
            prices = [price for _, price in rows if price is not None]
            low, high, mean = map(_number, (min(prices), max(prices), sum(prices) / len(prices)))
            first, last = (_moment(rows[at][0], unit) for at in (0, -1))
            yield (
                f"{name} pays {low} to {high} a kWh, and {mean} on average, by a series from "
                f"{first} to {last}."
            )


def _period(row: dict[str, Any]) -> str:
    price = [f"{_number(row['price'])} a kWh"] if "price" in row else []
    period = (
        [f"({row['period']})" if price else f"as in {row['period']}"] if "period" in row else []
    )
    words = {"months": "in", "days": "on", "from": "from", "to": "to", "holidays": "on"}
    when = [f"{word} {row[key]}" for key, word in words.items() if key in row]
    return " ".join([*price, *period, *(when or ["at all other times"])])


def _factories(instance: Instance, unit: str | None) -> Iterator[str]:
    names, costs = _called("Factory", instance.factory_names), instance.job_costs
    tariffs = instance.plant.tariffs
    for at, name in enumerate(names[:_MOST_NAMED]):
        rate = instance.rates[at] * instance.rate_unit
        cost = f"{_number(rate)} for each unit of time"
        if unit:
            cost = f"{_number(rate * SECONDS_IN['hours'] / SECONDS_IN[unit])} an hour"
            cost += f", which is {_number(rate)} a {unit.removesuffix('s')}" * (unit != "hours")
        flat = None if tariffs and tariffs[at] else instance.prices
        price = f" {name} pays {_number(flat[at])} a kWh." if flat else ""
        yield f"{name} costs {cost}.{price}"
    if costs is not None and costs.any():
        job, factory = divmod(int(costs.argmax()), instance.n_factories)
        job_name = _called("job", instance.job_names)[job]
        yield f"Making {job_name} in {names[factory]} adds {_number(costs.max())} to the cost."
