"""`dfsp.evaluate` and `dfsp.best_insertion`."""

import random
import runpy

import numpy as np
import pytest
from plants import OBJECTIVES, combinations_of_features, line_value, random_plant, times_in

import dfsp
from support import ROOT


@pytest.mark.parametrize(
    ("objective", "late_cost"), [*((objective, 0) for objective in OBJECTIVES), ("cost", 2.5)]
)
def test_they_equal_re_evaluation_in_any_plant(objective, late_cost):
    rng = random.Random(0)
    for features in list(combinations_of_features())[::4]:
        plant, _ = random_plant(features, objective, 0, jobs=11)
        instance, rules = dfsp.Instance(**plant), {"objective": objective, "late_cost": late_cost}
        for factory in list(range(instance.n_factories)) * 2:
            jobs = [j for j in rng.sample(range(11), 11) if times_in(plant, factory)[j] is not None]
            if not jobs:
                continue
            job, *line = jobs
            values = [
                float(line_value(plant, rules, factory, [*line[:k], job, *line[k:]]))
                for k in range(len(jobs))
            ]
            position = len(line) if values[-1] == min(values) else values.index(min(values))
            assert dfsp.best_insertion(instance, line, job, factory, **rules) == (
                position,
                min(values),
            )
            assert dfsp.evaluate(instance, np.array(jobs), factory, **rules) == values[0]
        assert dfsp.evaluate(instance, [], 0, objective) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 3],), "job 3 .* is unknown"),
        (([-1],), "is unknown"),
        (([1, 1],), "is repeated"),
        (([0, 1, 2, 0],), "more than the instance has"),
        (([0.5],), "whole numbers"),
        (([2], 1), "cannot be made in factory 1"),
        (([0], 2), "at most 1"),
        (([0], 0, "speed"), "unknown objective"),
    ],
)
def test_bad_lines_are_refused(arguments, cause):
    instance = dfsp.Instance([[[1], [2], [3]], [[1], [2], None]])
    with pytest.raises(dfsp.InputError, match=cause):
        dfsp.evaluate(instance, *arguments)


def test_the_example_enters_a_study_and_beats_the_thesis_ig(cli, tmp_path):
    function = f"{ROOT / 'examples/iterated_greedy.py'}:my_ig"
    cli("bench", "--suite=quick", "--methods=ig", "--function", function, "--out=study")
    summary = dfsp.summarise(dfsp.read_study(tmp_path / "study"))
    assert summary.loc["my_ig", "no_schedule"] == 0
    assert summary.loc["my_ig", "rpd"] < summary.loc["ig", "rpd"]


def test_each_late_cost_has_its_own_value():
    instance = dfsp.Instance([[5]], due=[2])
    assert [dfsp.evaluate(instance, [0], 0, "cost", late_cost=x) for x in (0, 2, 0)] == [5, 11, 5]


@pytest.mark.parametrize(("late_cost", "optimum"), [(0, 11988.1), (20, 12228.1)])
def test_the_example_solves_the_tile_maker(late_cost, optimum):
    my_ig = runpy.run_path(str(ROOT / "examples/iterated_greedy.py"))["my_ig"]
    tiles = dfsp.read(ROOT / "examples/tiles.xlsx")
    verdict = dfsp.check(tiles, my_ig(tiles, 0, late_cost=late_cost), late_cost=late_cost)
    assert (verdict.valid, verdict.value) == (True, optimum)
