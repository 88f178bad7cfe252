"""Every method and bound under shifts and breaks, against a brute force that goes tick by tick."""

import random
import subprocess
import sys
from functools import cache

import pytest
from plants import (
    FEATURES,
    OBJECTIVES,
    combinations_of_features,
    line_value,
    optimum,
    random_plant,
    times_in,
)
from ticks import timetable, with_closures

import dfsp
from dfsp.core.problem import Problem
from dfsp.heuristics.constructive import construct
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.editing import assign_line
from dfsp.heuristics.kernels.plant import replayed
from dfsp.models.bounds.quick import quick_bound
from dfsp.models.exact.value_lists import make_value_lists
from dfsp.models.symmetry import factory_groups
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Kernel
from dfsp.solving.preparation import wait_for
from support import assert_proven

COMBINATIONS = list(combinations_of_features())


def closing_plant(features, objective, seed, jobs=None):
    return with_closures(*random_plant(features, objective, seed, jobs), seed)


@cache
def cases(objective):
    """Each objective has a third of the combinations of the other features."""
    chosen = COMBINATIONS[OBJECTIVES.index(objective) % 3 :: 3]
    plants = [closing_plant(features, objective, 0) for features in chosen]
    return [(dfsp.Instance(**plant), rules, optimum(plant, rules)) for plant, rules in plants]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_exact_equals_brute_force_and_no_bound_is_above_it(objective):
    for instance, rules, best in cases(objective):
        problem = Problem(instance, **rules)
        assert best is None or float(quick_bound(problem) * problem.value_unit) <= best
        assert_proven(dfsp.solve(instance, "exact", start="none", **rules), best)
    assert 3 < [best for *_, best in cases(objective)].count(None) < 25


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_milp_equals_brute_force(objective):
    for number, (instance, rules, best) in enumerate(cases(objective)):
        start = "neh" if number % 2 else "none"
        assert_proven(dfsp.solve(instance, "milp", warm_start=start, **rules), best)


def test_a_model_whose_start_is_partial_gets_no_false_bound():
    for instance, rules, best in cases("cost")[:10]:
        model = dfsp.build_model(instance, start="neh", **rules)
        if hasattr(model, "u"):
            for variable in (*model.u.values(), *model.v.values()):
                variable.value = None  # as the user's own binaries would be
        assert_proven(dfsp.solve_model(model), best)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_search_finds_the_optimum_and_auto_proves_it(objective):
    for instance, rules, best in cases(objective):
        built = dfsp.solve(instance, "neh", **rules)
        assert built.value is None or built.value >= best
        assert dfsp.solve(instance, "search", iterations=1500, **rules).value == best
        assert_proven(dfsp.solve(instance, **rules), best)


def test_timetables_are_those_found_tick_by_tick():
    rng, interrupted = random.Random(0), 0
    for features in COMBINATIONS:
        plant, rules = closing_plant(features, "cost", 1, jobs=7)
        instance, rules["min_jobs"] = dfsp.Instance(**plant), 0
        lines = [[] for _ in plant["weights"]]
        for job in rng.sample(range(7), 7):
            homes = [f for f in range(len(lines)) if times_in(plant, f)[job] is not None]
            lines[rng.choice(homes)].append(job)
        spans = [timetable(plant, times_in(plant, f), f, jobs) for f, jobs in enumerate(lines)]
        verdict = dfsp.check(instance, lines, **rules)
        frame = verdict.schedule.to_frame()
        assert [
            spans[int(row.factory) - 1][int(row.job) - 1, int(row.machine) - 1]
            for row in frame.itertuples()
        ] == list(zip(frame["start"], frame["end"], strict=True))
        values = [line_value(plant, rules, f, jobs) for f, jobs in enumerate(lines)]
        assert verdict.valid == (None not in values)
        assert not verdict.valid or verdict.value == float(sum(values))
        interrupted += frame["closed"].any()
    assert interrupted > 90


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_replay_scores_each_change_as_the_ticks_do(objective, engine):
    rng, scored = random.Random(0), 0
    for features in COMBINATIONS[:: 3 if engine == "compiled" else 11]:
        plant, rules = closing_plant(features, objective, 2, jobs=8)
        rules["min_jobs"], factory = 0, len(plant["weights"]) - 1
        problem = Problem(dfsp.Instance(**plant), **rules)
        jobs = [job for job in rng.sample(range(8), 8) if times_in(plant, factory)[job]]
        if not jobs:
            continue
        job, *line = jobs
        wait_for(kinds.needs(problem, assign_line, replayed.score_insertions))
        solution = kinds.make_solution(problem, [[]] * factory + [line])
        for gap in (0, 1):
            replayed.score_insertions(solution, factory, job, 0, gap)
            for k in range(len(line) + 1 - gap):
                value = line_value(plant, rules, factory, [*line[:k], job, *line[k + gap :]])
                if value is None:
                    assert solution.target_scores[k] >= solution.excess_rate
                else:
                    assert solution.target_scores[k] * problem.value_unit == value
                    scored += 1
    assert scored > 40


