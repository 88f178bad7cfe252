"""Child processes: their channel, who ends them and when, and how many cores there are for them."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import dfsp
from dfsp.runtime import child
from dfsp.runtime.cores import cores

# It runs each request as Python, with `send` at hand.
SERVANT = """
import os, subprocess, sys, time
from dfsp.runtime import child
child.serve(lambda source, send: exec(source, {**globals(), "send": send}))
"""
SPAWN = "send(subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)']).pid)"
HOLD_THE_LOCK = "__import__('ctypes').PyDLL(None).sleep(600)"  # as SCIP does while it solves


@pytest.fixture
def ask(tmp_path, monkeypatch):
    (tmp_path / "servant.py").write_text(SERVANT)
    monkeypatch.syspath_prepend(tmp_path)
    yield lambda source, give_up=lambda: False, **more: child.ask(
        "servant", source, give_up, **more
    )
    child.close_kept("servant")


def assert_all_end(processes):
    patience = time.monotonic() + 60
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                if time.monotonic() > patience:
                    process.kill()
                    pytest.fail(f"{process} is left")
                time.sleep(0.05)


def test_a_missing_solver_does_not_doom_the_next_solve():
    for _ in range(3):
        with pytest.raises(dfsp.InputError, match="no solver"):
            dfsp.solve(dfsp.read("thesis-3.1"), "milp", solver="nonesuch")
        result = dfsp.solve(dfsp.read("ta011", [3, 2]), "milp", "makespan", 1.5, warm_start="neh")
        assert (result.status, result.stopped_by) == ("feasible", "time")


@pytest.mark.parametrize("rest", ["pass", "time.sleep(0.2); send('unheard')"])
def test_a_child_that_ends_within_its_grace_serves_a_longer_request(ask, rest):
    answer = ask(f"send(os.getpid()); {rest}", grace=2)
    pid = next(answer)
    time.sleep(0.1)  # so that the first child's answer has ended, unknown to us
    answer.close()
    assert list(ask("time.sleep(2.5); send(os.getpid())")) == [pid]


@pytest.mark.parametrize("grace", [0, 0.2])
@pytest.mark.parametrize("work", [HOLD_THE_LOCK, "while True: send(0)"])
def test_a_child_that_is_given_up_on_ends_with_its_family(ask, work, grace):
    heard = []
    for message in ask(f"send(os.getpid()); {SPAWN}\n{work}", lambda: len(heard) > 1, grace=grace):
        heard.append(message and psutil.Process(message))
    assert_all_end(heard[:2])
    assert list(ask("send(None); send(b'')")) == [None, b""]


def test_what_arrived_before_giving_up_is_not_lost(ask):
    heard = []
    for message in ask("send(1); send(2); send(3); time.sleep(600)", lambda: bool(heard)):
        heard.append(message)
        time.sleep(0.5)
    assert heard == [1, 2, 3]


@pytest.mark.parametrize(
    "death", ["os._exit(7)", "sys.exit(7)", "os.fork() or time.sleep(600); os._exit(7)"]
)
def test_a_death_is_reported_with_its_code_and_the_child_is_replaced(ask, death):
    with pytest.raises(child.ChildDiedError, match="code 7"):
        list(ask(death))
    assert list(ask("send(1)")) == [1]


def test_a_child_that_died_while_it_was_kept_is_replaced(ask):
    (pid,) = ask("send(os.getpid())")
    (kept := psutil.Process(pid)).kill()
    assert_all_end([kept])
    assert list(ask("send(1)")) == [1]


def test_a_message_that_cannot_be_read_is_an_error_and_no_hang(ask):
    source = "import __main__; __main__.Own = type('Own', (), {'__module__': '__main__'})\n"
    with pytest.raises(AttributeError, match="Own"):
        list(ask(source + "send(__main__.Own())"))
    assert list(ask("send(1)")) == [1]


@pytest.mark.parametrize(
    "habit",
    [
        "print('Loaded the modules', flush=True)",
        "import os; os.write(1, b'B' * 10**6)",
        "import sys; sys.stdin.read()",
    ],
)
def test_a_child_may_use_its_standard_streams_as_it_starts(cli, tmp_path, habit):
    only_in_children = "import sys\nif any('dfsp.' in word for word in sys.orig_argv):\n    "
    (tmp_path / "sitecustomize.py").write_text(only_in_children + habit)
    done = cli("solve", "thesis-3.1", "--method=milp", "--json", env={"PYTHONPATH": str(tmp_path)})
    assert json.loads(done.stdout)["status"] == "optimal"


def test_a_parent_may_have_closed_its_standard_streams():
    script = (
        "import os, dfsp\n"
        "instance = dfsp.read('thesis-3.1')\n"
        "os.close(0); os.close(1)\n"
        "assert dfsp.solve(instance, 'milp').status == 'optimal'"
    )
    subprocess.run([sys.executable, "-P", "-c", script], check=True, timeout=300)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.parametrize("stage", ["starting", "working"])
def test_no_process_outlives_the_parent(tmp_path, stage, blow):
    stuck = f"open('stuck', 'w').close(); {HOLD_THE_LOCK}"
    (tmp_path / "servant.py").write_text(stuck if stage == "starting" else SERVANT)
    script = (
        "import threading, time\n"
        "from dfsp.runtime import child\n"
        f"answer = child.ask('servant', {SPAWN + ';' + stuck!r}, lambda: False)\n"
        "threading.Thread(target=list, args=(answer,), daemon=True).start()\n"
        "time.sleep(600)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as parent:
        family = []
        while len(family) < 2 and parent.poll() is None:
            time.sleep(0.05)
            if (tmp_path / "stuck").exists():
                family = psutil.Process(parent.pid).children(recursive=True)
        parent.send_signal(blow)
    assert parent.returncode == -blow
    assert_all_end(family)


def test_a_fork_leaves_its_parents_children_alone(tmp_path):
    (tmp_path / "servant.py").write_text(SERVANT)
    script = (
        "import os, sys\n"
        "from dfsp.runtime import child\n"
        "def pid(): return list(child.ask('servant', 'send(os.getpid())', lambda: False))\n"
        "first = pid()\n"
        "if not os.fork(): sys.exit(pid() == first)\n"
        "assert os.wait()[1] == 0 and pid() == first"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=120)


def version_1(folder, quota):
    return {f"cpu/{folder}/cpu.cfs_quota_us": quota, f"cpu/{folder}/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    ("memberships", "files", "allowed"),
    [
        ("0::/", {"cpu.max": "100000 100000"}, 1),
        ("0::/", {"cpu.max": "20000 100000"}, 1),
        ("0::/", {"cpu.max": "75000 50000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/", {"cpu.max": "900000000 100000"}, None),
        ("0::/pod/box", {"pod/box/cpu.max": "max 100000", "pod/cpu.max": "100000 100000"}, 1),
        ("0::/box", {"other/cpu.max": "100000 100000"}, None),
        ("3:cpu,cpuacct:/job\n0::/", version_1("job", 50000), 1),
        ("3:cpu,cpuacct:/docker/0f3a", version_1(".", 100000), 1),
        ("3:cpu:/", version_1(".", -1), None),
        ("4:cpuset:/job\n3:cpu:/", version_1("job", 50000), None),
        (None, {}, None),
    ],
)
def test_cores_are_counted_within_a_quota(tmp_path, memberships, files, allowed):
    tree = {f"sys/fs/cgroup/{name}": content for name, content in files.items()}
    if memberships:
        tree["proc/self/cgroup"] = memberships
    for name, content in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    visible = len(os.sched_getaffinity(0))
    assert cores(tmp_path) == min(allowed or visible, visible)


def test_cores_are_counted_within_the_affinity():
    visible = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(visible)])
    try:
        assert cores() == 1
    finally:
        os.sched_setaffinity(0, visible)
