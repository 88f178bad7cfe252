"""Goals in order, the default goal, and of the schedules that tie, the least late."""

import json
import random
from functools import cache
from itertools import permutations, product

import priced
import pytest
from plants import OBJECTIVES, line_value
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
        result = dfsp.solve(dfsp.Instance(**plant), time_limit=120, **rules)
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

    result = dfsp.solve(instance, "search", "cost", time_limit=300, start=start, progress=interrupt)
    assert (result.stopped_by, result.status, result.value) == ("interrupt", "optimal", 401)
    assert result.schedule.tardiness < dfsp.Schedule(instance, start).tardiness


def figures_by_brute_force(plant, rules, goals):
    """Return the least of every plan's figures, or None if no plan keeps the rules."""

    @cache
    def lines(factory, jobs):
        by_goal = [rules | {"objective": goal} for goal in goals]
        found = {
            tuple(line_value(plant, own, factory, o) for own in by_goal) for o in permutations(jobs)
        }
        return [line for line in found if None not in line]

    factories, found = range(len(plant["weights"])), []
    for homes in product(factories, repeat=len(plant["due"])):
        sets = [tuple(job for job, home in enumerate(homes) if home == f) for f in factories]
        if min(map(len, sets)) >= rules["min_jobs"]:
            for plan in product(*map(lines, factories, sets)):
                columns = zip(goals, zip(*plan, strict=True), strict=True)
                found.append(
                    [float(max(own) if g == "makespan" else sum(own)) for g, own in columns]
                )
    return min(found, default=None)


LISTS = [*permutations(OBJECTIVES, 2), *list(permutations(OBJECTIVES, 3))[::5], OBJECTIVES[::-1]]


@pytest.mark.parametrize("goals", LISTS, ids=",".join)
def test_goals_in_order_equal_brute_force(goals):
    for seed, features in enumerate(FEATURES):
        plant, rules = tied_plant(features, "cost" if "cost" in goals else "makespan", seed)
        best = figures_by_brute_force(plant, rules, goals)
        instance, rules = dfsp.Instance(**plant), rules | {"objective": goals}
        methods = ["auto", "exact"] + ["milp"] * (seed == 1 and len(goals) == 2)
        for method in methods:
            result = dfsp.solve(instance, method, time_limit=120, **rules)
            assert result.status == ("infeasible" if best is None else "optimal")
            if best is not None:
                assert [goal.value for goal in result.goals] == best
                assert [goal.lower_bound for goal in result.goals] == best
        for method, options in {"neh": {}, "search": {"iterations": 20}}.items():
            result = dfsp.solve(instance, method, **rules, **options)
            if result.schedule:
                found = [goal.value for goal in result.goals]
                assert found >= best if result.status == "feasible" else found == best
                assert result.goals[0].lower_bound <= best[0]


def test_due_dates_come_before_waiting_for_cheap_energy():
    waited = 0
    for plant, rules in priced.some_plants(25, "goals"):
        rules |= {"late_cost": 0, "on_time": False}
        instance = dfsp.Instance(**plant)
        result = dfsp.solve(instance, **rules | {"objective": "tardiness,cost"})
        dear = 10**4  # more than any of these plants can save by being late
        best = priced.optimum(plant, rules | {"late_cost": dear})
        if best is not None:
            assert result.status == "optimal"
            assert result.value + dear * result.schedule.tardiness == pytest.approx(best, abs=1e-6)
            waited += result.saving_by_waiting > 0
    assert waited > 5


@pytest.mark.parametrize(
    ("data", "options", "objective"),
    [
        ({}, {}, "makespan"),
        ({"factories": 2}, {}, "makespan"),
        ({"factories": 2, "power": [1, 2]}, {"deadline": 99}, "makespan"),
        ({"weights": [1, 1]}, {}, "cost"),
        ({"power": [1, 2], "prices": [1, 2]}, {}, "cost"),
        ({"job_costs": [[1, 2]] * 3}, {}, "cost"),
        ({"due": [4, None, 9]}, {}, "tardiness,makespan"),
        ({"due": [4, None, 9]}, {"on_time": False}, "tardiness,makespan"),
        ({"due": [4, None, 9], "weights": [2]}, {}, "tardiness,cost"),
        ({"due": [4, None, 9]}, {"late_cost": 3}, "cost"),
        ({"due": [40, None, 9]}, {"on_time": True}, "cost"),
        ({"due": [4, None, 9], "settings": {"late_cost": 3}}, {}, "cost"),
        ({"due": [4, None, 9]}, {"objective": " flowtime , cost"}, "flowtime,cost"),
    ],
)
def test_the_default_goal_follows_the_data_also_in_our_files(tmp_path, data, options, objective):
    instance = dfsp.Instance([[3, 1], [2, 2], [1, 4]], **data)
    assert dfsp.solve(instance, **options).objective == objective
    for suffix in ("json", "xlsx"):
        dfsp.write(instance, path := tmp_path / f"plant.{suffix}")
        assert dfsp.solve(dfsp.read(path), **options).objective == objective


