"""Where factories share the load: the proof on short lines, the Lagrangian bound, the search."""

import random
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.bounds import lagrangian
from dfsp.models.bounds.quick import quick_bound
from dfsp.models.exact import proof
from dfsp.models.exact.cover import find_cover
from dfsp.models.exact.evaluator import Evaluator
from dfsp.models.exact.kinds import kind_of
from dfsp.models.exact.short_lines import lines_within
from dfsp.runtime.budget import Timer
from dfsp.runtime.tuning.proofs import Proof
from dfsp.runtime.tuning.search import SharedLoad
from dfsp.solving.preparation import wait_for
from support import (
    assert_proven,
    brute_force,
    nearly_equal,
    random_times,
    span,
    tiny_mixed_problems,
    tiny_problems,
)


def on_short_lines(instance, **options):
    """Solve by `exact`, with the sparse proof for whatever it is given."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "_may_have_short_lines", lambda _: True)
        patch.setattr(Proof, "LONGEST_SHORT_LINE", np.inf)
        patch.setattr(proof.dense, "prove", None)
        return dfsp.solve(instance, "exact", **options)


@settings(max_examples=150)
@given(tiny_problems(most_jobs=7), st.sampled_from([1, 3]))
def test_the_sparse_proof_equals_brute_force_from_any_incumbent(problem, threads):
    times, weights, rules = problem
    instance, optimum = dfsp.Instance(times, weights), brute_force(times, weights, **rules)
    dealt_in_turn = [range(f, len(times), len(weights)) for f in range(len(weights))]
    for start in (dealt_in_turn, "none"):
        assert_proven(on_short_lines(instance, start=start, threads=threads, **rules), optimum)


@settings(max_examples=150)
@given(tiny_mixed_problems())
def test_the_sparse_proof_holds_with_any_machines_no_idle(problem):
    instance, rules, optimum = problem
    assert_proven(on_short_lines(instance, start="none", **rules), optimum)


@pytest.mark.parametrize("size", [10**power for power in range(0, 11, 2)])
def test_the_sparse_proof_tells_nearly_equal_times_apart(size):
    for seed in range(4):
        times, weights, rules = nearly_equal(size, seed)
        result = on_short_lines(dfsp.Instance(times, weights), start="none", **rules)
        assert_proven(result, brute_force(times, weights, **rules))


@pytest.mark.parametrize("seed", range(8))
def test_both_proofs_agree_beyond_brute_force(seed):
    rng = random.Random(seed)
    weights = [rng.randint(1, 4) for _ in range(rng.randint(3, 6))]
    no_idle = [seed % 2 == 0 or rng.random() < 0.3 for _ in range(6)]
    instance = dfsp.Instance(random_times(12, 6, seed, high=99), weights, no_idle=no_idle)
    earliest = dfsp.solve(instance, "exact", "makespan").value
    for rules in ({"objective": "makespan"}, {"deadline": earliest * 1.1, "min_jobs": seed % 3}):
        by_tables = dfsp.solve(instance, "exact", **rules)
        assert_proven(on_short_lines(instance, start="neh", **rules), by_tables.value)


@pytest.mark.parametrize("no_idle", [[True] * 3, [False] * 3, [False, True, False]])
def test_every_set_that_fits_is_listed_even_if_one_within_it_does_not(no_idle):
    # The last job shortens a no-idle line of the first two, by keeping its middle machine busy.
    times = [[3, 1, 3], [3, 1, 3], *random_times(3, 3, 1, 9), [0, 2, 0]]
    problem = Problem(dfsp.Instance(times, [1, 1], no_idle=no_idle), "makespan", min_jobs=0)
    least = {
        sum(1 << job for job in jobs): min(
            span([times[job] for job in order], no_idle) for order in permutations(jobs)
        )
        for size in range(7)
        for jobs in combinations(range(6), size)
    }
    assert (least[0b100011] < least[0b11]) == any(no_idle)
    evaluator = Evaluator(lambda: kind_of(problem.instance).make_tree(problem.instance), 1)
    for horizon in sorted(set(least.values())):
        lines = lines_within(problem, horizon, evaluator, 100, Timer().flag)
        assert sorted(lines.subsets) == sorted(s for s in least if least[s] <= horizon)
        for subset, lower, upper in zip(lines.subsets, lines.lower, lines.upper, strict=True):
            assert lower <= least[subset] <= upper <= horizon


@pytest.mark.parametrize("seed", range(30))
def test_a_cover_is_found_just_when_there_is_one_within_the_budget(seed, engine):
    rng, stop = np.random.default_rng(seed), Timer().flag
    columns = rng.integers(1, 16, 14), rng.integers(0, 2, 14), rng.integers(0, 9, 14)
    groups = [(2, int(rng.choice([-1, 0, 4]))), (1, int(rng.choice([-1, 3])))]
    options = [
        [(subset, cost) for subset, own, cost in zip(*columns, strict=True) if own == group]
        + [(0, groups[group][1])] * (groups[group][1] >= 0)
        for group in (0, 0, 1)
    ]
    costs = [
        a[1] + b[1] + c[1]
        for a, b, c in product(*options)
        if a[0] + b[0] + c[0] == a[0] | b[0] | c[0] == 15
    ]
    least = min(costs, default=99)
    assert find_cover(4, columns, groups, least - 1, stop) is None
    if costs:
        assert sum(columns[0][find_cover(4, columns, groups, least, stop)]) == 15


@pytest.mark.parametrize(
    ("name", "factories", "optimum"), [("ta001", 3, 611), ("ta011", 5, 867), ("ta021", 7, 1493)]
)
def test_twenty_jobs_are_proven_in_several_factories(name, factories, optimum):
    result = dfsp.solve(dfsp.read(name, [1] * factories), "exact", "makespan", 200, threads=2)
    assert_proven(result, optimum)


def lagrangian_bound(problem):
    """Return the highest of all its bounds, with no incumbent to cap one that is too high."""
    wait_for(lagrangian.needs(problem))
    bounds = [bound for _, bound in lagrangian.bounds_by_depth(problem, Timer(60))]
    return max(bounds) * problem.value_unit


@settings(max_examples=400)
@given(tiny_problems(most_jobs=7))
def test_the_lagrangian_bound_is_never_above_the_optimum(problem):
    times, weights, rules = problem
    problem = Problem(dfsp.Instance(times, weights), **rules)
    optimum = brute_force(times, weights, **rules)
    if optimum is not None and lagrangian.applies(problem):
        assert lagrangian_bound(problem) <= optimum


@pytest.mark.parametrize("size", [10**power for power in range(0, 11, 2)])
def test_the_lagrangian_bound_holds_with_huge_and_nearly_equal_times(size):
    for seed in range(6):
        alike, weights, rules = nearly_equal(size, seed)
        for times in (alike, random_times(6, 4, seed, high=size)):
            rules["deadline"] = brute_force(times, weights, "makespan", rules["min_jobs"])
            problem = Problem(dfsp.Instance(times, weights), **rules)
            if lagrangian.applies(problem):
                assert lagrangian_bound(problem) <= brute_force(times, weights, **rules)


@pytest.mark.parametrize("seed", range(6))
def test_the_lagrangian_bound_lies_between_the_quick_bound_and_the_optimum(seed):
    instance = dfsp.generate(14, 10, weights=[2, 3, 5][: 2 + seed % 2], seed=seed)
    earliest = dfsp.solve(instance, "exact", "makespan").value
    for rules in ({"objective": "makespan"}, {"deadline": int(earliest * 1.05)}):
        problem, optimum = Problem(instance, **rules), dfsp.solve(instance, "exact", **rules).value
        assert quick_bound(problem) < lagrangian_bound(problem) <= optimum


@pytest.mark.parametrize(
    "feature", [{"release": [0, 1, 2, 3]}, {"setups": np.ones((3, 4, 4), int)}]
)
def test_the_lagrangian_bound_is_off_where_its_formula_fails(feature):
    times = random_times(4, 3, 0)
    assert lagrangian.applies(Problem(dfsp.Instance(times, [1, 1])))
    assert not lagrangian.applies(Problem(dfsp.Instance(times, [1, 1], **feature)))


def test_lines_that_cannot_be_short_raise_the_lagrangian_bound():
    instance = dfsp.read("ta021", [1] * 5)
    free, even = (lagrangian_bound(Problem(instance, "makespan", min_jobs=n)) for n in (1, 4))
    assert free < even <= dfsp.solve(instance, "exact", "makespan", min_jobs=4).value


def test_auto_searches_very_many_jobs_and_builds_no_master_for_them():
    instance, start = dfsp.generate(66_000, 3, 3), [range(f, 66_000, 3) for f in range(3)]
    assert not lagrangian.applies(Problem(instance, "makespan"))
    assert dfsp.solve(instance, "auto", "makespan", 2, start=start).schedule


def test_the_sparse_proof_takes_a_huge_weight_beside_no_work():
    instance = dfsp.Instance([[0, 0]] * 13, [10**15, 1, 2])
    assert_proven(dfsp.solve(instance, "exact", deadline=5, start="none"), 0)


def test_auto_still_closes_a_narrow_gap_on_a_shared_load():
    assert dfsp.solve(dfsp.read("ta031", [3, 2]), "auto", "makespan", 120).status == "optimal"


@pytest.mark.parametrize("weights", [[2, 3, 5], [0, 1, 1, 4]])
def test_the_multipliers_lead_close_to_the_optimum(weights, monkeypatch):
    instance = dfsp.generate(12, 6, weights=weights, seed=3)
    earliest = dfsp.solve(instance, "exact", "makespan").value
    for rules in ({"objective": "makespan"}, {"deadline": int(earliest * 1.1)}):
        optimum = dfsp.solve(instance, "exact", **rules).value
        monkeypatch.setattr(SharedLoad, "FEWEST_JOBS", 1)
        assert SharedLoad.wants_multipliers(Problem(instance, **rules))
        assert dfsp.solve(instance, "search", iterations=30_000, **rules).value <= 1.002 * optimum


def test_the_multipliers_give_the_same_plan_each_time_on_several_threads():
    instance, rules = dfsp.read("ta041", [2, 3, 5]), {"deadline": 1705, "threads": 3}
    one, again = (dfsp.solve(instance, "search", iterations=9000, **rules) for _ in range(2))
    assert one.schedule
    assert str(one.schedule) == str(again.schedule)
