"""What the compact model can take on."""

import math

import numpy as np

from dfsp.core.energy import Energy
from dfsp.core.errors import InputError, notices
from dfsp.core.problem import Problem
from dfsp.core.waiting import with_room_to_wait
from dfsp.models.milp.formulation import DEFAULT_SOLVER
from dfsp.models.milp.known_solvers import WIDE, trusted_range

MAX_COEFFICIENTS = 3_000_000
_LONGEST_LINE_IN_TIMES = 10  # how far the horizon may pass the longest time that is trusted
_PER_CLOSED_PERIOD = 8  # coefficients, for each operation
_PER_TICK = 4  # for each length of an operation, beside one for each tick of that


def positions(problem: Problem) -> int:
    """Return the most jobs that one factory can get."""
    return problem.instance.n_jobs - (problem.instance.n_factories - 1) * problem.min_jobs


def metered_machines(energy: Energy) -> list[tuple[int, int]]:
    """Return each machine and factory in which it matters when energy is drawn."""
    return [
        (i, f)
        for f, curves in enumerate(energy.curves)
        for i, (_, prices, _) in enumerate(curves)
        if energy.standby[i] or (energy.power[i] and (prices != energy.rates.least[f]).any())
    ]


def with_one_goal(problem: Problem, *, is_default: bool) -> Problem:
    """A model has one objective. Of goals that the user has not named, it takes the last."""
    goals = " and then ".join(problem.goals)
    if problem.earlier_goals and not is_default:
        raise InputError(f"a model has one goal, not {goals}; --method milp solves one for each")
    if problem.earlier_goals:
        notices.warning(
            "a model has one goal, so this one minimises the %s alone, where solve minimises %s; "
            "see --objective, --late-cost and --on-time",
            problem.objective,
            goals,
        )
    return problem.for_goal(problem.objective)


def require_buildable(problem: Problem) -> None:
    problem = with_room_to_wait(problem)
    instance, remedy = problem.instance, "use --method auto or search"
    if instance.plant.begun:
        raise InputError("the MILP does not handle begun work; use --method auto, search or exact")
    n, m, factories = instance.n_jobs, instance.n_machines, instance.n_factories
    k = positions(problem)
    coefficients = factories * n * ((m - 1) * k * k // 2 + 3 * k + math.comb(m, 2) * n // 2)
    if problem.features:
        families = 0 if instance.plant.family is None else len(set(instance.plant.family.tolist()))
        coefficients = factories * k * ((2 * m + 5) * n + (m + 2) * families**2)
        if (hours := instance.plant.hours) is not None:
            periods = [len(own.closed_within(0, problem.horizon)) for own in hours.distinct]
            coefficients += (
                _PER_CLOSED_PERIOD * k * int(np.take(periods, hours.rotas.numbers).sum())
            )
    if problem.energy:
        remedy = "give an earlier --deadline, or " + remedy
        for i, f in metered_machines(problem.energy):
            lengths = np.union1d(instance.ticks_in(f)[:, i], 0)
            coefficients += k * (problem.horizon + 1) * sum((lengths + _PER_TICK).tolist())
    if coefficients > MAX_COEFFICIENTS:
        raise InputError(
            f"the MILP for {n} jobs, {m} machines and {factories} factories is too large to build "
            f"({coefficients:,} coefficients; the limit is {MAX_COEFFICIENTS:,}); {remedy}"
        )


def require_provable(problem: Problem, solver: str | None = None) -> None:
    """Refuse numbers so large that the solver's proof might be false."""
    require_buildable(problem := with_room_to_wait(problem))
    instance, plant = problem.instance, problem.instance.plant
    durations = (instance.ticks, plant.factory_ticks, plant.setups)
    longest = max(int(ticks.max()) for ticks in durations if ticks is not None)
    highest = instance.longest * max(problem.rates)
    if problem.features:
        # The rows on lateness have the whole horizon as a coefficient.
        steps = problem.terms.lateness.steps if problem.terms.lateness else 1
        longest = max(longest, instance.longest * steps // _LONGEST_LINE_IN_TIMES)
        highest = problem.highest_value(instance.longest) // instance.n_factories
    if longest > WIDE.ticks or highest > WIDE.value:
        raise InputError(
            "the times and weights have too many digits for a MILP solver's proof to be trusted; "
            "round them, or use --method exact or auto, which prove in whole numbers"
        )
    trusted = trusted_range(solver or DEFAULT_SOLVER)
    if longest > trusted.ticks or highest > trusted.value:
        raise InputError(
            f"the times and weights have too many digits for a proof by {solver} to be trusted; "
            "round them, or choose the solver highs"
        )
