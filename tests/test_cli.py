import json
import signal
import subprocess
import sys
import time

import pytest

import dfsp
from support import brute_force


def test_solve_prints_what_a_person_wants(cli):
    done = cli("solve", "thesis-3.1")
    words = done.stdout.split()
    assert [words[words.index(label) + 1] for label in ("status", "cost", "gap")] == [
        "optimal",
        "55",
        "0.00%",
    ]
    assert "takes 4 of the 5 jobs" in done.stderr
    assert "--deadline" in done.stderr


def test_a_result_file_can_be_checked_and_started_from(cli, tmp_path):
    cli(
        "solve",
        "ta001",
        "--weights",
        "3,2",
        "--method",
        "r1",
        "--output",
        "r1.json",
        "--gantt",
        "g.svg",
        "--convergence",
        "c.png",
    )
    saved = json.loads((tmp_path / "r1.json").read_text())
    assert {
        "format",
        "method",
        "objective",
        "status",
        "value",
        "lower_bound",
        "gap",
        "seconds",
        "seed",
        "sequences",
        "makespans",
    } <= set(saved)
    assert sorted(job for jobs in saved["sequences"] for job in jobs) == list(range(1, 21))
    assert json.loads(cli("check", "ta001", "r1.json", "--json").stdout)["value"] == saved["value"]
    again = cli(
        "solve",
        "ta001",
        "--weights",
        "3,2",
        "--method",
        "search",
        "--start",
        "r1.json",
        "--iterations",
        0,
        "--json",
    )
    assert json.loads(again.stdout)["sequences"] == saved["sequences"]

    (tmp_path / "r1.json").write_text(json.dumps(saved | {"value": 1}))
    assert "gives the value as 1" in cli("check", "ta001", "r1.json", code=1).stdout


def test_check_takes_typed_schedules(cli):
    assert json.loads(cli("check", "thesis-3.1", "1 4; 2 3 5", "--json").stdout)["value"] == 70
    faults = cli("check", "thesis-3.1", "1 2; 2 4", code=1).stdout
    assert "job 2 is repeated" in faults
    assert "jobs 3, 5 are missing" in faults


def test_names_carry_through(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("Job,Cut,Weld\nBig frame,5,2\nDoor,1,4\n")
    assert "Door, Big frame" in cli("solve", "plan.csv").stdout
    assert json.loads(cli("check", "plan.csv", '"Big frame" Door', "--json").stdout)["value"] == 11


def test_an_impossible_deadline(cli):
    done = cli("solve", "thesis-3.1", "--deadline", 13, code=1)
    assert "infeasible" in done.stdout
    fastest = brute_force(dfsp.read("thesis-3.1").times.tolist(), [3, 2], "makespan")
    assert f"earliest finish found is {fastest}." in done.stdout


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("1 2\n2\n0 1 1 2\n", [], "too few jobs"),
        ("2 2\n2\n0 1 1 -2\n0 3 1 4\n", [], "row 3, time 2: the value is negative"),
        ("2 2\n2\n0 1 1 x\n0 3 1 4\n", [], "'x' is not a number"),
        ('{"format": 1, "times": [[1, null]]}', [], "job 1 on machine 2 is missing"),
        ("2 2\n2\n0 1 1 2\n0 3 1 4\n", ["--weights", "1,2,3"], "number of weights"),
        ("2 2\n2\n0 1 1 2\n0 3", [], "cut short"),
        ("2 2\n2\n0 1 1 2\n0 3 1 4\n", ["--weights", "1,x"], "--weights, value 2"),
        ("2 2\n2\n0 1 1 2\n0 3 1 4\n", ["--method", "tabu"], "unknown method"),
        ("2 2\n2\n0 1 1 2\n0 3 1 4\n", ["--output", "no/such.json"], "there is no folder"),
        ("2 2\n2\n0 1 1 2\n0 3 1 4\n", ["--gantt", "chart.bmp"], "cannot write format"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, tmp_path, content, options, cause):
    (tmp_path / "bad.txt").write_text(content)
    done = cli("solve", "bad.txt", *options, code=2)
    (line,) = done.stderr.splitlines()
    assert cause in line
    assert not done.stdout


def test_generate_and_convert(cli, tmp_path):
    cli(
        "generate",
        "template.xlsx",
        "--jobs",
        6,
        "--machines",
        3,
        "--weights",
        "0,14;0,2",
        "--seed",
        4,
    )
    cli("convert", "template.xlsx", "tags.txt", "--format", "scheptk")
    assert dfsp.read(tmp_path / "tags.txt") == dfsp.generate(6, 3, weights=[0.14, 0.2], seed=4)


@pytest.mark.parametrize("method", ["search", "milp", "exact"])
def test_ctrl_c_still_writes_the_best_schedule(tmp_path, method):
    dfsp.solve(
        dfsp.generate(6, 4, 2), objective="makespan"
    )  # so that the command finds kernels cached
    script = (
        "import dfsp.cli, dfsp.report.plans.text as text\n"
        "text.progress = lambda now: now.value and print('ready', flush=True)\n"
        "dfsp.cli.main()"
    )
    arguments = (
        f"solve ta021 --factories 2 --objective makespan --method {method} --output out.json"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, *arguments.split()],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        process.stdout.readline()
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=120)
    saved = json.loads((tmp_path / "out.json").read_text())
    assert (process.returncode, saved["stopped_by"], saved["status"]) == (
        130,
        "interrupt",
        "feasible",
    )
    assert 0 < saved["lower_bound"] < saved["value"]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "numba", "pandas", "pyomo"}),
        (["solve", "ta001", "--method", "neh"], {"pandas", "pyomo", "matplotlib", "numba"}),
        (["solve", "thesis-3.1"], {"pandas", "pyomo", "matplotlib", "numba", "llvmlite"}),
    ],
)
def test_heavy_libraries_load_only_where_needed(cli, arguments, unwanted):
    log = cli(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & unwanted


def test_the_input_is_never_overwritten(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(content := "Job,Cut\nA,5\n")
    assert "this is an input" in cli("solve", "plan.csv", "--output", "./plan.csv", code=2).stderr
    assert "this is an input" in cli("convert", "plan.csv", "plan.csv", code=2).stderr
    assert (tmp_path / "plan.csv").read_text() == content
    (tmp_path / "plan.lp").write_text(content)  # a file is read by its content, whatever its name
    assert "this is an input" in cli("export", "plan.lp", "plan.lp", code=2).stderr


def test_quotes_tell_a_numeric_name_from_a_row(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("Order,Cut\n2,5\n1,9\n")
    for schedule, makespans in (("1; 2", [5, 9]), ('"1"; "2"', [9, 5])):
        done = cli("check", "plan.csv", schedule, "--factories", 2, "--json")
        assert json.loads(done.stdout)["makespans"] == makespans


def test_a_repeated_option_writes_every_file(cli, tmp_path):
    files = "--output", "a.json", "--output", "a.csv", "--gantt", "a.html", "--gantt", "b.html"
    cli("solve", "thesis-3.1", *files)
    cli("check", "thesis-3.1", "a.json", "--output", "b.json", "--output", "b.csv")
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"a.json", "a.csv", "a.html", "b.html", "b.json", "b.csv"}
    said = cli("solve", "thesis-3.1", "--output", "c.txt", "--output", "c.json", code=2).stderr
    assert "c.txt: cannot write format 'txt'" in said
    said = cli("solve", "thesis-3.1", "--gantt", "c.html", "--floor", "c.html", code=2).stderr
    assert "c.html: both --gantt and --floor name it" in said
