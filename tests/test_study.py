import importlib
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import pandas as pd
import psutil
import pytest

import dfsp
from support import ROOT, SHARED, needs_shared

EXAMPLES = ["thesis-3.1", "thesis-4.1"]
STUDY = {"methods": "neh,ig,ea:neh1:spt,search", "suite": "quick", "seeds": 3, "iterations": 150}
ARGUMENTS = [word for option, value in STUDY.items() for word in (f"--{option}", str(value))]


def outcomes(runs):
    return runs[["instance", "method", "seed", "value", "schedule"]].to_numpy().tolist()


def stored_runs(folder):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{folder}/study.sqlite?mode=ro", uri=True)) as db,
    ):
        return db.execute("SELECT instance, method, seed, seconds FROM runs").fetchall()
    return []


def wait_for_runs(folder, count):
    for _ in range(30_000):
        if len(stored_runs(folder)) >= count:
            return
        time.sleep(0.01)
    pytest.fail("the study made no progress")


@pytest.fixture(scope="module")
def serial():
    return dfsp.bench(**STUDY)


def test_deterministic_methods_run_once(serial):
    assert serial.groupby("method").size().to_dict() == {
        "neh": 12,
        "ig": 36,
        "ea:neh1:spt": 36,
        "search": 36,
    }
    assert set(serial["reference_status"]) == {"optimal"}


def test_workers_give_the_same_values_and_warn_when_too_many(serial, caplog):
    assert outcomes(dfsp.bench(**STUDY, workers=2)) == outcomes(serial)
    dfsp.bench(EXAMPLES[0], "r1", workers=os.cpu_count() + 1)
    assert "oversubscribe" in caplog.text


