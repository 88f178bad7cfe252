"""The linear program on a bottleneck, against optima with every feature that could break it."""

import random

import plants
import priced
import pytest
from ticks import with_closures

import dfsp
from dfsp.core.problem import Problem
from dfsp.core.waiting import with_room_to_wait
from dfsp.models.bounds import bottleneck
from dfsp.models.bounds.quick import quick_bound
from dfsp.runtime.budget import Timer
from dfsp.runtime.tuning.proofs import Bottleneck


@pytest.fixture(autouse=True)
def every_machine(monkeypatch):
    monkeypatch.setattr(Bottleneck, "LIKELY_LOAD", 0)
    monkeypatch.setattr(Bottleneck, "MOST_MACHINES", 9)


def bounds(problem, plan):
    """Return this bound and the quick one, as the library shows numbers."""
    problem = with_room_to_wait(problem)
    own = max(bottleneck.bounds_by_machine(problem, plan, Timer()))
    return float(problem.shown(own)), float(problem.shown(quick_bound(problem)))


def assert_valid_and_often_higher(results, share):
    higher = 0
    for result in results:
        instance = result.schedule.instance
        rules = {key: getattr(result, key) for key in Problem(instance, min_jobs=0).rules}
        problem = Problem(instance, **rules)
        assert result.status == "optimal"
        if bottleneck.applies(problem):
            own, quick = bounds(problem, result.schedule.sequences)
            assert own <= result.value
            higher += own > quick
    assert higher > share * len(results)


def solved(cases):
    results = (dfsp.solve(dfsp.Instance(**plant), "exact", **rules) for plant, rules in cases)
    return [result for result in results if result.schedule]


def tiny_plants(objective, closing):
    for seed, features in enumerate(plants.combinations_of_features()):
        case = plants.random_plant(features, objective, seed, jobs=seed % 4 + 3)
        yield with_closures(*case, seed) if closing else case


@pytest.mark.parametrize("closing", [False, True])
@pytest.mark.parametrize("objective", ["cost", "tardiness", "flowtime"])
def test_it_is_never_above_the_optimum(objective, closing, monkeypatch):
    monkeypatch.setattr(Bottleneck, "PERIODS", 5 if closing else 24)
    monkeypatch.setattr(Bottleneck, "SAMPLE", 3 if closing else 9)
    assert_valid_and_often_higher(solved(tiny_plants(objective, closing)), 0.02)


def test_nor_with_tariffs():
    assert_valid_and_often_higher(solved(priced.some_plants(150, "bound", jobs=4)), 0.2)


def test_nor_with_begun_work():
    rng, cases = random.Random(0), list(tiny_plants("cost", closing=True))[::2]
    results = solved([*cases, *priced.some_plants(60, "begun", jobs=4)])
    replans = [
        dfsp.replan(
            old.instance, old, rng.randint(0, int(old.schedule.makespan) // 2), method="exact"
        )
        for old in results
    ]
    assert_valid_and_often_higher([new for new in replans if not new.pauses], 0.05)


def test_each_family_brings_a_setup():
    setups = [[[0, 5, 5], [5, 0, 5], [5, 5, 0]]]
    instance = dfsp.Instance([[2]] * 30, [3], families=[0, 1, 2] * 10, setups=setups)
    assert bounds(Problem(instance), [range(30)]) == (3 * (60 + 2 * 5), 3 * 60)
