"""The wait for the compiler, its cache, and what happens when either fails."""

import json
import os
import signal
import subprocess
import sys

import pytest

import dfsp
from support import ROOT

LARGE = ("solve", "ta101", "--weights", "3,2", "--method", "neh2", "--json")


@pytest.fixture(scope="module")
def expected():
    return dfsp.solve(dfsp.read("ta101", [3, 2]), "neh2").value


@pytest.mark.parametrize(
    "arguments",
    [
        ["thesis-3.1"],
        [ROOT / "examples/plan.csv", "--weights", "0.14,0.2", "--deadline", 24],
        ["thesis-4.1", "--method", "search", "--iterations", 20],
        ["thesis-4.1", "--method", "milp"],
        ["ta031", "--method", "neh"],
    ],
)
def test_small_problems_compile_nothing(cli, tmp_path, arguments):
    done = cli("solve", *arguments, env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")})
    assert "compiling" not in done.stderr
    assert not (tmp_path / "cache").exists()


def test_kernels_are_compiled_once_and_again_if_damaged(cli, tmp_path, expected):
    # On the plainest CPU too, whose vectors are narrow.
    env = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}

    def compiles():
        done = cli(*LARGE, env=env)
        assert json.loads(done.stdout)["value"] == expected
        return "compiling for" in done.stderr

    assert compiles()
    assert not compiles()
    empty, cut, flipped, *_ = files = sorted(tmp_path.rglob("*.kernel"))
    assert max(len(str(file.relative_to(tmp_path))) for file in files) < 40
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-100])
    flipped.write_bytes(flipped.read_bytes().replace(b"\x48", b"\x49"))
    assert compiles()
    assert not compiles()


def test_a_cache_that_cannot_be_written_is_survived(cli, tmp_path, expected):
    done = cli(*LARGE, env={"NUMBA_CACHE_DIR": str(tmp_path / ("long" * 100))})
    assert done.stderr.count("could not be saved") == 1
    assert json.loads(done.stdout)["value"] == expected


@pytest.mark.parametrize(
    ("library", "fault"),
    [
        ("numba", "raise ImportError('broken')"),
        ("numba", "__import__('os')._exit(3)"),
        ("llvmlite", "1 / 0"),
    ],
)
def test_a_broken_compiler_is_reported_and_the_run_goes_on(cli, tmp_path, expected, library, fault):
    (tmp_path / f"{library}.py").write_text(fault)
    env = {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path)}
    done = cli(*LARGE, env=env)
    assert done.stderr.count("compiling failed") == 1
    assert json.loads(done.stdout)["value"] == expected
    assert "compiling failed" in cli("compile", env=env, code=1).stderr


def test_ctrl_c_while_compiling_returns_the_schedule_that_progress_showed(tmp_path):
    (tmp_path / "numba.py").write_text("__import__('time').sleep(600)")  # it never gets done
    script = (
        "import dfsp.cli, dfsp.report.plans.text as text\n"
        "text.progress = lambda now: now.value and print(now.value, flush=True)\n"
        "dfsp.cli.main()"
    )
    neh = dfsp.solve(dfsp.read("ta051", [3, 2]), "neh").value
    with subprocess.Popen(
        [sys.executable, "-c", script, "solve", "ta051", "--weights=3,2", "--output=out.json"],
        cwd=tmp_path,
        env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(tmp_path)},
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while int(process.stdout.readline()) != neh:
            pass
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=120)
    saved = json.loads((tmp_path / "out.json").read_text())
    assert (process.returncode, saved["stopped_by"], saved["value"]) == (130, "interrupt", neh)


def test_after_dfsp_compile_no_problem_compiles(cli, tmp_path):
    assert "kernels are ready" in cli("compile").stdout
    for machines, longest in ((3, 99), (12, 10**9), (45, 99)):
        dfsp.write(dfsp.generate(12, machines, 3, max_time=longest), tmp_path / "plan.json")
        assert "compiling" not in cli("solve", "plan.json", "--time-limit", 0.2).stderr
