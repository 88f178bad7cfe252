"""Replans and pins against brute force, and what must hold through a week of random events."""

import random
from dataclasses import replace

import plants
import pytest
import ticks
import weeks

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.bounds.quick import quick_bound
from support import assert_proven


def features_for(rng):
    return tuple(
        f for f in plants.FEATURES if rng.random() < (0.2 if f in ("on_time", "deadline") else 0.6)
    )


def first_plan(seed, jobs=None):
    """Return a plant, its rules, a plan that keeps them, and the random numbers for the rest."""
    for attempt in range(100):
        rng = random.Random(f"{seed} {attempt}")
        plant, rules = weeks.named_plant(
            features_for(rng), rng.choice(plants.OBJECTIVES), seed, jobs
        )
        if rules["objective"] != "tardiness" and rng.random() < 0.3:
            rules["objective"] = f"tardiness,{rules['objective']}"
        result = dfsp.solve(dfsp.Instance(**plant), rng.choice(["neh", "auto"]), **rules)
        if result.schedule:
            return plant, rules, result, rng
    raise AssertionError("no plan")


def some_moment(result, rng, since=0):
    return rng.randint(since, max(since, int(result.schedule.makespan * 0.7)))


def oracle(plant, result, today, now, freeze=0, **past):
    lines, table = weeks.lines_of(result.schedule), weeks.timetable_of(result.schedule)
    return weeks.Replan(plant, today, lines, table, now, freeze, **past)


def assert_best(new, expected, rules, move_cost=0):
    """Return the new plan's figures, which must be the best. Its pause comes last."""
    rules = rules | {"min_jobs": new.min_jobs}
    optima = expected.optima(rules, move_cost)
    if new.schedule is None:
        assert (new.status, None in optima) == ("infeasible", True)
        return None
    found = expected.figures_of(rules, new.schedule, move_cost)
    assert found[:-1] == tuple(goal.value for goal in new.goals)
    assert (new.status, new.lower_bound) == ("optimal", new.value)
    assert found[:-1] in [best and best[:-1] for best in optima]
    return found


@pytest.mark.parametrize("seed", range(120))
def test_a_replan_equals_brute_force(seed):
    plant, rules, old, rng = first_plan(seed, jobs=5)
    now, freeze = some_moment(old, rng), rng.choice([0, 0, 0, 4])
    move_cost = rng.choice([0, 3.5]) * ("cost" in rules["objective"])
    today = weeks.after_events(plant, weeks.timetable_of(old.schedule), now, rng)
    expected, instance = oracle(plant, old, today, now, freeze), dfsp.Instance(**today)
    options = {"freeze": freeze, "move_cost": move_cost}
    new = dfsp.replan(instance, old, now, method=("auto", "exact")[seed % 2], **options)
    best = assert_best(new, expected, rules, move_cost)
    quick = dfsp.replan(instance, old, now, method="search", iterations=30, **options)
    if quick.schedule and best:
        assert [goal.value for goal in quick.goals] >= list(best[:-1])
        assert quick.goals[0].lower_bound <= best[0]
    else:
        assert quick.schedule is None
        assert best is None or quick.status == "unknown"


def starved_plant(seed):
    """Return a plan, and a moment soon after its start at which every first machine breaks down."""
    rng = random.Random(seed)
    plant, rules = weeks.named_plant(
        ("setups", "energy")[: seed % 3], plants.OBJECTIVES[seed % 4], seed, 6
    )
    plant["no_idle"] = [rng.random() < 0.7 for _ in plant["no_idle"]]
    old, now = dfsp.solve(dfsp.Instance(**plant), "neh", **rules), rng.randint(4, 12)
    stop = {"start": now, "end": now + rng.randint(3, 15), "machine": "1"}
    return plant, rules, old, now, plant | {"breaks": [*plant.get("breaks", []), stop]}


def test_a_pause_outranks_no_goal_and_is_the_shortest_of_equal_plans():
    paused = 0
    for seed in range(60):
        plant, rules, old, now, today = starved_plant(seed)
        today["due"] = [None] * len(today["due"])  # or else lateness would break the tie first
        new = dfsp.replan(dfsp.Instance(**today), old, now)
        expected = oracle(plant, old, today, now)
        assert assert_best(new, expected, rules) in expected.optima(
            rules | {"min_jobs": new.min_jobs}
        )
        paused += bool(new.pauses)
    assert paused > 10


@pytest.mark.parametrize("seed", range(12))
def test_machine_code_and_the_interpreter_replan_alike(seed, engine):
    plant, rules, old, rng = first_plan(1000 + seed, jobs=5)
    now = some_moment(old, rng, 1)
    today = weeks.after_events(plant, weeks.timetable_of(old.schedule), now, rng)
    new = dfsp.replan(dfsp.Instance(**today), old, now)
    assert_best(new, oracle(plant, old, today, now), rules)


