"""An instance with the page's rush orders, breakdowns and pins."""

from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from dfsp.core.data import as_keyword, present, times_of
from dfsp.core.dates import date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.io.text import about
from dfsp.page.records import Breakdown, Edits
from dfsp.page.rush_orders import add_rush_order
from dfsp.page.typed import time_of

Keywords = dict[str, Any]


def edited(instance: Instance, edits: Edits) -> Instance:
    if edits == Edits():
        return instance
    data = _keywords(instance)
    for order in edits.orders:
        with about(f"rush order {order.name!r:.40}"):
            add_rush_order(data, order, instance)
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
