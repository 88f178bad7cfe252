"""Results as JSON. docs/files.md describes the fields."""

import json
from typing import Any

from dfsp import __version__
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.core.result import Front, Result, Verdict
from dfsp.core.schedule import Schedule

FORMAT = 2  # it adds `no_idle`; a result that has no use for that is still written as format 1

_FACTS = [
    "method",
    "objective",
    "status",
    "value",
    "lower_bound",
    "gap",
    "seconds",
    "seed",
    "threads",
    "iterations",
    "stopped_by",
    "min_jobs",
    "deadline",
    "earliest_finish",
    "parameters",
]


def as_document(result: Result) -> dict[str, Any]:
    instance = result.instance
    return {
        "format": _format(instance),
        "dfsp": __version__,
        "instance": instance.name,
        **{fact: getattr(result, fact) for fact in _FACTS},
        **_schedule_fields(instance, result.schedule),
        "trace": [list(point) for point in result.trace],
    }


def verdict_document(problem: Problem, verdict: Verdict) -> dict[str, Any]:
    return {
        "format": _format(problem.instance),
        "valid": verdict.valid,
        "violations": verdict.violations,
        "objective": problem.objective,
        "value": verdict.value,
        **_schedule_fields(problem.instance, verdict.schedule),
    }


def front_document(front: Front) -> dict[str, Any]:
    points = [as_document(point) for point in front.points]
    version = max((point["format"] for point in points), default=1)
    return {"format": version, "proven": front.proven, "points": points}


def _format(instance: Instance) -> int:
    return 1 if all(instance.no_idle) else FORMAT


def _schedule_fields(instance: Instance, schedule: Schedule | None) -> dict[str, Any]:
    """Describe a schedule, with jobs counted from 1."""
    fields: dict[str, Any] = {
        fact: getattr(schedule, fact, None) for fact in ("cost", "makespan", "costs", "makespans")
    }
    fields["sequences"] = schedule and [[job + 1 for job in jobs] for jobs in schedule.sequences]
    for fact in ("weights", "job_names", "machine_names", "factory_names"):
        fields[fact] = getattr(instance, fact)
    if not all(instance.no_idle):
        fields["no_idle"] = instance.no_idle
    return fields


def to_json(document: dict[str, Any]) -> str:
    """Write a key to a line: short enough to read, and long lists stay out of the way."""
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
