"""The network for factories of one machine, against trying every timetable, and against `exact`."""

import random

import numpy as np
import priced
import pytest

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.exact import flow, network
from dfsp.runtime.budget import Timer
from dfsp.solving.goals.standing import conclude
from dfsp.solving.supervision import start_run
from support import assert_proven


def by_flow(instance, rules):
    """Return what the network alone makes of a problem, once the checker has passed it."""
    run = start_run(Problem(instance, **rules), 60, 0, 1)
    flow.improve(run, run.timer)
    return conclude(run, "auto", "done", {})


def one_machine_plants(count, jobs):
    for plant, rules in priced.some_plants(count, "flow", jobs=jobs, machines=1):
        instance = dfsp.Instance(**plant)
        if network.applies(Problem(instance, **rules)):
            yield instance, rules, priced.optimum(plant, rules), plant


def parallel_machines(seed, jobs, factories, ticks):
    """Jobs of a few lengths, and factories of two kinds."""
    rng = random.Random(seed)
    prices = [rng.randint(1, 9) for _ in range(ticks)]
    tariffs = [[[t, (1 + f % 2) * p] for t, p in enumerate(prices)] for f in range(factories)]
    times = [[rng.randint(1, 5)] for _ in range(jobs)]
    return dfsp.Instance(
        times, [0] * factories, no_idle=[seed % 2 == 1], power=[1], tariffs=tariffs
    )


def test_the_cheapest_flow_equals_brute_force():
    proven = 0
    for instance, rules, best, plant in one_machine_plants(500, jobs=3):
        result = by_flow(instance, rules)
        if best is None:
            assert result.schedule is None
        elif "standby_power" in plant and "-" in str(plant.get("tariffs")):
            assert result.lower_bound <= best  # a path can earn by standing by after its last job
        else:
            assert_proven(result, best)
            proven += 1
    assert proven > 80


def test_any_duals_give_a_bound():
    rng, tried = np.random.default_rng(0), 0
    for instance, rules, best, _ in one_machine_plants(100, jobs=2):
        if best is not None:
            problem = start_run(Problem(instance, **rules), 60, 0, 1).problem
            net = network.Network(problem)
            arcs, totals = net.arcs(), net.totals()
            relaxed = flow._solved(arcs, totals, Timer(60), whole=False)
            duals = np.rint(relaxed.getSolution().row_dual).astype(np.int64)
            least, _ = flow._reduced_costs(arcs, totals, duals + rng.integers(-9, 9, net.rows), 1)
            assert problem.shown(least + net.fixed_cost) <= best
            tried += 1
    assert tried > 15


@pytest.mark.parametrize("min_jobs", [0, 1, 2])
def test_alike_jobs_and_factories_share_their_arcs(min_jobs):
    for seed in (0, 1, 6, 7):  # their linear programs fall short, so arcs must be added
        instance, rules = parallel_machines(seed, 8, 4, 8), {"deadline": 8, "min_jobs": min_jobs}
        best = dfsp.solve(instance, "exact", start="neh", **rules).value
        result = by_flow(instance, rules)
        assert result.lower_bound <= best
        if min_jobs < 2:
            assert_proven(result, best)


def test_auto_proves_a_plant_that_is_far_too_large_for_exact():
    result = dfsp.solve(parallel_machines(0, 120, 8, 60), time_limit=60, deadline=60)
    assert (result.status, result.stopped_by) == ("optimal", "bound")


def test_a_target_that_the_start_meets_leaves_the_flow_untried():
    instance = parallel_machines(0, 120, 8, 60)
    result = dfsp.solve(instance, time_limit=60, deadline=60, target=10**6)
    assert (result.status, result.stopped_by) == ("feasible", "target")


def test_very_large_costs_still_get_the_optimum_and_a_close_bound():
    tariff = [[tick, round(100_000 + 99_999.000001 * (tick * 7 % 5), 6)] for tick in range(14)]
    instance = dfsp.Instance(
        [[2], [3], [1], [3]], [0], no_idle=[False], power=[1], tariffs=[tariff]
    )
    best = dfsp.solve(instance, "exact", start="neh", deadline=14).value
    result = by_flow(instance, {"deadline": 14})
    assert 0.9 * best < result.lower_bound <= best == result.value
