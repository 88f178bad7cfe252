"""Of the schedules with one value, the least late."""

import json
import random
from itertools import product

import pytest
from tied_plants import every_plan, tied_plant

import dfsp
from support import ROOT

TILES = ROOT / "examples/tiles.xlsx"
FEATURES = [
    (),
    ("flags",),
    ("flags", "deadline"),
    ("flags", "sites", "energy"),
    ("flags", "release", "setups", "energy", "deadline"),
]


@pytest.mark.parametrize("objective", ["cost", "makespan", "flowtime"])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_proven_value_has_the_least_tardiness_of_its_ties(method, objective):
    mattered = 0
    for features, seed in product(FEATURES, range(10)):
        plant, rules = tied_plant(features, objective, seed)
        plans = sorted(every_plan(plant, rules))
        result = dfsp.solve(dfsp.Instance(**plant), method, time_limit=120, **rules)
        if not plans:
            assert result.status == "infeasible"
            continue
        value, tardiness, _ = plans[0]
        assert (result.status, result.value, result.lower_bound) == ("optimal", value, value)
        assert result.schedule.tardiness == tardiness
        mattered += any(plan[0] == value and plan[1] > tardiness for plan in plans)
    assert mattered > 10


@pytest.mark.parametrize("objective", ["cost", "makespan", "flowtime"])
def test_the_proof_alone_breaks_ties_exactly(objective):
    """With no iterations, neither the search nor a swap can help."""
    for features, seed in product(FEATURES[:2], range(10, 30)):
        plant, rules = tied_plant(features, objective, seed)
        result = dfsp.solve(dfsp.Instance(**plant), time_limit=120, iterations=0, **rules)
        assert (result.value, result.schedule.tardiness) == min(every_plan(plant, rules))[:2]


@pytest.mark.parametrize("objective", ["cost", "makespan"])
def test_the_search_finds_the_least_late_of_a_few_jobs(objective):
    for features, seed in product(FEATURES[1::2], range(8)):
        plant, rules = tied_plant(features, objective, seed)
        result = dfsp.solve(dfsp.Instance(**plant), "search", iterations=3000, **rules)
        best = min(every_plan(plant, rules), default=(None, None))
        assert (result.value, result.schedule and result.schedule.tardiness) == best[:2]


@pytest.mark.parametrize("objective", ["cost", "makespan", "flowtime"])
def test_many_like_jobs_go_by_their_due_dates(objective):
    due = random.Random(0).sample(range(3, 43), 40)  # when the jobs end, in any order
    instance = dfsp.Instance([[1, 1, 1]] * 40, due=due)
    start = [list(range(40))]
    assert dfsp.check(instance, start).schedule.tardiness > 100
    result = dfsp.solve(instance, "search", objective, start=start, iterations=5000)
    assert result.value == dfsp.check(instance, start, objective).value
    assert result.schedule.tardiness == 0


@pytest.mark.parametrize("weight", [1.000000001, 999.000000001, 99999.000000001])
def test_costs_with_many_digits_are_neither_refused_nor_traded_for_lateness(weight):
    for seed in range(6):
        plant, _ = tied_plant(("flags",), "cost", seed)
        plant["weights"] = [weight, 1]
        plant["priorities"] = [0.001, 1000, 1, 50, 7]
        rules = {"objective": "cost", "min_jobs": 1}
        result = dfsp.solve(dfsp.Instance(**plant), time_limit=120)
        assert (result.value, result.schedule.tardiness) == min(every_plan(plant, rules))[:2]


@pytest.mark.parametrize("objective", ["cost", "makespan", "flowtime"])
@pytest.mark.parametrize("threads", [1, 2])
def test_iterations_and_the_seed_still_hold(objective, threads):
    instance = dfsp.generate(30, 4, 3, seed=1, max_time=5, features=["due"])
    options = {"seed": 3, "iterations": 200, "threads": threads}
    one, other = (dfsp.solve(instance, "search", objective, **options) for _ in range(2))
    assert one.schedule == other.schedule
    assert one.iterations <= one.parameters["iterations"] == 200
    start = dfsp.solve(instance, "neh", objective).schedule
    assert dfsp.solve(instance, "search", objective, start=start, iterations=0).schedule == start


def test_ctrl_c_while_ties_are_broken_keeps_the_best():
    # The start meets the bound, so all but the first moments go to the tie.
    due = [random.Random(job).randint(0, 100) for job in range(400)]
    instance = dfsp.Instance([[1, 1]] * 400, due=due, priorities=range(1, 401))
    start = [list(range(400))]

    def interrupt(now):
        assert now.value in (None, 401)
        if now.seconds > 1:
            raise KeyboardInterrupt

    result = dfsp.solve(instance, "search", time_limit=300, start=start, progress=interrupt)
    assert (result.stopped_by, result.status, result.value) == ("interrupt", "optimal", 401)
    assert result.schedule.tardiness < dfsp.Schedule(instance, start).tardiness


@pytest.mark.parametrize("method", [["auto"], ["exact"], ["search", "--iterations", 3000]])
def test_the_tile_maker_meets_its_deadline_with_no_late_job(cli, method):
    done = cli("solve", TILES, "--deadline", 54, "--json", "--method", *method)
    result = json.loads(done.stdout)
    assert (result["value"], result["makespan"], result["tardiness"]) == (12327, 54, 0)
    assert "--on-time" not in done.stderr


def test_late_jobs_come_with_a_note_of_what_to_do(cli):
    note = "2 jobs are late; --on-time forbids that, and --late-cost puts a cost on it"
    assert note in cli("solve", TILES).stderr
    assert "a higher --late-cost" in cli("solve", TILES, "--late-cost", 1).stderr
