import json

from hypothesis import given, settings

import dfsp
from support import all_spans, cost, tiny_problems


def figures(front):
    return [(point.schedule.makespan, point.value) for point in front.points]


@settings(max_examples=60)
@given(tiny_problems())
def test_the_front_equals_brute_force(problem):
    times, weights, rules = problem
    expected = []
    for point in sorted(
        (max(s), cost(weights, s)) for s in all_spans(times, len(weights), rules["min_jobs"])
    ):
        if not expected or point[1] < expected[-1][1]:
            expected.append(point)
    front = dfsp.tradeoff(dfsp.Instance(times, weights), 120, min_jobs=rules["min_jobs"])
    assert front.proven
    assert figures(front) == expected
    assert {point.status for point in front.points} == {"optimal"}


def test_a_large_front_is_non_dominated_and_not_called_proven():
    front = dfsp.tradeoff(dfsp.read("ta041", [3, 2]), 2)
    finishes, costs = zip(*figures(front), strict=True)
    assert len(finishes) > 3
    assert list(finishes) == sorted(set(finishes))
    assert list(costs) == sorted(set(costs), reverse=True)
    assert not front.proven


def test_each_plan_can_be_exported_and_checked(cli, tmp_path):
    done = cli("tradeoff", "thesis-4.1", "--json", "--out", "plans", "--plot", "front.png")
    points = json.loads(done.stdout)["points"]
    assert points[-1]["value"] == 73
    assert len(list((tmp_path / "plans").iterdir())) == len(points)
    checked = json.loads(cli("check", "thesis-4.1", "plans/plan-1.json", "--json").stdout)
    assert checked["value"] == points[0]["value"]
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")


def test_the_front_is_whole_when_a_float_cannot_tell_its_finishes_apart():
    front = dfsp.tradeoff(dfsp.Instance([[10**15]] * 10 + [[1]], [1, 2]), 120, min_jobs=0)
    assert front.proven
    assert figures(front)[-2:] == [(10**16, 10**16 + 2), (10**16 + 1, 10**16 + 1)]
