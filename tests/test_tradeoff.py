import json

import pytest
from hypothesis import given, settings
from tied_plants import every_plan, tied_plant

import dfsp
from support import ROOT, all_spans, cost, tiny_problems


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


@pytest.mark.parametrize("lateness", [{}, {"late_cost": 1.5}, {"on_time": True}])
def test_a_front_with_due_dates_equals_brute_force(lateness):
    for seed in range(16):
        plant, _ = tied_plant(("flags", "energy") if seed % 2 else (), "cost", seed)
        if "on_time" in lateness:
            plant["due"] = [due + 4 for due in plant["due"]]
        expected = []
        plans = every_plan(plant, {"objective": "cost", "min_jobs": 0, **lateness})
        for point in sorted((finish, value, tardiness) for value, tardiness, finish in plans):
            if not expected or point[1] < expected[-1][1]:
                expected.append(point)
        front = dfsp.tradeoff(dfsp.Instance(**plant), 120, min_jobs=0, **lateness)
        assert front.proven
        assert [(p.deadline, p.value, p.schedule.tardiness) for p in front.points] == expected
        assert all(point.status == "optimal" for point in front.points)


def test_the_command_prices_or_forbids_lateness(cli, tmp_path):
    tiles = ROOT / "examples/tiles.xlsx"
    assert "--on-time forbids that, and --late-cost" in cli("tradeoff", tiles).stderr

    points = json.loads(cli("tradeoff", tiles, "--on-time", "--json").stdout)["points"]
    assert {(point["on_time"], point["tardiness"]) for point in points} == {(True, 0)}
    assert points[-1]["value"] == 12327

    done = cli("tradeoff", tiles, "--late-cost", 20, "--out", "plans", "--plot", "front.svg")
    rows = [line.split() for line in done.stdout.splitlines() if " optimal " in line]
    assert rows[-1][2:4] == ["12228.10", "+0.0%"]  # 11988.1, and 12 hours late
    assert "20 per unit of tardiness" in done.stdout
    assert "20 per unit of tardiness" in (tmp_path / "front.svg").read_text()
    checked = cli("check", tiles, f"plans/plan-{len(rows)}.json", "--json")
    assert json.loads(checked.stdout)["value"] == 12228.1


def test_due_dates_that_cannot_be_met_leave_no_front(cli, tmp_path):
    dfsp.write(dfsp.Instance([[2, 2], [2, 2]], due=[4, 4]), tmp_path / "tight.json")
    done = cli("tradeoff", "tight.json", "--on-time", code=1)
    assert "No plan can meet every due date" in done.stdout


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
