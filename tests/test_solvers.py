"""Each MILP solver that is installed, on models small enough for the free licences."""

import json
import subprocess
import sys
from functools import partial
from importlib.util import find_spec

import pytest
from plants import FEATURES, OBJECTIVES, optimum, random_plant

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.milp.formulation import Request
from dfsp.models.milp.known_solvers import trusted_range
from dfsp.models.milp.solve import formulate
from dfsp.runtime import child
from support import SOLVERS, assert_proven, brute_force, nearly_equal, random_times

each_solver = pytest.mark.parametrize("solver", SOLVERS)
LICENSED = [each for each in SOLVERS if each.values[0] in ("cplex", "gurobi", "xpress")]
HARD, HARD_OPTIMUM = dfsp.generate(10, 8, 2, seed=1), 754  # its least makespan, by `exact`


@each_solver
def test_each_solver_proves_plants_from_a_start(solver):
    for seed, objective in enumerate(OBJECTIVES * 2):
        plant, rules = random_plant(FEATURES[seed % 3 : 4 + seed % 4], objective, seed)
        result = dfsp.solve(dfsp.Instance(**plant), "milp", solver=solver, **rules)
        assert_proven(result, optimum(plant, rules))


@each_solver
def test_each_solver_tells_one_tick_at_the_largest_numbers(solver):
    size = trusted_range(solver).ticks
    for seed in (2, 3, 4, 8, 10):  # on which the solvers' default tolerances fail
        times, weights, rules = nearly_equal(size, seed)
        instance = dfsp.Instance(times, weights)
        for deadline in (None, rules["deadline"], rules["deadline"] - 1):
            rules["deadline"] = deadline
            result = dfsp.solve(instance, "milp", solver=solver, warm_start="none", **rules)
            assert_proven(result, brute_force(times, weights, **rules))


@pytest.mark.parametrize(
    ("solver", "longest", "weight"),
    [
        ("glpk", 1000, 2),
        ("glpk", 100, 10**5),
        ("cbc", 10**4, 2),
        ("cplex_direct", 10**5, 2),
        ("unheard_of", 1000, 2),
    ],
)
def test_numbers_beyond_what_a_solver_is_trusted_with_are_refused(solver, longest, weight):
    times = [[longest - 1, 3, longest], [7, longest, longest - 2], [longest, longest - 3, 2]]
    instance = dfsp.Instance(times, [1, weight])
    with pytest.raises(dfsp.InputError, match=f"proof by {solver}.*highs"):
        dfsp.solve(instance, "milp", solver=solver)
    with pytest.raises(dfsp.InputError, match=f"proof by {solver}"):
        dfsp.solve_model(dfsp.build_model(instance), solver=solver)
    assert_proven(dfsp.solve(instance, "milp"), brute_force(times, [1, weight]))


@each_solver
@pytest.mark.parametrize("warm", [False, True])
def test_a_solver_that_is_stopped_at_any_stage_tells_the_truth(solver, warm):
    start = (dfsp.solve(HARD, "neh", "makespan").schedule.sequences, None) if warm else None
    model = partial(formulate, Problem(HARD, "makespan"), start)
    for seconds in (0, 0.1, 0.15, 0.2, 0.3, 0.4, 3):
        # Unlike a run, this waits for the answer however late it comes.
        request = Request(model, seconds, 1, 0, solver)
        reports = list(child.ask("dfsp.models.milp.driver", request, lambda: False))
        assert [report.error for report in reports if report.error] == []
        assert max(report.bound for report in reports) < HARD_OPTIMUM + 0.5
    if solver != "glpk":  # which takes no start, and gives no bound
        assert reports[-1].bound > 0
        checked = dfsp.check(HARD, reports[-1].solution[0], "makespan")
        assert checked.value >= HARD_OPTIMUM


@each_solver
def test_a_run_that_times_out_has_a_schedule_and_a_true_bound(solver):
    result = dfsp.solve(HARD, "milp", "makespan", 1, solver=solver, warm_start="neh")
    assert (result.status, result.stopped_by) in [("feasible", "time"), ("optimal", "bound")]
    assert result.lower_bound <= HARD_OPTIMUM <= result.value


@each_solver
def test_no_run_pays_for_loading_its_solver(solver):
    # Loading takes longer than this limit, and solving does not.
    child.close_kept()
    instance = dfsp.Instance([[1, 2], [2, 1]])
    assert_proven(dfsp.solve(instance, "milp", "cost", 0.5, solver=solver, warm_start="none"), 4)


@each_solver
def test_the_command_line_takes_any_seed_and_shows_no_chatter(cli, solver):
    options = f"--solver={solver.upper()}", f"--seed={2**31 - 2}", "--threads=2", "--json"
    done = cli("solve", "thesis-3.1", "--method=milp", "--warm-start=neh", *options)
    result = json.loads(done.stdout)
    assert (result["value"], result["parameters"]["solver"]) == (55, solver)
    assert all(line.startswith("note: ") for line in done.stderr.splitlines())


@pytest.mark.parametrize("solver", LICENSED)
def test_a_model_beyond_a_free_licence_is_refused_with_a_way_out(solver):
    model = partial(formulate, Problem(dfsp.Instance(random_times(45, 2, 0), [1, 2, 3])), None)
    request = Request(model, 0, 1, 0, solver)
    *_, answer = child.ask("dfsp.models.milp.driver", request, lambda: False)
    if not isinstance(answer, Exception) and not answer.error:
        pytest.skip(f"{solver} has a full licence")
    assert isinstance(answer, dfsp.InputError)
    assert "choose highs" in str(answer)


def test_the_command_line_says_how_to_get_a_missing_solver(cli):
    arguments = "solve", "thesis-3.1", "--method=milp", "--solver"
    assert "choose highs" in cli(*arguments, "nonesuch", code=2).stderr
    if not find_spec("xpress"):
        assert "pip install xpress" in cli(*arguments, "xpress", code=2).stderr


@pytest.mark.skipif(not find_spec("ortools"), reason="ortools is not installed")
@pytest.mark.parametrize("order", [1, -1])
def test_highs_shares_a_process_with_or_tools(order):
    steps = [
        "import highspy; assert highspy.Highs().run() == highspy.HighsStatus.kOk",
        "from ortools.sat.python import cp_model as cp\n"
        "assert cp.CpSolver().solve(cp.CpModel()) == cp.OPTIMAL",
    ]
    subprocess.run([sys.executable, "-c", "\n".join(steps[::order])], check=True, timeout=120)