@pytest.mark.parametrize("seed", range(60))
def test_with_nothing_changed_a_plan_gets_better_or_stays(seed):
    plant, _, old, rng = first_plan(2000 + seed)
    now = some_moment(old, rng)
    # A plan with pauses and held work must be as steady as a first one.
    today = weeks.after_events(plant, weeks.timetable_of(old.schedule), now, rng)
    later = dfsp.replan(dfsp.Instance(**today), old, now, freeze=rng.choice([0, 5]))
    for plan, since in ((old, 0), (later, now)):
        if plan.schedule is None:
            continue
        for moment in (
            since,
            since + 0.5,
            some_moment(plan, rng, since),
            plan.schedule.makespan + since + 3,
        ):
            new = dfsp.replan(plan.instance, plan, moment)
            moves = plan.cost_breakdown.get("moves", 0)
            before = [goal.value - moves * (goal.name == "cost") for goal in plan.goals]
            after = [goal.value for goal in new.goals]
            assert after <= before
            pauses = [
                sum(p.end - max(p.start, moment) for p in r.pauses if p.end >= moment)
                for r in (new, plan)
            ]
            ties = (new.schedule.tardiness, pauses[0]), (plan.schedule.tardiness, pauses[1])
            if after == before and ties[0] == ties[1]:
                assert weeks.timetable_of(new.schedule) == weeks.timetable_of(plan.schedule)
                assert new.changes.moved + new.changes.reordered + new.changes.retimed == ()


def next_week(plant, table, now, rng):
    """Keep every row, add orders and release some late, and let a machine break down."""
    old = len(plant["due"])
    rows = [*range(old), *(rng.randrange(old) for _ in range(rng.randint(1, 3)))]
    today = weeks.with_rows(plant, rows)
    for row in range(old, len(rows)):
        today["job_names"][row] = f"R{now}-{row}"
        today["due"][row] = now + rng.randint(5, 30)
        today["release"][row] = rng.choice([None, None, now + rng.randint(0, 20)])
        if "families" in today:
            today["families"][row] = rng.randrange(2)
    if rng.random() < 0.5:
        start = now + rng.randint(0, 4)
        machine = str(rng.randint(1, len(plant["no_idle"])))
        today["breaks"] = [
            *plant.get("breaks", []),
            {"start": start, "end": start + 7, "machine": machine},
        ]
    return today


def without_finished(plant, table, now):
    last = len(plant["no_idle"]) - 1
    spans = [table.get((name, last), (now, now)) for name in plant["job_names"]]
    return weeks.with_rows(
        plant, [r for r, span in enumerate(spans) if span[0] >= now or span[1] > now]
    )


def three_week_plant(seed):
    """Setups are by family, since those after a deleted job are otherwise not known."""
    rng = random.Random(seed)
    features = "release", *(f for f in ("flags", "sites", "energy") if rng.random() < 0.6)
    plant, rules = weeks.named_plant(features, rng.choice(["cost", "cost", "makespan"]), seed, 3)
    if rng.random() < 0.6:
        plant["families"] = [rng.randrange(2) for _ in range(3)]
        plant["setups"] = [
            [[0, rng.randint(1, 5)], [rng.randint(1, 5), 0]] for _ in plant["no_idle"]
        ]
    if rng.random() < 0.4:
        rules["objective"] = f"tardiness,{rules['objective']}"
    return plant, rules, rng


@pytest.mark.parametrize("seed", range(60))
def test_three_weeks_have_the_same_best_plans_with_and_without_the_finished_orders(seed, tmp_path):
    plant, rules, rng = three_week_plant(seed)
    plan = tidy = dfsp.solve(dfsp.Instance(**plant), **rules)
    now, past, path = 0, {}, tmp_path / f"plan.{('json', 'xlsx')[seed % 2]}"
    for _ in range(2 if plan.schedule else 0):
        table = weeks.timetable_of(plan.schedule)
        starts = sorted(start for (_, machine), (start, _) in table.items() if machine == 0)
        now = max(now + 1, starts[-2] + rng.choice([1, 4, 10, 60]))
        today = next_week(plant, table, now, rng)
        new = dfsp.replan(dfsp.Instance(**today), plan, now)
        expected = oracle(plant, plan, today, now, **past)
        best = assert_best(new, expected, rules)
        times = weeks.timetable_of(new.schedule)
        assert {at: start for at, (start, _) in times.items() if start < now} == {
            at: start for at, (start, _) in table.items() if start < now
        }

        dfsp.write(tidy, path)
        tidy = dfsp.replan(dfsp.Instance(**without_finished(today, table, now)), path, now)
        lines = [
            [today["job_names"].index(name) for name in dict.fromkeys([*done, *line])]
            for done, line in zip(
                ([today["job_names"][job] for job in jobs] for jobs in expected.prefixes),
                weeks.lines_of(tidy.schedule),
                strict=True,
            )
        ]
        whole = dfsp.Schedule(new.schedule.instance, lines)
        assert weeks.timetable_of(tidy.schedule).items() <= weeks.timetable_of(whole).items()
        own = rules | {"min_jobs": new.min_jobs}
        assert (tidy.status, expected.figures_of(own, whole)[:-1]) == ("optimal", best[:-1])
        plant, plan = today, replace(new, schedule=whole)
        past = {"unpaid": expected.unpaid, "since": now}


