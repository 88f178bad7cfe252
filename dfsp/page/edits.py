"""A workbook's instance with the planner's rush orders, changes, breakdowns and pins."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.keywords import keywords_of
from dfsp.core.problem import Problem
from dfsp.core.selection import only_jobs
from dfsp.page.given import (
    Actual,
    Breakdown,
    Cancellation,
    Change,
    Edit,
    Fixed,
    Key,
    Pin,
    RushOrder,
)
from dfsp.page.orders import Keywords, added, changed, row_of
from dfsp.page.typed import moment_text, time_of

_IN_TURN = (RushOrder, Change, Breakdown, Actual, Fixed, Pin)


class Edited(NamedTuple):
    instance: Instance
    misfits: dict[Key, str]  # the edits that are not in it, each with the reason


def edited(instance: Instance, edits: Sequence[Edit]) -> Edited:
    """Apply the edits that fit. Those that do not are the planner's to remove or to change."""
    if not edits:
        return Edited(instance, {})
    try:
        return _edited(instance, edits, one_by_one=False)
    except InputError:  # some are against each other, or against the workbook's own pins
        return _edited(instance, edits, one_by_one=True)


def _edited(instance: Instance, edits: Sequence[Edit], *, one_by_one: bool) -> Edited:
    misfits = {}
    left = dict.fromkeys(instance.job_names)
    for edit in edits:
        if isinstance(edit, Cancellation):
            if edit.order not in left:
                misfits[edit.key] = f"there is no order {edit.order} now"
            elif len(left) == 1:
                misfits[edit.key] = "it is the workbook's only order"
            else:
                del left[edit.order]
    jobs = [job for job, name in enumerate(instance.job_names) if name in left]
    data = keywords_of(instance if len(jobs) == instance.n_jobs else only_jobs(instance, jobs))
    data["fixed"] = dict(zip(instance.factory_names, data.get("fixed", ()), strict=False))
    for edit in (edit for kind in _IN_TURN for edit in edits if isinstance(edit, kind)):
        try:
            new = _with(data, edit, instance)
            if one_by_one:
                _instance(new)
        except InputError as error:
            misfits[edit.key] = str(error)
        else:
            data = new
    return Edited(_instance(data).varied(notices=instance.notices), misfits)


def _instance(data: Keywords) -> Instance:
    instance = Instance(**data)
    Problem.of(instance, min_jobs=0)  # which refuses numbers with too many digits, say
    return instance


def _with(data: Keywords, edit: Edit, instance: Instance) -> Keywords:
    if getattr(edit, "site", None) not in (None, "", *instance.factory_names):
        raise InputError(f"there is no site {getattr(edit, 'site', '')} now")
    if getattr(edit, "machine", "") not in ("", *instance.machine_names):
        raise InputError(f"there is no machine {getattr(edit, 'machine', '')} now")
    match edit:
        case RushOrder():
            return added(data, edit, instance)
        case Change():
            return changed(data, edit, instance)
        case Breakdown():
            return data | {"breaks": [*data.get("breaks", ()), _as_break(edit, instance)]}
        case Actual():  # it changes the plan that a replan begins from, and not the data
            row_of(data, edit.order)
            real_times(edit, instance)
        case Fixed():
            line = [order for order in edit.orders if order in data["job_names"]]
            if edit.orders and not line:
                raise InputError("none of these orders is there now")
            return data | {"fixed": data["fixed"] | {edit.site: line}}
        case Pin():
            row_of(data, edit.order)
            return data | {"pinned": data.get("pinned", {}) | {edit.order: edit.site}}
    return data


def real_times(actual: Actual, instance: Instance) -> tuple[Fraction | None, Fraction | None]:
    """Return the start and the end that the planner gave an operation."""
    start = time_of(instance, actual.start, "its start") if actual.start else None
    end = time_of(instance, actual.end, "its end") if actual.end else None
    if start is None and end is None:
        raise InputError("give its real start, its real end or both")
    if min(start or 0, end or 0) < 0:
        raise InputError("that is before the plan's start")
    if start is not None and end is not None and end < start:
        raise InputError("it cannot end before it starts")
    return start, end


def _as_break(breakdown: Breakdown, instance: Instance) -> dict[str, object]:
    """Dates stay dates, so that the changed workbook shows them as they were typed."""
    start = time_of(instance, breakdown.start, "the breakdown's start")
    end = time_of(instance, breakdown.end, "the breakdown's end")
    if end <= start:
        raise InputError("a breakdown must end after it begins")
    if end <= 0:
        raise InputError("it is over before the plan starts")
    span = {"start": max(start, Fraction(0)), "end": end}
    stated: dict[str, object] = {
        key: moment_text(instance, time) if instance.start_date else time
        for key, time in span.items()
    }
    places = {"factory": breakdown.site, "machine": breakdown.machine}
    return stated | {key: name for key, name in places.items() if name}
