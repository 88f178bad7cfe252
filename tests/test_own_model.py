"""The model in users' hands, and what a start's value may rule out."""

from itertools import permutations, product

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings

import dfsp
from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Problem
from dfsp.models.reductions import limits_within
from dfsp.models.symmetry import dealt, falling_order
from support import SOLVERS, assert_proven, cost, span, tiny_mixed_problems

THESIS = dfsp.read("thesis-3.1")


def all_schedules(jobs, factories):
    for order in permutations(range(jobs)):
        for cuts in product(range(jobs + 1), repeat=factories - 1):
            if list(cuts) == sorted(cuts):
                yield [order[a:b] for a, b in zip((0, *cuts), (*cuts, jobs), strict=True)]


def best_of(instance, allowed):
    times = instance.times.tolist()
    schedules = (s for s in all_schedules(len(times), 2) if all(s) and allowed(s))
    return min(
        cost(instance.weights, [span([times[j] for j in line]) for line in s]) for s in schedules
    )


@pytest.mark.parametrize("start", [None, "neh"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_an_added_constraint_holds_though_the_start_breaks_it(solver, start):
    model = dfsp.build_model(THESIS, start=start)
    model.pinned = pyo.Constraint([1, 2], rule=lambda m, j: m.y[j, 0] == 1)
    result = dfsp.solve_model(model, solver=solver)
    assert_proven(result, best_of(THESIS, lambda s: {1, 2} <= set(s[0])))
    assert result.value > 55
    assert {1, 2} <= set(result.schedule.sequences[0])
    assert [j for j in model.J if model.y[j, 0].value] == sorted(result.schedule.sequences[0])


def test_no_symmetry_is_broken_unless_asked():
    instance = dfsp.Instance(THESIS.times, [1, 1])
    for asked, status in ((False, "optimal"), (True, "infeasible")):
        model = dfsp.build_model(instance, break_symmetry=asked)
        model.y[0, 1].fix(1)
        assert dfsp.solve_model(model).status == status


def test_a_reduced_model_never_claims_more_than_it_knows():
    model = dfsp.build_model(THESIS, start=dfsp.solve(THESIS), reduce=True, break_symmetry=True)
    assert_proven(dfsp.solve_model(model), 55)
    model.three = pyo.Constraint(expr=sum(model.y[j, 0] for j in model.J) >= 3)
    result = dfsp.solve_model(model)
    assert (result.status, result.lower_bound) == ("unknown", 56)


def test_finishes_are_in_the_instances_units():
    instance = dfsp.Instance(THESIS.times / 4, [3, 2])
    model = dfsp.build_model(instance)
    model.early = pyo.Constraint(expr=model.C[1] <= 3.5)
    times = instance.times.tolist()
    best = best_of(instance, lambda s: span([times[j] for j in s[1]]) <= 3.5)
    assert_proven(dfsp.solve_model(model), best)


def test_what_a_schedule_cannot_show_is_refused():
    model = dfsp.build_model(THESIS)
    model.late = pyo.Constraint(expr=model.C[0] >= 30)
    with pytest.raises(dfsp.InputError, match="hold a line back"):
        dfsp.solve_model(model)
    model = dfsp.build_model(THESIS)
    model.objective.expr = model.C[0]
    with pytest.raises(dfsp.InputError, match="objective has been changed"):
        dfsp.solve_model(model)
    with pytest.raises(dfsp.InputError, match="expected a model"):
        dfsp.solve_model(pyo.ConcreteModel())


@settings(max_examples=60)
@given(tiny_mixed_problems(most_jobs=4))
def test_the_limits_keep_every_schedule_within_the_cutoff(problem):
    instance, rules, _ = problem
    problem = Problem(instance, **rules)
    for schedule in list(all_schedules(instance.n_jobs, instance.n_factories))[::5]:
        lines = dealt(problem, schedule)
        value, finish, *_ = evaluate(problem, lines)
        if finish <= problem.horizon and min(map(len, lines)) >= problem.min_jobs:
            limits = limits_within(problem, value, falling_order(problem))
            for f, jobs in enumerate(lines):
                assert limits.fewest[f] <= len(jobs) <= limits.most[f]
                assert limits.allowed[list(jobs), f].all()
                assert (
                    span(instance.ticks[list(jobs)].tolist(), instance.no_idle) <= limits.finish[f]
                )
