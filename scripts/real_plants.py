"""Real plants: against published tardiness and setup values, against PyJobShop, and at scale."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import numpy as np
from common import above, begin, records, table
from peers import pyjobshop

import dfsp


def solved(case):
    file, method, objective, seconds = case
    result = dfsp.solve(dfsp.read(file, no_idle="none"), method, objective, seconds)
    return result.instance.ticks.shape, result.status, result.value, result.seconds


def solve_rows(path, rows, workers, *how):
    cases = [(Path(path).parent / row["instance"], *how) for row in rows]
    with ProcessPoolExecutor(workers) as pool:
        yield from zip(rows, pool.map(solved, cases), strict=True)


def is_small(row):
    return Path(row["instance"]).name.startswith("I_")


def proofs(path, workers):
    by_jobs = defaultdict(list)
    rows = list(filter(is_small, records(path)))
    for row, (shape, status, value, seconds) in solve_rows(
        path, rows, workers, "exact", "tardiness", 60
    ):
        listed, was_open = int(row["best_known"]), row["proven"] == "0"
        assert value == listed or (was_open and (value < listed or status != "optimal")), row
        by_jobs[shape[0]].append((status == "optimal", was_open, value < listed, seconds))
    for jobs, runs in sorted(by_jobs.items()):
        proven, was_open, lower, seconds = np.array(runs).T
        counts = len(runs), proven.sum(), was_open.sum(), (proven * was_open).sum(), lower.sum()
        yield jobs, *map(int, counts), f"{seconds.sum():.0f}", f"{seconds.max():.1f}"


def searches(path, objective, workers):
    gaps = []
    rows = [row for row in records(path) if not is_small(row)]
    for row, (shape, _, value, _) in solve_rows(path, rows, workers, "search", objective, 10):
        gap = above(value, row["best_known"])
        gaps += [gap] * (shape[0] <= 100)
        size = " x ".join(map(str, shape))
        yield Path(row["instance"]).stem, size, row["best_known"], value, f"{gap:+.2f}"
    yield "Mean, up to 100 jobs", "", "", "", f"{mean(gaps):+.2f}"


def whole_plant(jobs, machines, factories, seed=0):
    """Return the keywords of an instance with every feature, and setups by job."""
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 100, (factories, jobs, machines)).tolist()
    for job in range(0, jobs, 4):
        times[job % factories][job] = None
    length = 70 * (jobs // factories + machines)
    return {
        "times": times,
        "weights": rng.integers(1, 10, factories).tolist(),
        "no_idle": [machine % 4 == 2 for machine in range(machines)],
        "release": rng.integers(0, length // 4, jobs).tolist(),
        "due": rng.integers(length // 2, length, jobs).tolist(),
        "priorities": rng.integers(1, 4, jobs).tolist(),
        "setups": rng.integers(0, 40, (machines, jobs, jobs)).tolist(),
        "power": rng.integers(5, 200, machines).tolist(),
        "prices": (rng.integers(10, 30, factories) / 100).tolist(),
        "job_costs": rng.integers(0, 500, (jobs, factories)).tolist(),
    }


def against_pyjobshop(python):
    """PyJobShop has no cost by factory, so these take the other objectives."""
    for size, objective, simple in [
        ((30, 5, 2), "tardiness", True),
        ((60, 5, 3), "flowtime", True),
        ((100, 10, 4), "makespan", True),
        ((30, 5, 2), "tardiness", False),
        ((60, 5, 3), "makespan", False),
        ((100, 10, 4), "tardiness", False),
    ]:
        plant = whole_plant(*size)
        plant["due"] = [2 * due // 3 for due in plant["due"]]  # so that some jobs must be late
        if simple:  # what it is best at
            plant |= {"setups": None, "no_idle": [False] * size[1]}
        instance = dfsp.Instance(**plant)
        ours = dfsp.solve(instance, "search", objective, 1, min_jobs=0).value
        theirs = pyjobshop(python, instance, 60, objective)[0]
        features = "Sites and dates" if simple else "Those, setups and no-idle machines"
        shown = "no schedule" if theirs is None else f"{theirs} ({above(theirs, ours):+.1f}%)"
        yield "{} x {}, F = {}".format(*size), features, f"`{objective}`", ours, shown


def at_scale():
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "plant.json")
        # Written by another process: a child's peak memory starts from what its parent holds.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_large, file).result()
        for method in ("search", "auto"):
            line = [sys.executable, "-m", "dfsp", "solve", file, "--late-cost=2", "--json"]
            started = time.perf_counter()
            with subprocess.Popen([*line, "--method", method], stdout=subprocess.PIPE) as process:
                result = json.load(process.stdout)
                megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
            seconds = result["seconds"], time.perf_counter() - started
            yield (
                f"`{method}`",
                *(f"{s:.2f} s" for s in seconds),
                f"{megabytes:.0f} MB",
                f"{result['gap']:.0%}",
            )


def write_large(file):
    file.write_text(json.dumps({"format": 2, **whole_plant(500, 20, 5)}))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--proofs", help="instance, best_known, proven: prove the small ones")
    parser.add_argument("--tardiness", help="the same table: search the others")
    parser.add_argument("--setups", help="instance, best_known")
    parser.add_argument("--pyjobshop", metavar="PYTHON", help="a Python that has PyJobShop")
    parser.add_argument("--scale", action="store_true", help="every feature at 500 x 20, F = 5")
    parser.add_argument("--workers", type=int, default=1, help="runs at once, on a thread each")
    options = parser.parse_args()
    begin()
    if options.scale:
        table(["Method", "The run", "The command", "Memory", "Gap"], at_scale())
    if options.proofs:
        header = [
            "Jobs",
            "Instances",
            "Proven",
            "Open before",
            "Closed",
            "Lower",
            "Seconds",
            "Longest",
        ]
        table(header, proofs(options.proofs, options.workers))
    header = ["Instance", "Size", "Listed", "`search`, 10 s", "% above"]
    for path, objective in ((options.tardiness, "tardiness"), (options.setups, "makespan")):
        if path:
            table(header, searches(path, objective, options.workers))
    if options.pyjobshop:
        header = ["Size", "Features", "Objective", "`search`, 1 s", "PyJobShop, 60 s"]
        table(header, against_pyjobshop(options.pyjobshop))


if __name__ == "__main__":
    main()
