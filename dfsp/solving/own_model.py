"""The MILP in the user's hands: build it, add constraints, and solve it."""

import pickle
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import cloudpickle
import pyomo.environ as pyo

from dfsp.core.errors import InputError
from dfsp.core.evaluation import evaluate
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Progress, Result
from dfsp.core.waiting import with_room_to_wait
from dfsp.models.milp import compact
from dfsp.models.milp.formulation import DEFAULT_SOLVER, Formulation, Reading, Timetable
from dfsp.models.milp.grid import Grid
from dfsp.models.milp.remote import ask_solver
from dfsp.models.milp.size import require_provable, with_one_goal
from dfsp.models.milp.solve import proven_bound, why_it_stopped
from dfsp.models.reductions import limits_within, widest_limits
from dfsp.models.symmetry import dealt, falling_order
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import BriefSearch
from dfsp.runtime.tuning.proofs import Highs
from dfsp.solving.goals.standing import conclude
from dfsp.solving.methods import METHODS
from dfsp.solving.options import NO_LIMIT, VALIDATORS, seconds
from dfsp.solving.solve import solve
from dfsp.solving.starts import checked_start
from dfsp.solving.supervision import start_run


class _Origin(NamedTuple):
    problem: Problem
    cutoff: int | None  # the model may lack any schedule that is worth more
    objective: str  # as it was built


def build_model(
    instance: Instance,
    objective: str | None = None,
    start: Any = None,
    *,
    min_jobs: int = 1,
    deadline: Number | None = None,
    late_cost: Number | None = None,
    on_time: bool | None = None,
    break_symmetry: bool = False,
    reduce: bool = False,
) -> pyo.ConcreteModel:
    """Return the problem as a Pyomo model, to which you can add variables and constraints.

    Everything counts from 0. `model.J`, `model.F` and `model.K` are the jobs, the factories and
    the positions. `model.y[j, f]` is 1 if job j is in factory f, and `model.x[j, k, f]` if it is
    at position k there. `model.C[f]` is when factory f finishes, in the instance's units.

    Args:
        instance, objective, min_jobs, deadline, late_cost, on_time: As in `solve`.
        start: A heuristic's name, a result or a schedule, which the solver is given to begin with.
        break_symmetry: Order the factories that could trade their lines. This is faster, but wrong
            if your constraints tell those factories apart.
        reduce: Drop what no schedule as good as the start can use. This is faster, but if your
            constraints allow no such schedule, the status is `unknown`.
    """
    problem = Problem.of(instance, objective, min_jobs, deadline, late_cost, on_time)
    problem = with_one_goal(problem, is_default=objective is None)
    require_provable(problem := with_room_to_wait(problem))
    if isinstance(start, str):
        METHODS["milp"].settings({"warm_start": start}, problem)
        limit = BriefSearch.SECONDS_FOR_A_MODEL if start == "search" else None
        rules = problem.rules
        start = (
            None if start == "none" else solve(instance, start, time_limit=limit, **rules).schedule
        )
    first: Timetable | None = None
    if start is not None:
        given = checked_start(problem, start)
        own = problem.energy and given.own_starts and given.instance.time_unit == instance.time_unit
        lines = dealt(problem, given.sequences) if break_symmetry else given.sequences
        first = (
            lines,
            given.start_ticks if own and max(given.span_ticks) <= problem.horizon else None,
        )
    limits, cutoff = widest_limits(problem), None
    if reduce and first is not None:
        value, finish, overdue, _ = evaluate(problem, *first)
        if finish <= problem.horizon and not overdue:
            order = falling_order(problem) if break_symmetry else None
            limits, cutoff = limits_within(problem, value, order), value
    model = compact.build(problem, Grid(), limits, break_symmetry)
    if first is not None:
        compact.set_start(model, problem, first)

    in_ticks = model.C
    model.del_component(in_ticks)
    model.C_ticks = in_ticks
    model.C = pyo.Expression(model.F, rule=lambda _, f: float(instance.time_unit) * in_ticks[f])
    model._dfsp = _Origin(problem, cutoff, str(model.objective.expr))
    return model


def solve_model(
    model: pyo.ConcreteModel,
    time_limit: float | None = None,
    *,
    solver: str = DEFAULT_SOLVER,
    threads: int = 1,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a model from `build_model`, and leave the solution in its variables.

    The status and the bound are about the model with your constraints. The time limit is 60 s by
    default. The other arguments are as in `solve`.
    """
    origin = getattr(model, "_dfsp", None)
    if not isinstance(origin, _Origin):
        raise InputError(f"expected a model from dfsp.build_model, not {model!r:.40}")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if [(o.name, str(o.expr), o.is_minimizing()) for o in objectives] != [
        ("objective", origin.objective, True)
    ]:
        raise InputError("the model's objective has been changed, so its value cannot be checked")
    limit = seconds(
        METHODS["milp"].time_limit if time_limit is None else time_limit, "the time limit"
    )
    solver = VALIDATORS["solver"](solver, "solver")
    require_provable(origin.problem, solver)
    run = start_run(origin.problem, limit, seed, threads)
    with run.clock.paused():
        packed = cloudpickle.dumps(model)
    stopped_by = run.watch(lambda: _solve(run, model, packed, origin.cutoff, solver), progress)
    parameters = {"time_limit": None if limit == NO_LIMIT else limit, "solver": solver}
    return conclude(run, "milp", stopped_by, parameters)


def _solve(
    run: Run, model: pyo.ConcreteModel, packed: bytes, cutoff: int | None, solver: str
) -> str:
    problem = run.problem
    for report in ask_solver(
        partial(_formulate, problem, packed), run.timer, run.threads, run.seed, solver
    ):
        bound = proven_bound(report, problem)
        if report.solution is not None:
            (lines, starts), values = report.solution
            run.offer(lines, starts)
            if run.best is lines:
                for variable, value in zip(
                    model.component_data_objects(pyo.Var), values, strict=True
                ):
                    variable.set_value(value, skip_validation=True)
        if run.best is not None and bound > run.value:
            raise InputError(
                "the added constraints hold a line back behind its earliest timetable, and a "
                "schedule cannot show that; bound a finish only from above"
            )
        run.prove(bound if cutoff is None else min(bound, cutoff + 1))
    return why_it_stopped(run)


def _formulate(problem: Problem, packed: bytes) -> Formulation:
    model = pickle.loads(packed)
    variables = list(model.component_data_objects(pyo.Var))

    def solution(value: Reading) -> tuple[Any, list[float]]:
        values = [round(value(v)) if v.is_integer() else value(v) for v in variables]
        return compact.schedule(model, problem, value), values

    # HiGHS completes a partial start by a smaller MILP, and reports that one's bounds as its own.
    warm = all(v.value is not None for v in variables if v.is_integer())
    return Formulation(model, solution, warm, Highs.FOR_PROOFS)
