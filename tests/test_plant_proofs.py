"""`exact`, `milp` and the bounds against brute force, on every combination of features."""

import random

import pytest
from plants import OBJECTIVES, combinations_of_features, line_value, optimum, random_plant

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.bounds.quick import quick_bound
from support import assert_proven


def cases(objective, seed, every=1):
    for features in list(combinations_of_features())[seed % every :: every]:
        plant, rules = random_plant(features, objective, seed)
        yield dfsp.Instance(**plant), rules, optimum(plant, rules)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_exact_equals_brute_force_and_no_bound_is_above_it(objective, seed):
    infeasible = 0
    for instance, rules, best in cases(objective, seed):
        problem = Problem(instance, **rules)
        assert best is None or float(quick_bound(problem) * problem.value_unit) <= best
        assert_proven(dfsp.solve(instance, "exact", start="none", **rules), best)
        infeasible += best is None
    assert 10 < infeasible < 90


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_milp_equals_brute_force(objective):
    for instance, rules, best in cases(objective, 2):
        assert_proven(dfsp.solve(instance, "milp", warm_start="none", **rules), best)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_checker_values_any_schedule_rightly(objective):
    rng = random.Random(0)
    for features in combinations_of_features():
        plant, rules = random_plant(features, objective, 3, jobs=7)
        instance, rules["min_jobs"] = dfsp.Instance(**plant), 0
        lines = [[] for _ in plant["weights"]]
        for job in rng.sample(range(7), 7):
            rng.choice(lines).append(job)
        values = [line_value(plant, rules, f, jobs) for f, jobs in enumerate(lines)]
        verdict = dfsp.check(instance, lines, **rules)
        assert verdict.valid == (None not in values)
        if verdict.valid:
            assert verdict.value == float((max if objective == "makespan" else sum)(values))


@pytest.mark.parametrize("method", ["exact", "milp", "auto"])
def test_a_setup_can_shorten_a_no_idle_line(method):
    setups = [[[0, length], [length, 0]] for length in (0, 2, 0)]
    assert_proven(dfsp.solve(dfsp.Instance([[3, 1, 3]] * 2, setups=setups), method), 10)


def test_too_many_digits_for_on_time_are_refused_before_the_run():
    times, due = [[10**7, 3], [5, 10**7 + 1]], ["10000008.000000001", None]
    with pytest.raises(dfsp.InputError, match="too many digits"):
        Problem(dfsp.Instance(times, due=due, priorities=[10**9, 1]), "makespan", on_time=True)
