"""Our proven optima and best known values for the suites. `scripts/references.py` makes them."""

import hashlib
import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.problem import Problem

FORMAT = 1
FILE_NAME = "references.json"


class Reference(NamedTuple):
    instance: str
    objective: str
    value: int
    lower_bound: int
    sequences: str
    command: str  # recomputes it


def content_key(problem: Problem) -> str:
    """Identify a problem by its numbers and rules alone. Studies store it: never change it."""
    instance = problem.instance
    facts: tuple[object, ...] = (
        instance.ticks.shape,
        instance.time_unit,
        problem.rates,
        problem.value_unit,
        problem.objective,
        problem.min_jobs,
        problem.deadline,
    )
    if not all(instance.no_idle):
        facts += (instance.no_idle,)
    if problem.features:
        plant, (_, _, job_costs, lateness) = instance.plant, problem.terms
        arrays = plant.factory_ticks, plant.eligible, plant.release, plant.setups, plant.family
        facts += tuple(map(_digest, (*arrays, job_costs, problem.latest, *(lateness or ()))))
    if instance.plant.hours is not None:
        facts += instance.plant.hours.facts()
    if instance.plant.pins is not None:
        facts += tuple(instance.plant.pins)
    if problem.energy:
        plant, rates = instance.plant, problem.energy.rates
        facts += (*map(_digest, rates[:3]), rates.unit)
        facts += tuple(tariff and tariff.facts() for tariff in plant.tariffs or ())
    text = "|".join(map(str, facts)).encode()
    return hashlib.sha256(text + instance.ticks.astype("<i8").tobytes()).hexdigest()[:24]


def _digest(numbers: Any) -> str:
    return (
        "" if numbers is None else hashlib.sha256(np.asarray(numbers, "<i8").tobytes()).hexdigest()
    )


@cache
def shipped() -> dict[str, Reference]:
    """Return the references by their problem's `content_key`."""
    document = json.loads(files("dfsp.instances").joinpath(FILE_NAME).read_text(encoding="utf-8"))
    return {key: Reference(**fields) for key, fields in document["references"].items()}
