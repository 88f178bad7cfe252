"""Nearly equal times, whose differences a solver's floating point could lose."""

import random

import pytest

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.bounds import relaxation
from dfsp.runtime.run import Run
from support import assert_proven, brute_force


def nearly_equal(size, seed):
    """Return times, weights and rules, with the deadline as early as can be met."""
    rng = random.Random(f"{size} {seed}")
    jobs, machines, spread = rng.randint(4, 7), rng.randint(1, 6), rng.choice([1, 9, 9, 1000])
    times = [[max(size - rng.randint(0, spread), 0) for _ in range(machines)] for _ in range(jobs)]
    weights = [rng.randint(1, 9) for _ in range(rng.randint(1, 3))]
    rules = {"objective": rng.choice(["cost", "makespan"]), "min_jobs": rng.choice([0, 1])}
    deadline = brute_force(times, weights, "makespan", rules["min_jobs"])
    return times, weights, rules | {"deadline": deadline}


@pytest.mark.parametrize("size", [10**power for power in range(11)] + [2**14, 2**14 + 1])
def test_no_bound_passes_the_optimum(size):
    for seed in range(5):
        times, weights, rules = nearly_equal(size, seed)
        instance, optimum = dfsp.Instance(times, weights), brute_force(times, weights, **rules)
        run = Run(Problem(instance, **rules), 60, 0, 1)
        relaxation.tighten(run, run.timer)
        assert 0.9 * optimum <= run.progress().lower_bound <= optimum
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
    met = dfsp.solve(instance, "search", iterations=8000, seed=1)
    run = Run(Problem(instance, deadline=45999999901), 5, 0, 1)
    relaxation.tighten(run, run.timer)
    assert 0 < run.progress().lower_bound <= met.value <= 45999999901
    assert dfsp.solve(instance, deadline=45999999901, time_limit=3).status != "infeasible"