@pytest.mark.parametrize(("blow", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_an_ended_study_resumes_with_only_what_is_missing(serial, cli, tmp_path, blow, code):
    with subprocess.Popen(
        [sys.executable, "-m", "dfsp", "bench", *ARGUMENTS, "--out", "study"],
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        wait_for_runs(tmp_path / "study", 10)
        process.send_signal(blow)
    before = stored_runs(tmp_path / "study")
    assert process.returncode == code
    assert len(before) < len(serial)
    cli("bench", *ARGUMENTS, "--out", "study")
    assert set(before) < set(stored_runs(tmp_path / "study"))  # a repeat would have other seconds
    assert outcomes(pd.read_csv(tmp_path / "study/runs.csv")) == outcomes(serial)


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    """Import a function as a REPL would: from the current folder, which is "" in the path."""
    (tmp_path / "own_lines.py").write_text("def lines(): return [[0, 3], [1, 2, 4]]\n")
    (tmp_path / "own_method.py").write_text(
        "import own_lines\ndef fixed(instance): return own_lines.lines()\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path, tmp_path / "lib"])
    importlib.invalidate_caches()
    yield importlib.import_module("own_method")
    del sys.modules["own_method"], sys.modules["own_lines"]


def test_a_function_from_the_current_folder_runs_even_after_leaving_it(own_module, monkeypatch):
    assert dfsp.bench(EXAMPLES[0], own_module.fixed)["value"].tolist() == [70]
    monkeypatch.chdir(ROOT / "docs")
    assert dfsp.bench(EXAMPLES[0], own_module.fixed)["value"].tolist() == [70]


@pytest.mark.parametrize("ending", ["time.sleep(600)", "os._exit(1)", "return None"])
def test_a_functions_own_processes_end_with_it(cli, tmp_path, ending):
    (tmp_path / "spawner.py").write_text(
        "import os, subprocess, sys, time\n"
        "def spawns(instance):\n"
        "    sleeper = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(200)'])\n"
        "    with open('pid', 'w') as file: file.write(str(sleeper.pid))\n"
        f"    {ending}\n"
    )
    cli("bench", EXAMPLES[0], "--function=spawner.py:spawns", "--timeout=3", "--out=s", code=1)
    with suppress(psutil.NoSuchProcess):
        assert psutil.Process(int((tmp_path / "pid").read_text())).status() == "zombie"


def test_a_reference_that_is_not_proven_is_tried_again_with_more_time(tmp_path):
    def references(seconds):
        study = {"objective": "makespan", "reference_time": seconds, "out": tmp_path}
        run = dfsp.bench(dfsp.generate(14, 8, 2), "r1", **study).iloc[0]
        return run["reference_status"], run["reference"], run["reference_bound"]

    hasty = references(1e-6)
    assert hasty[0] == "best_known"
    assert references(1e-6) == hasty
    status, value, bound = references(120)
    assert status == "optimal"
    assert hasty[2] <= bound == value <= hasty[1]


def test_dask_gives_the_same_values_though_a_worker_is_killed(serial, tmp_path, own_module):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "protocol": "tcp://",
        "scheduler_port": 0,
    }
    with (
        distributed.LocalCluster(n_workers=0, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        (elsewhere := tmp_path / "elsewhere").mkdir()
        workers = [
            subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        killed_at = []

        def kill_one():
            wait_for_runs(tmp_path / "study", 10)
            workers[0].kill()
            killed_at.append(len(stored_runs(tmp_path / "study")))

        try:
            client.wait_for_workers(2, timeout=120)
            threading.Thread(target=kill_one, daemon=True).start()
            runs = dfsp.bench(**STUDY, scheduler=address, out=tmp_path / "study")
            own = dfsp.bench(
                EXAMPLES[0], [lambda _: [[0, 3], [1, 2, 4]], own_module.fixed], scheduler=address
            )
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert killed_at[0] < len(runs)
    assert outcomes(runs) == outcomes(serial)
    assert own["value"].tolist() == [70, 70]


def test_crashes_hangs_and_bad_schedules_are_recorded_and_the_rest_go_on(cli, tmp_path):
    (tmp_path / "models.py").write_text(
        "import os, time\n"
        "def good(instance, seed): print('noise'); return [[0, 3], [1, 2, 4]]\n"
        "def crashes(instance): os._exit(9)\n"
        "def raises(instance): return 1 / 0\n"
        "def hangs(instance): time.sleep(600)\n"
        "def cheats(instance): return [[0], [1]]\n"
    )
    functions = [
        f"--function=models.py:{name}" for name in ("crashes", "raises", "hangs", "cheats", "good")
    ]
    arguments = ["bench", EXAMPLES[0], *functions, "--seeds", 2, "--timeout", 2, "--out", "study"]
    assert "4 runs failed" in cli(*arguments).stdout
    runs = dfsp.read_study(tmp_path / "study")
    assert runs["status"].tolist() == ["error", "error", "hung", "invalid", "feasible", "feasible"]
    assert runs["rpd"].iloc[-1] == pytest.approx(100 * (70 - 55) / 55)

    with (tmp_path / "models.py").open("a") as file:
        file.write("CHANGED = True\n")
    assert "defined differently" in cli(*arguments, code=2).stderr


def test_imported_schedules_go_through_the_checker(tmp_path):
    (tmp_path / "peer.csv").write_text(
        "instance,sequences,value,seconds\n"
        "thesis-3.1,1 4; 2 3 5,70,1.5\nthesis-4.1,1 4; 3 5 2,60,2\n"
    )
    runs = dfsp.bench(EXAMPLES, [], schedules=[tmp_path / "peer.csv"])
    assert runs[["method", "status", "seconds"]].to_numpy().tolist() == [
        ["peer", "feasible", 1.5],
        ["peer", "invalid", 2],
    ]


def test_different_settings_are_never_mixed(tmp_path):
    instance = dfsp.generate(5, 3, 2)
    dfsp.bench(instance, "ig", out=tmp_path)
    for change in (
        {"objective": "makespan"},
        {"time_limit": 1},
        {"iterations": 5},
        {"min_jobs": 0},
    ):
        with pytest.raises(dfsp.InputError, match="other settings"):
            dfsp.bench(instance, "ig", out=tmp_path, **change)
    with pytest.raises(dfsp.InputError, match="other times or weights"):
        dfsp.bench(dfsp.generate(5, 3, 3), "ig", out=tmp_path)
    assert len(dfsp.bench(instance, "ig,r1", seeds=2, out=tmp_path)) == 3


def test_a_better_value_becomes_the_reference_and_one_below_the_bound_is_an_error(tmp_path):
    dfsp.bench(dfsp.read("ta051", [3, 2]), "r1,neh", out=tmp_path)
    worse, better = dfsp.read_study(tmp_path)["value"]

    def tamper(statement, value):
        with closing(sqlite3.connect(tmp_path / "study.sqlite")) as db, db:
            db.execute(statement, [value])

    tamper("UPDATE reference SET value = ?", better + 1)
    runs = dfsp.read_study(tmp_path)
    assert runs["new_best"].tolist() == [False, True]
    assert runs["rpd"].tolist() == pytest.approx([100 * (worse - better) / better, 0])
    assert set(runs["reference_status"]) == {"best_known"}
    assert (runs["bound_gap"] > runs["rpd"]).all()
    tamper("UPDATE reference SET lower_bound = ?", better + 1)
    with pytest.raises(dfsp.SolverError, match="below the lower bound"):
        dfsp.read_study(tmp_path)


def test_folders_globs_and_suite_files(tmp_path):
    (folder := tmp_path / "data").mkdir()
    for seed in (1, 2):
        dfsp.write(dfsp.generate(4, 2, 2, seed=seed), folder / f"{seed}.txt", "naderi-ruiz")
    (tmp_path / "suite.csv").write_text(
        "instance,factories,weights,note\ndata/1.txt,2,3 2,x\nta001,3,,\n"
    )
    quickly = {"methods": "search", "time_factor": 0.5, "reference_time": 0}
    assert dfsp.bench(folder, **quickly)["instance"].tolist() == ["1", "2"]
    assert dfsp.bench(f"{tmp_path}/*/2.*", **quickly)["instance"].tolist() == ["2"]
    runs = dfsp.bench(suite=tmp_path / "suite.csv", objective="cost", **quickly)
    assert runs["factories"].tolist() == [2, 3]
    assert '"time_limit": 0.05,' in runs["parameters"][1]


def test_a_study_of_format_1_still_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as db:
        db.executescript((ROOT / "tests/stored/study-1.sql").read_text())
    before = dfsp.read_study(tmp_path)
    assert before["value"].tolist()[-1] == 93
    assert dfsp.bench(EXAMPLES, "r1,neh2", out=tmp_path)["seconds"].equals(before["seconds"])
    shutil.copy(ROOT / "README.md", tmp_path / "study.sqlite")
    with pytest.raises(dfsp.InputError, match="cannot use this study"):
        dfsp.read_study(tmp_path)


@needs_shared
def test_the_true_gaps_of_the_thesis_rules():
    runs = dfsp.bench(
        suite=SHARED / "reference/small.csv", methods="r1,r2,neh1,neh2", reference_time=60
    )
    assert dfsp.summarise(runs)["rpd"].round(2).tolist() == [60.37, 31.23, 49.89, 41.07]
    assert set(runs["reference_status"]) == {"optimal"}
