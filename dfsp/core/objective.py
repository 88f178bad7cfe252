"""Every goal as one value for each line, in whole numbers.

A line is worth its factory's rate times its makespan, plus what its jobs cost there, plus each
job's late rate times how long after its due date it ends. `makespan` takes the largest of these
values, and the others their sum. `flowtime` is tardiness with each job due at its release. Where
energy is priced by the hour, `cost` also has each line's surcharge, of `core.energy`.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dfsp.core.arrays import Scaled, common_unit
from dfsp.core.energy import Rates, is_priced_by_time, shifted
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray

OBJECTIVES = ("cost", "makespan", "tardiness", "flowtime")


def read_goals(objective: object) -> tuple[str, ...]:
    """Return an objective's goals in order, from text such as `tardiness,cost` or from a list."""
    names = objective.split(",") if isinstance(objective, str) else objective
    if not isinstance(names, list | tuple) or not names:
        names = [objective]
    goals = tuple(str(name).strip() for name in names)
    for goal in goals:
        if goal not in OBJECTIVES:
            raise InputError(
                f"unknown objective {goal!r:.40}; choose {', '.join(OBJECTIVES)}, or several in "
                "order, as in tardiness,cost"
            )
        if goals.count(goal) > 1:
            raise InputError(f"the objective names {goal} twice")
    return goals


def default_objective(instance: Instance) -> str:
    """Due dates come first. Then comes the cost if anything has one, and else the makespan."""
    plant = instance.plant
    priced = [plant.prices, plant.job_costs]
    has_cost = (
        (instance.has_weights and any(instance.rates))
        or any(part is not None and part.counts.any() for part in priced)
        or plant.tariffs is not None
        or plant.moves is not None
    )
    goal = "cost" if has_cost else "makespan"
    return goal if plant.due is None else f"tardiness,{goal}"


class Lateness(NamedTuple):
    """A job that ends at tick t adds `rates * max(t * steps - due, 0)`."""

    rates: IntArray
    due: IntArray
    steps: int  # in a tick: due dates may be finer than the times


class Terms(NamedTuple):
    unit: Fraction
    rates: tuple[int, ...]
    job_costs: IntArray | None = None  # [job, factory]
    lateness: Lateness | None = None


def terms_of(instance: Instance, objective: str, late_cost: Fraction) -> Terms:
    factories = instance.n_factories
    if objective == "makespan":
        return Terms(instance.time_unit, (1,) * factories)
    if objective == "flowtime":
        release, ones = instance.plant.release, np.ones(instance.n_jobs, dtype=np.int64)
        lateness = Lateness(ones, 0 * ones if release is None else release, 1)
        return Terms(instance.time_unit, (0,) * factories, None, lateness)

    for_cost = objective == "cost"
    per_tick = Scaled(np.array(instance.rates) * for_cost, instance.time_unit * instance.rate_unit)
    making = _making_costs(instance) if for_cost else []
    late = _late_rates(instance, late_cost if for_cost else Fraction(1))
    parts = [*making, *([late[0]] if late else [])]
    if for_cost and is_priced_by_time(instance):  # so that the unit suits the surcharge too
        parts.append(Scaled(np.ones(1, np.int64), Rates.of(instance).unit))
    if not parts:
        return Terms(per_tick.unit, tuple(per_tick.counts.tolist()))
    unit = common_unit(part.unit for part in (per_tick, *parts) if part.counts.any())
    return Terms(
        unit,
        tuple(per_tick.in_units_of(unit).tolist()),
        np.sum([part.in_units_of(unit) for part in making], axis=0) if making else None,
        late and Lateness(late[0].in_units_of(unit), *late[1:]),
    )


def _making_costs(instance: Instance) -> list[Scaled]:
    plant = instance.plant
    parts = [] if plant.job_costs is None else [plant.job_costs]
    if plant.moves is not None:
        parts.append(Scaled(plant.moves.table(instance.n_factories), plant.moves.cost))
    if is_priced_by_time(instance):
        costs, unit = Rates.of(instance).at_least_price(instance)
        parts.append(Scaled(shifted(costs), unit))
    elif plant.prices is not None and (energy := instance.energy()) is not None:
        prices = plant.prices
        parts.append(
            Scaled.of(energy.counts.astype(object) * prices.counts, energy.unit * prices.unit)
        )
    return [part for part in parts if part.counts.any()]


def _late_rates(instance: Instance, late_cost: Fraction) -> tuple[Scaled, IntArray, int] | None:
    """Return what a step of each job's delay costs, its due date in steps, and a tick's steps."""
    plant = instance.plant
    if plant.due is None or plant.has_due is None or not late_cost:
        return None
    step = common_unit([instance.time_unit, plant.due.unit * bool(plant.due.counts.any())])
    priorities = plant.priorities or Scaled(np.ones(instance.n_jobs, dtype=np.int64), Fraction(1))
    rates = Scaled(priorities.counts * plant.has_due, priorities.unit * step * late_cost)
    if not rates.counts.any():
        return None
    return rates, plant.due.in_units_of(step), int(instance.time_unit / step)
