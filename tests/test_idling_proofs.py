"""Proofs and bounds on lines where only some machines are no-idle."""

import random
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.bounds.quick import quick_bound
from dfsp.models.exact import proof
from dfsp.models.exact.branch_and_bound import best_sequence, evaluate_all, forget
from dfsp.models.exact.kinds import kind_of
from dfsp.runtime.budget import Timer
from dfsp.solving.preparation import wait_for
from support import (
    assert_proven,
    needs_shared,
    random_times,
    relaxed_bound,
    small_set,
    span,
    tiny_mixed_problems,
)


def dealt_in_turn(instance):
    return [range(f, instance.n_jobs, instance.n_factories) for f in range(instance.n_factories)]


@pytest.mark.parametrize("method", ["exact", "milp", "auto"])
@pytest.mark.parametrize(
    ("no_idle", "optimum"), [([0, 0, 0], 10), ([0, 1, 0], 12), ([1, 0, 1], 10)]
)
def test_a_no_idle_machine_in_the_middle_costs_time(method, no_idle, optimum):
    assert_proven(dfsp.solve(dfsp.Instance([[3, 1, 3]] * 2, no_idle=no_idle), method), optimum)


@settings(max_examples=300)
@given(tiny_mixed_problems())
def test_exact_equals_brute_force_from_any_incumbent(problem):
    instance, rules, optimum = problem
    for start in (dealt_in_turn(instance), "none"):
        assert_proven(dfsp.solve(instance, "exact", start=start, **rules), optimum)


@settings(max_examples=60)
@given(tiny_mixed_problems(most_jobs=5))
def test_milp_equals_brute_force_from_any_incumbent(problem):
    instance, rules, optimum = problem
    for start in (dealt_in_turn(instance), "none"):
        assert_proven(dfsp.solve(instance, "milp", warm_start=start, **rules), optimum)


@settings(max_examples=600)
@given(tiny_mixed_problems())
def test_the_quick_bound_is_never_above_the_optimum(problem):
    instance, rules, optimum = problem
    problem = Problem(instance, **rules)
    assert optimum is None or quick_bound(problem) * problem.value_unit <= optimum


def test_the_quick_bound_has_the_two_machine_bound_of_distant_machines():
    # Only the outer machines are busy, and Johnson's rule on them is exact.
    times = [[a, 0, 0, b] for a, b in random_times(7, 2, 5, high=99)]
    least = min(span(order, [False] * 4) for order in permutations(times))
    assert quick_bound(Problem(dfsp.Instance(times, no_idle=[False] * 4), "makespan")) == least


@settings(max_examples=50)
@given(tiny_mixed_problems(most_jobs=5))
def test_the_relaxations_rise_to_the_optimum_and_no_further(problem):
    instance, rules, optimum = problem
    assert relaxed_bound(Problem(instance, **rules)) == optimum


@pytest.mark.parametrize("share", [0, 0.3, 0.7])
@pytest.mark.parametrize(("machines", "high"), [(3, 2), (5, 99), (12, 99), (30, 9), (4, 10**10)])
def test_every_subset_is_bounded_and_evaluated_rightly(machines, high, share, engine):
    jobs, rng = 6 if engine == "compiled" else 4, random.Random(machines)
    times = random_times(jobs, machines, machines, high)
    times[0][0] = 1  # so that a tick is 1
    no_idle = [machine != 1 and rng.random() < share for machine in range(machines)]
    problem, stop = Problem(dfsp.Instance(times, no_idle=no_idle)), Timer().flag
    wait_for(proof.needs(problem))
    kind = kind_of(problem.instance)
    bounds, tree = kind.subset_bounds(problem.instance, stop), kind.make_tree(problem.instance)
    for subset in range(2**jobs):
        rows = [row for job, row in enumerate(times) if subset >> job & 1]
        least = min(span(order, no_idle) for order in permutations(rows))
        assert bounds[subset] <= least
        for cutoff in (least + 50, least, max(least - 2, 0)):
            forget(tree)
            subsets, cutoffs, found = (np.array([n]).data for n in (subset, cutoff, 0))
            evaluate_all(tree, subsets, cutoffs, found, stop)
            assert found[0] == min(least, cutoff + 1)
        sequence = best_sequence(tree, subset, least, stop)
        assert span([times[job] for job in sequence], no_idle) == least


@needs_shared
def test_exact_proves_a_sample_of_the_published_optima():
    for row, instance in list(small_set())[::11]:
        idling = dfsp.Instance(
            instance.times, instance.weights, no_idle=[False] * instance.n_machines
        )
        result = dfsp.solve(idling, "exact", "makespan", start=dealt_in_turn(idling))
        assert_proven(result, int(row["published_makespan_idle_allowed"]))
