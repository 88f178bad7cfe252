"""An instance with the page's rush orders, breakdowns and pins."""

from contextlib import suppress
from datetime import datetime
from fractions import Fraction
from typing import Any

from msgspec.structs import replace

from dfsp.core.data import as_keyword, present, times_of
from dfsp.core.dates import date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import exact
from dfsp.io.text import about
from dfsp.io.typed import typed_moment, typed_number
from dfsp.page.records import Breakdown, Edits, RushOrder

Keywords = dict[str, Any]


def edited(instance: Instance, edits: Edits) -> Instance:
    if edits == Edits():
        return instance
    data = _keywords(instance)
    for order in edits.orders:
        with about(f"rush order {order.name!r:.40}"):
            _add_order(data, order, instance)
    breaks = [*data.get("breaks", []), *(_as_break(one, instance) for one in edits.breakdowns)]
    fixed = dict(zip(instance.factory_names, instance.fixed or (), strict=False))
    data["breaks"], data["fixed"] = breaks or None, fixed | dict(edits.fixed)
    data["pinned"] = (instance.pinned or {}) | dict(edits.pinned)
    return Instance(**data)


def still_needed(edits: Edits, newer: Instance) -> Edits:
    """Return the edits that fit a newer workbook, and that it does not have by now.

    If it has pins, those are taken to be all the pins.
    """
    kept, before = Edits(), newer

    def keep_if_it_adds(**changes: Any) -> None:
        nonlocal kept, before
        with suppress(InputError):
            if (after := edited(newer, wider := replace(kept, **changes))) != before:
                kept, before = wider, after

    for order in edits.orders:
        keep_if_it_adds(orders=(*kept.orders, order))
    for breakdown in edits.breakdowns:
        keep_if_it_adds(breakdowns=(*kept.breakdowns, breakdown))
    if newer.plant.pins is None:
        for site, line in edits.fixed:
            rest = tuple(name for name in line if name in before.job_names)
            keep_if_it_adds(fixed=(*kept.fixed, (site, rest)))
        for pin in edits.pinned:
            keep_if_it_adds(pinned=(*kept.pinned, pin))
    return kept


def time_of(instance: Instance, text: str, what: str, *, to_end_of_day: bool = False) -> Fraction:
    """Read a date, or a time from the start."""
    moment = typed_moment(text, what, to_end_of_day=to_end_of_day)
    if not isinstance(moment, datetime):
        return exact(moment, what)
    if instance.start_date is None:
        raise InputError(f"{what} is a date, but the workbook has no start date")
    return max(instance.calendar.time_at(moment), Fraction(0))


def _keywords(instance: Instance) -> Keywords:
    return {
        "times": as_keyword(times_of(instance)),
        "weights": [rate * instance.rate_unit for rate in instance.rates],
        "name": instance.name,
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "factory_names": instance.factory_names,
        **{datum.key: as_keyword(value) for datum, value in present(instance).items()},
    }


def _add_order(data: Keywords, order: RushOrder, instance: Instance) -> None:
    names = data["job_names"]
    if not order.name.strip() or order.name.casefold() in map(str.casefold, names):
        raise InputError("it needs a name that no other order has")
    if order.like not in names:
        raise InputError(f"there is no order {order.like!r:.40} for it to be like")
    like, size = names.index(order.like), _positive(order.size, "its size")

    def append(key: str, value: object, others: object = None) -> None:
        data[key] = [*data.get(key, [others] * len(names)), value]

    def sized(row: list[Fraction] | None) -> list[Fraction] | None:
        return row and [amount * size for amount in row]

    append("job_names", order.name)
    for table in [data["times"]] if instance.plant.factory_ticks is None else data["times"]:
        table.append(sized(table[like]))
    if "job_costs" in data:
        append("job_costs", sized(data["job_costs"][like]))
    if "families" in data:
        append("families", data["families"][like])
    elif "setups" in data:
        data["setups"] = [[[*r, r[like]] for r in (*rows, rows[like])] for rows in data["setups"]]
    if order.release or "release" in data:
        append("release", time_of(instance, order.release or "0", "its earliest start"), 0)
    if order.due or "due" in data:
        due = order.due and time_of(instance, order.due, "its due date", to_end_of_day=True)
        append("due", due if order.due else None)
    if "priorities" in data or (order.priority and "due" in data):
        append("priorities", _positive(order.priority, "its priority"), 1)


def _positive(text: str, what: str) -> Fraction:
    if number := exact(typed_number(text or "1", what), what):
        return number
    raise InputError(f"{what} must be above 0")


def _as_break(breakdown: Breakdown, instance: Instance) -> dict[str, Any]:
    """Dates stay dates, so that the changed workbook shows them as they were typed."""
    moments = {"start": breakdown.start, "end": breakdown.end}
    start, end = (time_of(instance, at, f"the breakdown's {key}") for key, at in moments.items())
    if end <= start:
        raise InputError("a breakdown must end after it begins, and after the plan's start")
    dates = map(instance.calendar.date_at, (start, end))
    span = [date_text(date) if date else at for date, at in zip(dates, (start, end), strict=True)]
    places = {"factory": breakdown.site, "machine": breakdown.machine}
    return dict(zip(moments, span, strict=True)) | {key: at for key, at in places.items() if at}
