"""The heuristics in a real plant: their kernels against re-evaluation, and their results."""

import random
from fractions import Fraction

import pytest
from plants import FEATURES, OBJECTIVES, combinations_of_features, line_value, optimum, random_plant

import dfsp
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.editing import assign_line
from dfsp.heuristics.kernels.plant import replayed
from dfsp.runtime.compiling.kernels import Kernel
from dfsp.solving.preparation import wait_for
from support import assert_proven, random_times, span


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_scores_match_re_evaluation(objective, engine):
    rng, scored = random.Random(0), 0
    for features in list(combinations_of_features())[:: 1 if engine == "compiled" else 5]:
        plant, rules = random_plant(features, objective, 0, jobs=13)
        rules["min_jobs"] = 0
        if "deadline" in rules:
            rules["deadline"] *= 2
        if rng.random() < 0.3:  # this needs 64 bits
            plant["due"] = [due and 2 * due + Fraction(1, 10**8) for due in plant["due"]]
        problem = Problem(dfsp.Instance(**plant), **rules)
        kind, factory = kinds.kind_of(problem), len(plant["weights"]) - 1
        eligible = problem.instance.plant.eligible
        jobs = [
            job for job in rng.sample(range(13), 13) if eligible is None or eligible[job, factory]
        ]
        if not problem.features or not jobs:
            continue
        job, *line = jobs
        score_insertions = getattr(kind, "score_insertions", replayed.score_insertions)
        wait_for(kinds.needs(problem, assign_line, score_insertions))
        solution = kinds.make_solution(problem, [[]] * factory + [line])
        for gap in (0, 1):
            score_insertions(solution, factory, job, 0, gap)
            moves = [[*line[:k], job, *line[k + gap :]] for k in range(len(line) + 1 - gap)]
            for found, order in [
                (solution.score[factory], line),
                *zip(solution.target_scores, moves, strict=False),
            ]:
                if (value := line_value(plant, rules, factory, order)) is None:
                    assert found >= solution.excess_rate
                else:
                    assert found * problem.value_unit == value
                    scored += 1
    assert scored > 50


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_search_finds_the_optimum_and_auto_proves_it(objective):
    for features in combinations_of_features():
        plant, rules = random_plant(features, objective, 4)
        instance, best = dfsp.Instance(**plant), optimum(plant, rules)
        built = dfsp.solve(instance, "neh", **rules)
        assert built.value is None or built.value >= best
        assert dfsp.solve(instance, "search", iterations=1500, **rules).value == best
        assert_proven(dfsp.solve(instance, **rules), best)


def with_setups(jobs, machines, factories=1):
    setups = [random_times(jobs, jobs, machine, 60) for machine in range(machines)]
    times, flags = random_times(jobs, machines, 0, 99), [False] * machines
    return dfsp.Instance(times, factories=factories, setups=setups, no_idle=flags)


@pytest.mark.parametrize("factories", [1, 2])
def test_screening_misses_no_shift(factories):
    instance = with_setups(21, 4, factories)
    result = dfsp.solve(instance, "search", "cost", iterations=1)
    line = max(result.schedule.sequences, key=len)
    others = [jobs for jobs in result.schedule.sequences if jobs != line]
    for job in line:
        rest = [other for other in line if other != job]
        for k in range(len(line)):
            assert (
                dfsp.check(instance, [[*rest[:k], job, *rest[k:]], *others], "cost").value
                >= result.value
            )


def test_the_interpreter_gives_what_machine_code_does(monkeypatch):
    plant, rules = random_plant(FEATURES[:5], "tardiness", 1, jobs=10)
    cases = [(dfsp.Instance(**plant), rules), (with_setups(12, 3), {})]
    compiled = [dfsp.solve(i, "search", iterations=15, **r).schedule for i, r in cases]
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *args: kernel.function(*args))
    assert [dfsp.solve(i, "search", iterations=15, **r).schedule for i, r in cases] == compiled


def test_if_not_all_can_be_on_time_the_least_tardiness_is_given():
    instance = dfsp.Instance(random_times(7, 3, 0), [1, 2], due=[30] * 7, priorities=range(1, 8))
    result = dfsp.solve(instance, on_time=True)
    assert (result.status, result.schedule) == ("infeasible", None)
    assert result.least_tardiness == dfsp.solve(instance, objective="tardiness").value > 0


@pytest.mark.parametrize("method", ["neh", "search", "exact", "milp", "auto"])
def test_a_factory_that_can_make_no_job_is_infeasible_unless_it_may_be_empty(method):
    instance = dfsp.Instance([[[1, 2], [2, 1]], [None, None]])
    assert dfsp.solve(instance, method).status == "infeasible"
    assert dfsp.solve(instance, method, min_jobs=0).value == span([[1, 2], [2, 1]])


@pytest.mark.parametrize("method", ["r1", "r2", "neh1", "neh2", "ig", "ea"])
def test_the_thesis_methods_refuse_a_feature_by_name(method):
    times = random_times(6, 3, 0)
    with pytest.raises(dfsp.InputError, match=f"method {method} .* release dates"):
        dfsp.solve(dfsp.Instance(times, release=range(6)), method)
    with_due = dfsp.Instance(times, [3, 2], due=[0.001] * 6)
    with pytest.raises(dfsp.InputError, match=r"objective tardiness; .* or --objective cost"):
        dfsp.solve(with_due, method)
    dated = dfsp.solve(with_due, method, "cost")
    assert (
        dated.schedule.sequences
        == dfsp.solve(dfsp.Instance(times, [3, 2]), method).schedule.sequences
    )
