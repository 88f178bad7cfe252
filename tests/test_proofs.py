"""`exact`, `auto` and the lower bounds."""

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
    brute_force,
    needs_shared,
    random_times,
    relaxed_bound,
    small_set,
    span,
    tiny_problems,
)


@settings(max_examples=300)
@given(tiny_problems(most_jobs=7))
def test_exact_equals_brute_force_from_any_incumbent(problem):
    times, weights, rules = problem
    instance, optimum = dfsp.Instance(times, weights), brute_force(times, weights, **rules)
    dealt_in_turn = [range(f, len(times), len(weights)) for f in range(len(weights))]
    for start in (dealt_in_turn, "none", "search"):
        assert_proven(dfsp.solve(instance, "exact", start=start, **rules), optimum)


@settings(max_examples=100)
@given(tiny_problems())
def test_auto_equals_brute_force(engine, problem):
    times, weights, rules = problem
    result = dfsp.solve(dfsp.Instance(times, weights), **rules)
    assert_proven(result, brute_force(times, weights, **rules))
    assert result.stopped_by == "bound"


@pytest.mark.parametrize(("name", "optimum"), [("thesis-3.1", 55), ("thesis-4.1", 73)])
def test_the_optima_of_the_thesis_examples(name, optimum):
    assert_proven(dfsp.solve(dfsp.read(name)), optimum)


@pytest.mark.parametrize(
    ("machines", "high"), [(1, 9), (2, 9), (3, 2), (5, 99), (12, 99), (30, 9), (4, 10**10)]
)
def test_every_subset_is_bounded_and_evaluated_rightly(machines, high, engine):
    jobs = 7 if engine == "compiled" else 5
    times = random_times(jobs, machines, machines, high)
    times[0][0] = 1  # so that a tick is 1
    problem, stop = Problem(dfsp.Instance(times)), Timer().flag
    wait_for(proof.needs(problem))
    kind = kind_of(problem.instance)
    bounds, tree = kind.subset_bounds(problem.instance, stop), kind.make_tree(problem.instance)
    for subset in range(2**jobs):
        least = min(
            map(span, permutations(row for job, row in enumerate(times) if subset >> job & 1))
        )
        assert bounds[subset] == least if machines <= 2 else bounds[subset] <= least
        for cutoff in (least + 50, least, max(least - 2, 0)):
            forget(tree)
            subsets, cutoffs, found = (np.array([n]).data for n in (subset, cutoff, 0))
            assert evaluate_all(tree, subsets, cutoffs, found, stop) == 1
            assert found[0] == min(least, cutoff + 1)
        assert span([times[job] for job in best_sequence(tree, subset, least, stop)]) == least


@settings(max_examples=1000)
@given(tiny_problems())
def test_the_quick_bound_is_never_above_the_optimum(problem):
    times, weights, rules = problem
    problem, optimum = (
        Problem(dfsp.Instance(times, weights), **rules),
        brute_force(times, weights, **rules),
    )
    assert optimum is None or quick_bound(problem) * problem.value_unit <= optimum


@settings(max_examples=60)
@given(tiny_problems(most_jobs=6))
def test_the_relaxations_rise_to_the_optimum_and_no_further(problem):
    times, weights, rules = problem
    bound = relaxed_bound(Problem(dfsp.Instance(times, weights), **rules))
    assert bound == brute_force(times, weights, **rules)


def test_the_relaxations_stay_valid_with_huge_numbers():
    times, weights = random_times(6, 4, 1, high=10**10), [3001, 2003]
    bound = relaxed_bound(Problem(dfsp.Instance(times, weights)))
    assert 0.999 < bound / brute_force(times, weights) <= 1


@needs_shared
@pytest.mark.parametrize(
    "column", ["optimal_cost", "optimal_cost_unit_weights", "optimal_makespan"]
)
def test_exact_proves_a_sample_of_the_reference_optima_from_a_poor_start(column):
    for row, instance in list(small_set())[::13]:
        if column != "optimal_cost":
            instance = dfsp.Instance(instance.times, factories=instance.n_factories)
        objective = "makespan" if column == "optimal_makespan" else "cost"
        assert_proven(dfsp.solve(instance, "exact", objective, start="r1"), int(row[column]))


def test_exact_leaves_a_valid_bound_when_time_or_memory_ends_it():
    instance = dfsp.read("ta021", [3, 2])
    late = dfsp.solve(instance, "exact", "makespan", time_limit=0.5)
    cramped = dfsp.solve(instance, "exact", "makespan", memory_limit=10)
    assert (late.stopped_by, cramped.stopped_by) == ("time", "memory")
    for result in (late, cramped):
        assert result.status == "feasible"
        assert 0 < result.lower_bound <= 2304 <= result.value


def test_auto_proves_fifty_jobs_by_its_relaxations():
    assert_proven(dfsp.solve(dfsp.read("ta031", [3, 2]), time_limit=120), 6333)


def test_a_deadline_with_more_digits_than_a_float_is_kept_exactly():
    instance = dfsp.Instance([["600000.000000001"], ["600000.000000003"]])
    assert dfsp.solve(instance, "neh", deadline="1200000.000000004").status == "optimal"
    assert dfsp.solve(instance, "neh", deadline="1200000.000000003").status == "infeasible"


def test_exact_needs_only_the_cheapest_of_very_many_factories():
    times, rules = random_times(5, 3, 0), {"min_jobs": 0, "deadline": 55}
    result = dfsp.solve(dfsp.Instance(times, range(500, 0, -1)), "exact", start="none", **rules)
    assert result.schedule is not None
    assert_proven(result, brute_force(times, [1, 2, 3, 4, 5], **rules))
