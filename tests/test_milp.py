import re
from functools import partial

import highspy
import pytest
from hypothesis import given, settings

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.milp.remote import ask_solver
from dfsp.models.milp.solve import formulate
from dfsp.runtime.budget import Timer
from support import assert_proven, brute_force, needs_shared, random_times, small_set, tiny_problems

GRID = {
    "one job": ([[3, 4]], [2]),
    "one machine": ([[3], [1], [4], [2]], [2, 3]),
    "one factory": (random_times(5, 3, 1), [2]),
    "a factory per job": (random_times(3, 3, 2), [2, 1, 3]),
    "zero times": ([[0, 0, 0], [5, 0, 5], [5, 0, 5], [0, 2, 0]], [1, 2]),
    "all zero": ([[0, 0]] * 4, [1, 2]),
    "ties": ([[2, 2, 2]] * 5, [3, 3]),
}


@pytest.mark.parametrize("method", ["milp", "exact"])
@pytest.mark.parametrize("objective", ["cost", "makespan"])
@pytest.mark.parametrize("case", GRID)
def test_proofs_equal_brute_force_on_a_grid(case, objective, method):
    times, weights = GRID[case]
    cold = {"warm_start" if method == "milp" else "start": "none"}
    for min_jobs in range(min(len(times) // len(weights), 2) + 1):
        fastest = brute_force(times, weights, "makespan", min_jobs)
        for deadline in (None, fastest, max(fastest - 1, 0)):
            rules = {"objective": objective, "min_jobs": min_jobs, "deadline": deadline}
            result = dfsp.solve(dfsp.Instance(times, weights), method, **rules, **cold)
            assert_proven(result, brute_force(times, weights, **rules))


@settings(max_examples=120)
@given(tiny_problems())
def test_milp_equals_brute_force(problem):
    times, weights, rules = problem
    result = dfsp.solve(dfsp.Instance(times, weights), "milp", **rules)
    assert_proven(result, brute_force(times, weights, **rules))


@needs_shared
def test_milp_proves_a_sample_of_the_reference_optima():
    for row, instance in [case for case in small_set() if case[1].n_jobs <= 10][::25]:
        assert_proven(dfsp.solve(instance, "milp"), int(row["optimal_cost"]))


@pytest.mark.parametrize(
    ("weights", "objective"), [([2, 3], "cost"), ([2, 2], "cost"), ([2, 3], "makespan")]
)
def test_highs_really_takes_the_start(weights, objective):
    # Both of these lines are in the wrong factory for the symmetry breaking.
    instance = dfsp.Instance(random_times(7, 3, 3, high=99), weights)
    problem = Problem(instance, objective)

    def first_incumbent(start):
        reports = list(ask_solver(partial(formulate, problem, start and (start, None)), Timer(60)))
        return next(report for report in reports if report.incumbent is not None)

    warm, relabelled = first_incumbent([[6, 1], [5, 4, 3, 2, 0]]), [[5, 4, 3, 2, 0], [6, 1]]
    assert warm.solution[0] == relabelled != first_incumbent(None).solution[0]
    value = dfsp.check(instance, relabelled, objective).value
    assert warm.incumbent * problem.value_unit == pytest.approx(value)


def test_huge_times_give_the_multiplied_optimum_or_a_refusal():
    times = (dfsp.read("thesis-3.1").times * 10**9).tolist()
    for method in ("milp", "exact", "auto"):
        assert_proven(dfsp.solve(dfsp.Instance(times, [3, 2]), method), 55 * 10**9)
    times[0][0] += 1  # now there is no common factor to take out
    with pytest.raises(dfsp.InputError, match="too many digits"):
        dfsp.solve(dfsp.Instance(times, [3, 2]), "milp")
    result = dfsp.solve(dfsp.Instance(times, [3, 2]), "exact", start="none")
    assert_proven(result, brute_force(times, [3, 2]))


@pytest.mark.parametrize("seed", range(6))
def test_milp_is_right_at_the_largest_numbers_that_it_accepts(seed):
    times, weights = random_times(6, 4, seed, high=10**5), [401, 397]
    assert_proven(dfsp.solve(dfsp.Instance(times, weights), "milp"), brute_force(times, weights))


def test_a_time_out_gives_the_best_schedule_and_a_bound():
    result = dfsp.solve(dfsp.read("ta011", [3, 2]), "milp", "makespan", time_limit=2)
    assert (result.status, result.stopped_by) == ("feasible", "time")
    assert result.lower_bound <= 1327 <= result.value


def test_a_model_too_large_is_refused_with_a_way_out():
    with pytest.raises(dfsp.InputError, match=r"too large to build.*auto or search"):
        dfsp.solve(dfsp.read("ta111", [3, 2]), "milp")


def test_the_thread_count_can_change_between_solves():
    for threads in (1, 2, 1):
        assert_proven(dfsp.solve(dfsp.read("thesis-3.1"), "milp", threads=threads), 55)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("objective", ["cost", "makespan"])
@pytest.mark.parametrize(
    ("time_scale", "weights"),
    [(1, [0.3, 0.2]), (1 / 60, [0.03, 0.05]), (1e-6, [3e-6, 5e-6]), (10**7 + 1 / 7, [3e8, 5e8])],
)
def test_an_exported_model_has_the_same_optimum(
    cli, tmp_path, suffix, objective, time_scale, weights
):
    rows = [(20, 50, 10), (70, 10, 40), (10, 80, 50), (40, 40, 100), (110, 20, 20)]
    times = [[round(time * time_scale, 6 if time_scale < 1 else 0) for time in row] for row in rows]
    dfsp.write(dfsp.Instance(times, weights), tmp_path / "plan.json")
    done = cli("export", "plan.json", f"model.{suffix}", "--objective", objective)
    assert not done.stdout
    assert "objective is" not in done.stderr or time_scale not in (1, 1 / 60)
    value = solved_from_file(tmp_path / f"model.{suffix}", done.stderr)
    assert value == pytest.approx(brute_force(times, weights, objective), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("plant", "objective"),
    [
        ({"due": [40.000000001, 70, 80]}, "tardiness"),
        ({"weights": [0, 0], "job_costs": [[9e-9, 1e-9], [2e-9, 8e-9], [7e-9, 3e-9]]}, "cost"),
        ({"release": [3 * 10**6, 0, 0]}, "makespan"),
    ],
)
def test_an_exported_plant_has_the_same_optimum(cli, tmp_path, plant, objective):
    instance = dfsp.Instance([[30, 10], [20, 50], [40, 40]], **plant)
    optimum = dfsp.solve(instance, "exact", objective).value
    dfsp.write(instance, tmp_path / "plan.json")
    done = cli("export", "plan.json", "model.lp", "--objective", objective)
    value = solved_from_file(tmp_path / "model.lp", done.stderr)
    assert value == pytest.approx(optimum, rel=1e-6, abs=0)


def test_an_export_says_when_no_unit_suits_its_times(cli, tmp_path):
    times = [[[3, 1], [2, 5], [4, 4]], [[3 * 10**13, 10**14], [10**14, 5], [4, 4]]]
    dfsp.write(dfsp.Instance(times), tmp_path / "plan.json")
    done = cli("export", "plan.json", "model.lp", "--objective", "makespan")
    assert "may take short ones for 0" in done.stderr
    assert solved_from_file(tmp_path / "model.lp", done.stderr) < 10**6


def solved_from_file(path, notices):
    scaled = re.search(r"objective is (\S+) times", notices)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() / (float(scaled[1]) if scaled else 1)