@pytest.mark.parametrize("seed", range(45))
def test_no_begun_work_moves_in_a_week_of_events(seed, tmp_path):
    plant, _, plan, rng = first_plan(3000 + seed, jobs=7)
    now, options = (
        0,
        {"deadline": float("inf"), "on_time": False, "method": "search", "iterations": 5},
    )
    for day in range(4):
        now += rng.randint(0, 9)
        table, lines = weeks.timetable_of(plan.schedule), weeks.lines_of(plan.schedule)
        plant = weeks.after_events(plant, table, now, rng, most_jobs=8)
        instance, path = (
            dfsp.Instance(**plant),
            tmp_path / f"{day}.{('json', 'xlsx', 'csv')[seed % 3]}",
        )
        dfsp.write(plan, path)
        options |= {"objective": plan.objective, "late_cost": plan.late_cost, "min_jobs": 0}
        from_file = dfsp.replan(instance, path, now, **options)
        plan = dfsp.replan(instance, plan, now, **options)
        new, new_lines = weeks.timetable_of(plan.schedule), weeks.lines_of(plan.schedule)
        assert {
            at: span[0]
            for at, span in weeks.timetable_of(from_file.schedule).items()
            if span[0] < now
        } == {at: span[0] for at, span in new.items() if span[0] < now}
        for at, (start, _) in new.items():
            assert start == table[at][0] if table.get(at, (now,))[0] < now else start >= now
        for line, new_line in zip(lines, new_lines, strict=True):
            begun = [job for job in line if table[job, 0][0] < now and (job, 0) in new]
            assert new_line[: len(begun)] == begun
        verdict = dfsp.check(
            instance, plan.schedule, plan.objective, min_jobs=0, late_cost=plan.late_cost
        )
        assert (verdict.violations, verdict.value) == ((), plan.value)
        for job in instance.job_names:
            why = dfsp.explain(instance, plan, job, time_limit=0)
            assert sum(why.causes.values()) == why.finish == new[job, instance.n_machines - 1][1]
            assert [s.start for s in why.chain] == [0, *(s.end for s in why.chain)][:-1]


def pinned_plant(seed):
    rng = random.Random(seed)
    plant, rules = plants.random_plant(features_for(rng), rng.choice(plants.OBJECTIVES), seed)
    if rng.random() < 0.3:
        plant, rules = ticks.with_closures(plant, rules, seed)
    plant |= {"fixed": [[] for _ in plant["weights"]], "pinned": {}}
    for job in rng.sample(range(len(plant["due"])), rng.randint(1, len(plant["due"]))):
        home = rng.choice(
            [f for f in range(len(plant["weights"])) if plants.times_in(plant, f)[job]]
        )
        if rng.random() < 0.6 * (seed % 4 > 0):
            plant["fixed"][home].append(str(job + 1))
        else:
            plant["pinned"][str(job + 1)] = str(home + 1)
    return plant, rules


@pytest.mark.parametrize("seed", range(100))
def test_pins_equal_brute_force(seed):
    plant, rules = pinned_plant(seed)
    instance, optimum = dfsp.Instance(**plant), plants.optimum(plant, rules)
    assert_proven(dfsp.solve(instance, **rules), optimum)
    assert_proven(dfsp.solve(instance, "exact", start="none", **rules), optimum)
    if seed % 3 == 0:
        assert_proven(
            dfsp.solve(instance, "milp", warm_start=("neh", "none")[seed % 2], **rules), optimum
        )
    if optimum is not None:
        problem = Problem.of(instance, **rules)
        assert float(quick_bound(problem) * problem.value_unit) <= optimum
        assert dfsp.solve(instance, "search", iterations=40, **rules).lower_bound <= optimum
