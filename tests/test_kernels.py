"""Every scan against re-evaluation, at each vector width and in both integer sizes."""

import subprocess
import sys

import numpy as np
import pytest

import dfsp
from dfsp.core.evaluation import makespan
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import make_plan, scan_insertions
from dfsp.heuristics.neighbourhoods import scan_guests, scan_shifts, scan_swaps, scan_tails
from dfsp.heuristics.state import make_shop
from dfsp.runtime.compiling import kernel
from support import random_times


@kernel
def scan(shop, plan, kind, at, amount):
    if kind == 0:
        scan_insertions(shop, plan, 0, at, 0, amount)
    elif kind == 1:
        scan_shifts(shop, plan, 0, at, amount)
    elif kind == 2:
        scan_swaps(shop, plan, 0, at)
    elif kind == 3:
        scan_guests(shop, plan, 0, at, 1, amount)
    else:
        scan_tails(shop, plan, 0, at, 1)


@pytest.mark.parametrize("high", [20, 10**10])
@pytest.mark.parametrize("machines", [1, 2, 7, 8, 15, 16, 23, 24, 60])
def test_scans_match_re_evaluation(machines, high):
    instance = dfsp.Instance(random_times(10, machines, machines, high), factories=2)
    shop = make_shop(Problem(instance))
    assert shop.lead.dtype == (np.int32 if high == 20 else np.int64)
    line, other = [3, 0, 7, 5, 9, 1], [2, 8, 4, 6]
    plan = make_plan(shop, [line, other])

    def check(row, sequences):
        found = {k: plan.trial[row, k] for k in sequences}
        assert found == {k: makespan(instance.ticks, jobs) for k, jobs in sequences.items()}

    assert plan.span.tolist() == [makespan(instance.ticks, jobs) for jobs in (line, other)]
    for gap in (0, 1):
        scan(shop, plan, 0, 8, gap)
        check(0, {k: [*line[:k], 8, *line[k + gap :]] for k in range(7 - gap)})
    for at in range(6):
        for length in range(1, 7 - at):
            scan(shop, plan, 1, at, length)
            block, rest = line[at : at + length], line[:at] + line[at + length :]
            check(0, {k: rest[:k] + block + rest[k:] for k in range(7 - length) if k != at})
        scan(shop, plan, 2, at, 0)
        swaps = {k: {line[k]: line[at], line[at]: line[k]} for k in range(6) if k != at}
        check(0, {k: [swap.get(job, job) for job in line] for k, swap in swaps.items()})
        scan(shop, plan, 3, at, 4)
        check(1, {k: line[:at] + other[k : k + 1] + line[at + 1 :] for k in range(5)})
        scan(shop, plan, 4, at, 0)
        check(0, {k: other[:k] + line[at:] for k in range(5)})
        check(1, {k: line[:at] + other[k:] for k in range(5)})


def test_a_cpu_with_narrow_vectors_gets_the_same_schedule_and_hears_of_compiling(cli, tmp_path):
    arguments = ("solve", "ta051", "--weights", "3,2", "--method", "neh2")
    bare = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = cli(*arguments, env=bare), cli(*arguments, env=bare)
    assert "compiling" in first.stderr
    assert "compiling" not in second.stderr
    assert first.stdout.splitlines()[6:] == cli(*arguments).stdout.splitlines()[6:]


def test_kernels_run_with_nowhere_to_cache(tmp_path):
    # Not even root can make a folder under a file.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "probe.py").write_text(
        "import os, tempfile\n"
        "os.environ['XDG_CACHE_HOME'] = tempfile.tempdir = os.path.abspath('__pycache__')\n"
        "os.environ.pop('NUMBA_CACHE_DIR', None)\n"
        "from dfsp.core.compiling import kernel\n"
        "print(kernel(lambda x: x + 1)(41))\n"
    )
    done = subprocess.run(
        [sys.executable, "probe.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "42\n", done.stderr
