"""Replans and pins against brute force, and what must hold through a week of random events."""

import random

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
        result = dfsp.solve(dfsp.Instance(**plant), rng.choice(["neh", "auto"]), **rules)
        if result.schedule:
            return plant, rules, result, rng
    raise AssertionError("no plan")


def some_moment(result, rng, since=0):
    return rng.randint(since, max(since, int(result.schedule.makespan * 0.7)))


def oracle(plant, result, today, now, freeze=0):
    lines, table = weeks.lines_of(result.schedule), weeks.timetable_of(result.schedule)
    return weeks.Replan(today, lines, table, weeks.setup_starts(plant, lines, table), now, freeze)


def pause_in(result, replan):
    lines = enumerate(result.schedule.sequences)
    return sum(replan.line(factory, list(jobs))[1] for factory, jobs in lines)


@pytest.mark.parametrize("seed", range(150))
def test_a_replan_equals_brute_force(seed):
    plant, rules, old, rng = first_plan(seed, jobs=5)
    now, freeze = some_moment(old, rng), rng.choice([0, 0, 0, 4])
    move_cost = rng.choice([0, 3.5]) * (rules["objective"] == "cost")
    today = weeks.after_events(plant, weeks.timetable_of(old.schedule), now, rng)
    expected, instance = oracle(plant, old, today, now, freeze), dfsp.Instance(**today)
    for method, options in {"auto": {}, "exact": {}, "search": {"iterations": 30}}.items():
        new = dfsp.replan(
            instance, old, now, freeze=freeze, move_cost=move_cost, method=method, **options
        )
        best = expected.optimum(rules | {"min_jobs": new.min_jobs}, move_cost)
        if method != "search":
            assert_proven(new, best and best[1])
        if new.schedule:
            found = pause_in(new, expected), new.value
            assert found >= best if new.status == "feasible" else found == best
            assert new.lower_bound <= best[1]
        else:
            assert best is None or new.status == "unknown"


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


def test_the_least_pause_comes_before_the_value():
    paused = 0
    for seed in range(60):
        plant, rules, old, now, today = starved_plant(seed)
        new, expected = (
            dfsp.replan(dfsp.Instance(**today), old, now),
            oracle(plant, old, today, now),
        )
        pause, value = expected.optimum(rules)
        assert_proven(new, value)
        assert pause_in(new, expected) == sum(p.length for p in new.pauses) == pause
        paused += pause > 0
    assert paused > 10


@pytest.mark.parametrize("seed", range(12))
def test_machine_code_and_the_interpreter_replan_alike(seed, engine):
    plant, rules, old, rng = first_plan(1000 + seed, jobs=5)
    now = some_moment(old, rng, 1)
    today = weeks.after_events(plant, weeks.timetable_of(old.schedule), now, rng)
    new = dfsp.replan(dfsp.Instance(**today), old, now)
    best = oracle(plant, old, today, now).optimum(rules | {"min_jobs": new.min_jobs})
    assert_proven(new, best and best[1])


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
            before = plan.value - plan.cost_breakdown.get("moves", 0)
            pauses = [sum(p.length for p in r.pauses if p.end >= moment) for r in (new, plan)]
            assert (pauses[0], new.value) <= (pauses[1], before)
            if (pauses[0], new.value) == (pauses[1], before):
                assert weeks.timetable_of(new.schedule) == weeks.timetable_of(plan.schedule)
                assert new.changes.moved + new.changes.reordered + new.changes.retimed == ()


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
