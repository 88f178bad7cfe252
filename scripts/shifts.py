"""Shifts and breaks: the search beside plain annealing, memory, and what they cost when absent."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median
from unittest.mock import patch

from common import above, begin, run_python, solve_by_command, table

import dfsp
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.plant import replayed
from dfsp.heuristics.search import state

ROOT = Path(__file__).resolve().parent.parent
SECONDS = 10
TURNS = 9

# What to generate, and how to solve it with a fixed amount of work.
WITHOUT_HOURS = {
    "`search`, no-idle": ([50, 20, 2], "", True, "search", {"iterations": 3000}),
    "`search`, idling": ([50, 10, 3], "", False, "search", {"iterations": 2000}),
    "`search`, setups": ([50, 10, 2], "setups", False, "search", {"iterations": 600}),
    "`search`, a plant": ([60, 6, 3], "all", True, "search", {"iterations": 500, "late_cost": 1}),
    "`exact`, a plant": ([12, 4, 2], "all", True, "exact", {"start": "neh", "late_cost": 1}),
    "`exact`, idling": ([13, 5, 2], "all", False, "exact", {"start": "neh", "late_cost": 1}),
}
SOLVE_ON_REQUEST = """
import dfsp, json, sys, time
for size, features, no_idle, method, options in map(json.loads, sys.stdin):
    instance = dfsp.generate(*size, features=features or ()).with_flags([no_idle] * size[1])
    started = time.process_time()
    dfsp.solve(instance, method, **options)
    print(time.process_time() - started, flush=True)
"""


def against_yardstick(folder, seeds):
    """The two take turns, so that a drift in the machine's speed meets both."""
    files = sorted(folder.glob("plant-*-shifts.json"), key=lambda file: file.stat().st_size)
    for file in files:
        instance, ours, theirs = dfsp.read(file), [], []
        for seed in range(seeds):
            ours.append(dfsp.solve(instance, "search", "cost", SECONDS, seed, late_cost=1))
            output = run_python(sys.executable, folder / "yardstick.py", file, SECONDS, seed)[1]
            found = json.loads(output)
            lines = [[job - 1 for job in jobs] for jobs in found["sequences"]]
            theirs.append(dfsp.check(instance, lines, late_cost=1).value)
            assert theirs[-1] == found["value"], "the yardstick times a line differently"
        value, baseline = mean(result.value for result in ours), mean(theirs)
        figures = f"{baseline:.0f}", f"{value:.0f}", f"{above(value, baseline):+.2f}"
        yield instance.n_jobs, *figures, f"{mean(result.gap for result in ours):.0%}"


def write_year(file):
    """Write a plant whose times are seconds, with about a year's work for each factory."""
    features = "sites,release,due,priorities,families,job-costs,breaks"
    dfsp.write(dfsp.generate(1000, 6, 3, max_time=90_000, features=features), file)
    hours = {
        "start_date": "2026-03-02 06:00",
        "unit": "seconds",
        "timezone": "Europe/Madrid",
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}, {"machine": "4"}],
        "no_idle": [machine == 3 for machine in range(6)],
    }
    file.write_text(json.dumps(json.loads(file.read_text()) | hours))


def a_year_in_seconds():
    with tempfile.TemporaryDirectory() as scratch:
        write_year(file := Path(scratch, "year.json"))
        for method in ("search", "auto"):
            line = [sys.executable, "-m", "dfsp", "solve", file, "--json", "--method", method]
            with subprocess.Popen([*line, "--late-cost=1"], stdout=subprocess.PIPE) as process:
                result = json.load(process.stdout)
                megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
            yield f"`{method}`", f"{result['makespan'] / 86_400:.0f} days", f"{megabytes:.0f} MB"


def without_hours(earlier):
    """Compare with a Python that has an earlier dfsp. The first turn compiles, and is dropped."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    pythons = earlier, sys.executable
    sides = [
        subprocess.Popen([python, "-P", "-c", SOLVE_ON_REQUEST], **pipes) for python in pythons
    ]

    def seconds(side, case):
        print(json.dumps(case), file=side.stdin, flush=True)
        return float(side.stdout.readline())

    def row(label, turns):
        before, now = (f"{median(side):.2f} s" for side in zip(*turns[1:], strict=True))
        return label, before, now, f"{median(old / new for old, new in turns[1:]):.0%}"

    for label, case in WITHOUT_HOURS.items():
        yield row(label, [[seconds(side, case) for side in sides] for _ in range(TURNS + 1)])
    for side in sides:
        side.communicate()
    for source in ("thesis-3.1", ROOT / "examples/tiles.xlsx"):
        turns = [[solve_by_command(own, source)[0] for own in pythons] for _ in range(TURNS + 1)]
        yield row(f"`dfsp solve {Path(source).name}`", turns)


def special_kernels():
    """Whether the kernels for plants that never close still pay, beside annealing on the replay."""
    plant = dfsp.generate(100, 20, 3, features="all").with_flags([False] * 20)
    large = dfsp.generate(1000, 6, 5, features="all").with_flags([False] * 6)
    cases = {
        "Setups, 100 x 20, `makespan`": (plant, {"objective": "makespan"}),
        "ta051, `flowtime`": (dfsp.read("ta051", [1], no_idle="none"), {"objective": "flowtime"}),
        "Every feature, 100 x 20": (plant, {"late_cost": 1}),
        "Every feature, 1,000 x 6": (large, {"late_cost": 1}),
    }
    for label, (instance, rules) in cases.items():
        special = dfsp.solve(instance, "search", time_limit=3, **rules).value
        with (
            patch.object(kinds, "kind_of", return_value=replayed),
            patch.object(state, "kind_of", return_value=replayed),
        ):
            general = dfsp.solve(instance, "search", time_limit=3, **rules).value
        yield label, f"{special:.0f}", f"{general:.0f}", f"{above(general, special):+.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=Path, help="has plant-*-shifts.json and yardstick.py")
    parser.add_argument("--seeds", type=int, default=3, help="for each of those plants")
    parser.add_argument("--year", action="store_true", help="a year of shifts, in seconds")
    parser.add_argument("--earlier", metavar="PYTHON", help="a Python with dfsp before shifts")
    parser.add_argument("--kernels", action="store_true", help="the replay where none closes")
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    if options.year:  # first, since a child's peak memory starts from what its parent holds
        run_python(sys.executable, "-m", "dfsp", "compile")
        table(["Method", "The plan takes", "Memory"], a_year_in_seconds())
    begin()
    if options.plants:
        header = ["Jobs", "Yardstick", "`search`", "% above", "Gap"]
        table(header, against_yardstick(options.plants, options.seeds))
    if options.earlier:
        table(["With no shifts", "Earlier", "Now", "Speed"], without_hours(options.earlier))
    if options.kernels:
        table(["Case", "Special kernel", "Replay", "% above"], special_kernels())


if __name__ == "__main__":
    main()
