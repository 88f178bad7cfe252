"""Nearly equal times, whose differences a solver's floating point could lose."""

import random

import pytest

import dfsp
from dfsp.core.problem import Problem
from support import assert_proven, brute_force, nearly_equal, relaxed_bound


@pytest.mark.parametrize("size", [10**power for power in range(11)] + [2**14, 2**14 + 1])
def test_no_bound_passes_the_optimum(size):
    for seed in range(5):
        times, weights, rules = nearly_equal(size, seed)
        instance, optimum = dfsp.Instance(times, weights), brute_force(times, weights, **rules)
        assert 0.9 * optimum <= relaxed_bound(Problem(instance, **rules)) <= optimum
        assert_proven(dfsp.solve(instance, "exact", start="none", **rules), optimum)


@pytest.mark.parametrize("size", [10**power for power in range(6)])
def test_milp_tells_the_earliest_deadline_from_one_tick_sooner(size):
    for seed in range(5):
        times, weights, rules = nearly_equal(size, seed)
        for deadline in (rules["deadline"], max(rules["deadline"] - 1, 0)):
            rules["deadline"] = deadline
            result = dfsp.solve(dfsp.Instance(times, weights), "milp", warm_start="none", **rules)
            assert_proven(result, brute_force(times, weights, **rules))


def test_a_deadline_that_can_be_met_is_not_called_infeasible():
    rng = random.Random(4)
    instance = dfsp.Instance([[10**9 - rng.randint(0, 9) for _ in range(12)] for _ in range(35)])
    met = dfsp.solve(instance, "search", "cost", iterations=8000, seed=1)
    assert 0 < relaxed_bound(Problem(instance, deadline=45999999901), 5) <= met.value <= 45999999901
    assert dfsp.solve(instance, deadline=45999999901, time_limit=3).status != "infeasible"
