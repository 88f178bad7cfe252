"""Large plants: the search beside plain annealing, the gaps, the first schedule, and flowtime."""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean
from unittest.mock import patch

from common import above, begin, fastest, records, run_python, table

import dfsp
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.plant import staged
from dfsp.heuristics.search import state

SECONDS = 3  # the yardstick gets ten times as long
INSTANCES = 8  # of each size, for the special kernels
LONG_LINES = [f"ta{number:03}" for number in range(31, 120, 10)]


def beside_yardstick(file):
    instance = dfsp.read(file)
    ours = [dfsp.solve(instance, "search", "cost", SECONDS, seed, late_cost=1) for seed in range(3)]
    output = run_python(sys.executable, file.with_name("yardstick.py"), file, 10 * SECONDS, 0)[1]
    found = json.loads(output)
    lines = [[job - 1 for job in jobs] for jobs in found["sequences"]]
    theirs = dfsp.check(instance, lines, late_cost=1).value
    assert theirs == found["value"], "the yardstick times a line differently"
    excess = [above(result.value, theirs) for result in ours]
    return theirs, mean(excess), max(excess), dfsp.solve(instance, late_cost=1).gap


def plants(folder, workers):
    files = sorted(
        folder.glob("plant-*.json"), key=lambda f: ("shifts" in f.stem, f.stat().st_size)
    )
    with ProcessPoolExecutor(workers) as pool:
        rows = list(pool.map(beside_yardstick, files))
    for file, (theirs, usual, worst, gap) in zip(files, rows, strict=True):
        yield file.stem, theirs, f"{usual:+.2f}", f"{worst:+.2f}", f"{gap:.1%}"
    _, usual, worst, gap = map(mean, zip(*rows, strict=True))
    yield "Mean", "", f"{usual:+.2f}", f"{worst:+.2f}", f"{gap:.1%}"


def least_flowtime(name):
    return dfsp.solve(dfsp.read(name, [1], no_idle="none"), "search", "flowtime", 5).value


def flowtimes(path, workers):
    listed = {row["instance"]: row["best_known"] for row in records(path)}
    with ProcessPoolExecutor(workers) as pool:
        values = pool.map(least_flowtime, LONG_LINES)
        excess = [
            above(value, listed[name]) for name, value in zip(LONG_LINES, values, strict=True)
        ]
    yield [f"{figure:+.2f}" for figure in (*excess, mean(excess))]


def first_schedules():
    plant = dfsp.generate(5000, 20, 10, features="all")
    closing = dfsp.generate(5000, 20, 10, features="all,shifts,breaks").with_flags([False] * 20)
    for label, instance in (("No-idle", plant), ("Idling, with shifts and breaks", closing)):
        yield label, f"{fastest(lambda own=instance: dfsp.solve(own, 'neh', late_cost=1), 3):.2f} s"


def annealing_above_kernel(size, features, objective, seed):
    instance = dfsp.generate(*size, features=features, seed=seed).with_flags([False] * size[1])
    special = dfsp.solve(instance, "search", objective, SECONDS).value
    with (
        patch.object(kinds, "kind_of", return_value=staged),
        patch.object(state, "kind_of", return_value=staged),
    ):
        return above(dfsp.solve(instance, "search", objective, SECONDS).value, special)


def special_kernels(workers):
    """Whether the kernels that score all of a job's places still pay, beside the annealing."""
    cases = {
        "Setups by job, 100 x 20, F = 3, `makespan`": ((100, 20, 3), "setups", "makespan"),
        "Due dates, 60 x 20, F = 5, `tardiness`": ((60, 20, 5), "due", "tardiness"),
    }
    for label, case in cases.items():
        with ProcessPoolExecutor(workers) as pool:
            excess = list(pool.map(partial(annealing_above_kernel, *case), range(INSTANCES)))
        yield label, *(f"{figure(excess):+.1f}" for figure in (mean, min, max))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=Path, help="has plant-*.json and yardstick.py")
    parser.add_argument("--flowtime", help="a table with instance, best_known")
    parser.add_argument("--first", action="store_true", help="`neh` on 5,000 x 20")
    parser.add_argument("--kernels", action="store_true", help="annealing in place of the others")
    parser.add_argument("--workers", type=int, default=1, help="runs at once, on a thread each")
    options = parser.parse_args()
    begin()
    if options.plants:
        header = ["Plant", "Yardstick", "% above", "Worst seed", "Gap"]
        table(header, plants(options.plants, options.workers))
    if options.flowtime:
        table([*LONG_LINES, "Mean"], flowtimes(options.flowtime, options.workers))
    if options.first:
        table(["Every feature, F = 10", "A checked plan"], first_schedules())
    if options.kernels:
        table(["Case", "Mean % above", "Best", "Worst"], special_kernels(options.workers))


if __name__ == "__main__":
    main()