def test_no_set_of_jobs_is_bounded_above_an_order_of_it():
    rng = random.Random(0)
    for features in COMBINATIONS[::4]:  # those with no deadline, and with lateness allowed
        plant, rules = closing_plant(features, "cost", 3, jobs=4)
        problem = Problem(dfsp.Instance(**plant), **rules)
        lists = make_value_lists(problem, 1, Timer().flag)
        for factory in set(factory_groups(problem).values()):
            for subset, bound in enumerate(lists.list_of(factory).bounds.tolist()):
                jobs = [job for job in rng.sample(range(4), 4) if subset >> job & 1]
                value = line_value(plant, rules, factory, jobs)
                assert value is None or bound * problem.value_unit <= value


@pytest.mark.parametrize("method", ["exact", "milp", "auto", "search"])
def test_a_break_can_shorten_a_no_idle_line(method):
    instance = dfsp.Instance([[3, 1, 3]] * 2, breaks=[{"start": 4, "end": 6, "machine": "2"}])
    assert_proven(dfsp.solve(instance, method), 10)


@pytest.mark.parametrize("method", ["exact", "milp"])
def test_factories_with_other_hours_cannot_trade_their_lines(method):
    breaks = [{"start": 2, "end": 50, "factory": "1"}]
    instance = dfsp.Instance([[5], [1]], factories=2, breaks=breaks)
    result = dfsp.solve(
        instance, method, "cost", **{"start" if method == "exact" else "warm_start": "none"}
    )
    assert (result.value, result.schedule.sequences) == (6, ((1,), (0,)))


@pytest.mark.parametrize(("objective", "least"), [("makespan", 7 * 14 * 24), ("cost", 4300)])
def test_the_quick_bound_counts_closed_hours(objective, least):
    shifts = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00", "machine": "2"}]
    instance = dfsp.Instance(
        [[1, 4, 1]] * 300, factories=2, shifts=shifts, start_date="2026-03-02", unit="hours"
    )
    halves = dfsp.check(instance, [range(150), range(150, 300)], objective).value
    assert least < quick_bound(Problem(instance, objective)) <= halves


def test_once_time_is_up_neh_replays_no_more_lines():
    problem, timer = Problem(dfsp.generate(30, 4, 3, features="sites,shifts")), Timer()
    solution = kinds.empty_solution(problem)
    timer.expire()
    lines = construct(solution, range(30), "neh", timer)
    assert dfsp.check(problem.instance, lines).valid
    assert not any(solution.size)


def test_the_interpreter_gives_what_machine_code_does(monkeypatch):
    plant, rules = closing_plant(FEATURES[:5], "tardiness", 1, jobs=40)
    instance = dfsp.Instance(**plant)
    compiled = dfsp.solve(instance, "search", iterations=10, **rules)
    assert compiled.value < dfsp.solve(instance, "neh", **rules).value
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *args: kernel.function(*args))
    assert dfsp.solve(instance, "search", iterations=10, **rules).schedule == compiled.schedule


@pytest.mark.parametrize("method", ["search", "exact", "auto"])
def test_each_method_names_the_kernels_that_it_calls(method):
    script = (
        "import dfsp\nfrom dfsp.runtime.compiling.kernels import Interpreter\n"
        "instance = dfsp.generate(11, 4, 3, features='all,shifts,breaks')\n"
        f"dfsp.solve(instance, {method!r}, time_limit=0.3)\nprint(Interpreter.seconds)"
    )
    # The first run may have to compile, and then it interprets a schedule to stand in.
    for _ in range(2):
        done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert done.stdout == "0.0\n", done.stderr


@pytest.mark.parametrize("method", ["r1", "r2", "neh1", "neh2", "ig", "ea"])
def test_the_thesis_methods_refuse_them_by_name(method):
    with pytest.raises(dfsp.InputError, match=f"method {method} .* shifts or breaks"):
        dfsp.solve(dfsp.Instance([[3, 1], [1, 2]], breaks=[{"start": 1, "end": 2}]), method)
