"""What the commands that look at stored plans share: reading the instance, and printing JSON."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

from dfsp.cli.options import Reading

if TYPE_CHECKING:
    from dfsp.core.instance import Instance

PLAN_HELP = "A result, a timetable, a table of factory and job, or text: '1 4; 2 3 5'."

_FORMAT = 1


def load_for_plan(
    reading: Reading, source: str, stated: Mapping[str, Any], min_jobs: int | None
) -> "Instance":
    """Read the instance, with a plan's weights, flags and calendar where it has none."""
    from dfsp.core.rules import settled
    from dfsp.io.results.schedules import is_replan, require_prices, weights_by_name

    fewest = 0 if is_replan(stated) else settled({"min_jobs": min_jobs}, stated)["min_jobs"]
    instance = reading.load(source, fewest, stated)
    require_prices(instance, stated, source)
    if weights := weights_by_name(dict(stated), instance):
        return reading.load(source, fewest, {**stated, "weights": weights})
    return instance


def print_json(instance: "Instance", answer: object) -> None:
    """Print the fields that Python gives, and what is needed to turn their times into dates."""
    from dfsp.core.dates import date_text
    from dfsp.io.results.documents import to_json

    start = instance.start_date and date_text(instance.start_date)
    calendar = {"unit": instance.unit, "start_date": start, "timezone": instance.timezone}
    print(to_json({"format": _FORMAT, **calendar, **_as_json(answer)}), end="")


def _as_json(value: Any) -> Any:
    from dfsp.core.schedule import Schedule
    from dfsp.io.results.named_plans import NamedPlan

    if isinstance(value, Schedule):
        return NamedPlan.of(value, "").lines
    if is_dataclass(value):
        return {field.name: _as_json(getattr(value, field.name)) for field in fields(value)}
    return list(map(_as_json, value)) if isinstance(value, tuple) else value
