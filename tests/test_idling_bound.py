"""The Lagrangian bound where machines may idle, against proven optima."""

import random

import pytest
from hypothesis import given, settings

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.bounds import lagrangian
from dfsp.models.bounds.quick import quick_bound
from dfsp.runtime.budget import Timer
from dfsp.solving.preparation import wait_for
from support import tiny_mixed_problems


def bound_of(problem):
    wait_for(lagrangian.needs(problem))
    return max((bound for _, bound in lagrangian.bounds_by_depth(problem, Timer())), default=0)


@settings(max_examples=150)
@given(tiny_mixed_problems())
def test_it_is_never_above_brute_force(case):
    instance, rules, optimum = case
    problem = Problem(instance, **rules)
    if lagrangian.applies(problem) and optimum is not None:
        assert bound_of(problem) * problem.value_unit <= optimum


@pytest.mark.parametrize("most", [99, 10**8])
def test_nor_above_a_proof_where_both_ends_of_each_line_count(most):
    rng, higher = random.Random(most), 0
    for seed in range(12):
        machines, factories = rng.randint(3, 8), rng.randint(1, 3)
        instance = dfsp.generate(12, machines, factories, seed=seed, max_time=most)
        flags = [machine != 1 and rng.random() < 0.2 for machine in range(machines)]
        rules = {"objective": rng.choice(["cost", "makespan", "makespan"]), "min_jobs": seed % 3}
        problem = Problem(instance.with_flags(flags), **rules)
        result, bound = dfsp.solve(problem.instance, "exact", **rules), bound_of(problem)
        assert result.status == "optimal"
        assert bound * problem.value_unit <= result.value
        higher += bound > quick_bound(problem)
    assert higher > 3
