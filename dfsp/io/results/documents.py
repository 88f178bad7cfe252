"""Results as JSON. docs/files.md describes the fields."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from dfsp import __version__
from dfsp.core.dates import date_text
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, plain
from dfsp.core.objective import read_goals
from dfsp.core.problem import Problem
from dfsp.core.result import Front, Result, Verdict, energy_use
from dfsp.core.schedule import Schedule
from dfsp.io.results.stated_times import timetable_field

FORMAT = 4

FACTS = [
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
    added = _plant_fields(instance, result.schedule, result.objective, result.late_cost)
    if result.on_time:
        added |= {"on_time": True, "least_tardiness": result.least_tardiness}
    if result.now is not None:
        added |= {"now": result.now, "move_cost": result.move_cost}
        added["changes"] = result.changes and asdict(result.changes)
        added["pauses"] = list(map(asdict, result.pauses))
        added["stops"] = list(map(asdict, result.stops))
    return {
        "format": FORMAT,
        "dfsp": __version__,
        "instance": instance.name,
        **{fact: getattr(result, fact) for fact in FACTS},
        "goals": list(map(asdict, result.goals)),
        "notices": result.notices,
        **_schedule_fields(instance, result.schedule),
        **added,
        **_timetable(result.schedule),
        "trace": [list(point) for point in result.trace],
    }


def verdict_document(problem: Problem, verdict: Verdict, notices: Sequence[str]) -> dict[str, Any]:
    instance, rules = problem.instance, problem.rules
    added = _plant_fields(instance, verdict.schedule, rules["objective"], rules["late_cost"])
    if problem.on_time:
        added["on_time"] = True
    return {
        "format": FORMAT,
        "valid": verdict.valid,
        "violations": verdict.violations,
        "objective": rules["objective"],
        "value": verdict.value,
        "notices": notices,
        **_schedule_fields(instance, verdict.schedule),
        **added,
        **_timetable(verdict.schedule),
    }


def _timetable(schedule: Schedule | None) -> dict[str, Any]:
    return {"timetable": timetable_field(schedule)} if schedule else {}


def front_document(front: Front) -> dict[str, Any]:
    points = [as_document(point) for point in front.points]
    return {"format": FORMAT, "proven": front.proven, "points": points}


def _plant_fields(
    instance: Instance, schedule: Schedule | None, objective: str, late_cost: Number
) -> dict[str, Any]:
    """Return the fields that only some instances and rules call for."""
    plant, goals = instance.plant, read_goals(objective)
    fields: dict[str, Any] = {"no_idle": instance.no_idle}
    if instance.start_date:
        fields["start_date"] = date_text(instance.start_date)
    if instance.unit:
        fields["unit"] = instance.unit
    if instance.timezone:
        fields["timezone"] = instance.timezone
    begun = schedule and schedule.instance.plant.begun
    if schedule and begun:
        fields["now"] = plain(begun.now * schedule.instance.time_unit)
    if schedule and (schedule.own_starts or begun):
        fields["starts"] = schedule.starts.tolist()
    if late_cost:
        fields["late_cost"] = late_cost
    moves = schedule and schedule.instance.plant.moves
    if late_cost or plant.prices or plant.tariffs or plant.job_costs or moves:
        fields["cost_breakdown"] = schedule and {
            name: plain(cost) for name, cost in schedule.cost_totals(late_cost).items()
        }
    if plant.power:
        fields["kwh"] = schedule and schedule.kwh
    if plant.tariffs:
        fields["tariffs"] = True
    if plant.tariffs or plant.standby:
        fields["standby_kwh"] = schedule and schedule.standby_kwh
        fields["energy_use"] = schedule and list(map(asdict, energy_use(schedule)))
        fields["saving_by_waiting"] = schedule and plain(schedule.saving_by_waiting(late_cost))
    if plant.due or "tardiness" in goals:
        fields["tardiness"] = schedule and schedule.tardiness
        fields["late_jobs"] = schedule and [
            {"job": job + 1, "late": delay} for job, delay in schedule.late_jobs.items()
        ]
    if "flowtime" in goals:
        fields["flowtime"] = schedule and schedule.flowtime
    return fields


def _schedule_fields(instance: Instance, schedule: Schedule | None) -> dict[str, Any]:
    """Describe a schedule, with jobs counted from 1."""
    fields: dict[str, Any] = {
        fact: getattr(schedule, fact, None) for fact in ("cost", "makespan", "costs", "makespans")
    }
    fields["sequences"] = schedule and [[job + 1 for job in jobs] for jobs in schedule.sequences]
    for fact in ("weights", "job_names", "machine_names", "factory_names"):
        fields[fact] = getattr(instance, fact)
    return fields


def to_json(document: dict[str, Any]) -> str:
    """Write a key to a line: short enough to read, and long lists stay out of the way."""
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
