"""How long it can pay to wait for cheaper energy. docs/tariffs.md has the reasons."""

from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from dfsp.core.arrays import Scaled
from dfsp.core.energy import Energy, price_steps
from dfsp.core.errors import InputError
from dfsp.core.hours import NEVER
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem

AnyProblem = TypeVar("AnyProblem", bound=Problem)


def with_room_to_wait(problem: AnyProblem) -> AnyProblem:
    """Return the problem with a horizon within which any sequences have their best timetable."""
    if problem.energy is None:
        return problem
    instance = problem.instance.lasting(0)
    base = replace(problem, instance=instance) if problem.instance.plant.until else problem
    assert base.energy is not None
    ends = [_last_finish(base, base.energy, factory) for factory in range(instance.n_factories)]
    try:
        roomy = replace(problem, instance=instance.lasting(max(ends)))
        _ = roomy.energy and roomy.energy.steps  # which refuses too many
    except InputError:
        if max(ends) <= instance.longest:
            raise
        raise _needs_deadline(instance, ends.index(max(ends)), "to finish soon") from None
    return roomy


def _needs_deadline(instance: Instance, factory: int, what: str) -> InputError:
    return InputError(
        f"factory {instance.factory_names[factory]!r:.40} has no reason {what}: at its "
        "cost per unit of time (its weight), it could go on waiting for cheaper energy; give a "
        "--deadline"
    )


def _last_finish(problem: Problem, energy: Energy, factory: int) -> int:
    instance, plant, tick = problem.instance, problem.instance.plant, problem.instance.time_unit
    limits, longest = [], instance.longest
    if problem.deadline is not None:
        limits.append(Fraction(problem.deadline) // tick)
    dated = plant.due is not None and plant.has_due is not None and plant.has_due.all()
    last_due = max(plant.due.exact()) // tick + 1 if plant.due is not None and dated else 0
    if dated and problem.on_time:
        limits.append(last_due)
    if problem.last_ticks is not None and max(problem.last_ticks) < NEVER:
        limits.append(max(problem.last_ticks))

    # The earliest timetable ends by `longest`, and no other saves more than all its surcharge.
    saving = energy.rates.widest_surcharge(factory) * energy.scale * longest
    rate, lateness = problem.rates[factory] - energy.gains[factory], problem.terms.lateness
    if rate > 0:
        limits.append(longest + saving // rate)
    if lateness is not None and (hurry := rate + int(lateness.rates.min()) * lateness.steps) > 0:
        limits += [max(longest, last_due) + saving // hurry] * bool(rate >= 0 and dated)
    if (settled := _settled_from(problem, energy, factory)) is not None:
        limits.append(settled)
    if not limits:
        raise _needs_deadline(instance, factory, "ever to finish")
    return min(limits)


def _settled_from(problem: Problem, energy: Energy, factory: int) -> int | None:
    """Once nothing changes any more, a moment in which all the machines stand can be cut out."""
    instance, plant = problem.instance, problem.instance.plant
    if plant.tariffs and (tariff := plant.tariffs[factory]) and tariff.repeats and tariff.grain():
        return None
    begins, prices, unit, _ = price_steps(instance, factory, 0)
    price = int(Scaled(prices[-1:], unit).in_units_of(energy.rates.price_unit)[0])
    last, standby = int(begins[-1]), sum(energy.standby.tolist())
    if problem.rates[factory] + standby * price < 0:
        return None
    if standby and price and plant.hours is not None:
        rotas = [plant.hours.rotas.distinct[n] for n in plant.hours.rotas.numbers[factory]]
        if any(rota.weekly for rota in rotas):
            return None
        ends = (end // instance.time_unit for rota in rotas for _, end in rota.breaks)
        last = max([last, *ends])
    if plant.hours is None:
        return last + instance.longest
    return instance.reaching(Scaled(np.array([last]), instance.time_unit)).longest