@pytest.mark.parametrize("objective", ["", "cost,", "cost,cost", "cost,speed", 3, []])
def test_a_faulty_list_of_goals_is_refused(objective):
    with pytest.raises(dfsp.InputError, match="objective"):
        dfsp.solve(dfsp.Instance([[1]]), objective=objective)


def test_a_large_plant_gains_in_its_last_goal_at_no_loss_in_the_first():
    instance = dfsp.generate(40, 4, 3, seed=2, features=["due"])
    instance = dfsp.Instance(instance.times, instance.weights, due=[60, 80, *[None] * 38])
    least_late = dfsp.solve(instance, "search", "tardiness", iterations=500)
    both = dfsp.solve(instance, "search", iterations=1000)
    assert 0 < both.schedule.tardiness <= least_late.value
    assert both.value < 0.9 * least_late.schedule.cost
    assert both.iterations <= 1000
    assert both.schedule == dfsp.solve(instance, "search", iterations=1000).schedule


def test_a_stored_plan_keeps_its_goal(cli, tmp_path):
    cli("solve", TILES, "--objective", "cost", "--output", "cheap.json", "--output", "cheap.xlsx")
    cli("solve", TILES, "--output", "timely.json", "--output", "timely.xlsx")
    goals = {"cheap": ("cost", 11988.1), "timely": ("tardiness,cost", 12327)}
    for (name, expected), suffix in zip(goals.items(), ("xlsx", "json"), strict=True):
        plan = f"{name}.{suffix}"
        for command in (["check", plan], ["replan", plan, "--now=0"], ["solve", "--start", plan]):
            found = json.loads(cli(command[0], TILES, *command[1:], "--json").stdout)
            assert (found["objective"], found["value"]) == expected
    result = dfsp.read_result(tmp_path / "timely.json", dfsp.read(TILES))
    assert [(goal.name, goal.value) for goal in result.goals] == [("tardiness", 0), ("cost", 12327)]


@pytest.mark.parametrize("method", [["auto"], ["exact"], ["search", "--iterations", 3000]])
def test_the_tile_maker_meets_its_deadline_with_no_late_job(cli, method):
    done = cli("solve", TILES, "--objective=cost", "--deadline", 54, "--json", "--method", *method)
    result = json.loads(done.stdout)
    assert (result["value"], result["makespan"], result["tardiness"]) == (12327, 54, 0)
    assert "--on-time" not in done.stderr


def test_late_jobs_come_with_a_note_of_what_to_do(cli):
    note = "2 jobs are late; --on-time forbids that, and --late-cost puts a cost on it"
    done = cli("solve", TILES, "--objective=cost", "--json")
    assert note in done.stderr
    assert note in json.loads(done.stdout)["notices"]
    assert "a higher --late-cost" in cli("solve", TILES, "--late-cost", 1).stderr


@pytest.mark.parametrize("objective", [None, "flowtime,cost", "cost,tardiness"])
def test_a_large_priced_plant_gets_a_plan_that_waits_where_it_pays(objective):
    features = "due,energy,tariffs,standby,release,priorities,shifts"
    plant = dfsp.generate(60, 4, 2, seed=9, features=features).with_flags([False] * 4)
    result = dfsp.solve(plant, objective=objective, iterations=20)
    assert result.status == "feasible"
    assert result.saving_by_waiting > 0


@pytest.mark.parametrize(
    ("source", "options", "objective"),
    [
        ("ta001_2", {}, "makespan"),
        ("ta001", {"factories": 2}, "makespan"),
        ("ta001_2", {"weights": [3, 2]}, "cost"),
        ("thesis-3.1", {}, "cost"),
    ],
)
def test_a_built_in_instance_has_a_cost_only_if_it_has_weights(source, options, objective):
    result = dfsp.solve(dfsp.read(source, **options), "neh")
    assert (result.objective, result.instance.n_factories) == (objective, 2)
