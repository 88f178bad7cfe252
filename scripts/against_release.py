"""This checkout beside an earlier release, in one run: the first answer, the wait, the search."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from common import run_python, solve_by_command, table

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = {
    "`thesis-3.1`": ["thesis-3.1"],
    "`plan.csv`": [ROOT / "examples/plan.csv", "--weights", "0.14,0.2", "--deadline", 24],
}
SEARCHES = [
    ("ta001", [1, 1], "makespan", 25_000),
    ("ta041", [2, 3, 5], "makespan", 12_000),
    ("ta051", [3, 2], "cost", 5000),
    ("ta081", [1, 1, 1, 1], "makespan", 6000),
    ("ta111", [3, 2], "cost", 400),
]
SEARCH_ON_REQUEST = """
import dfsp, json, sys
for name, weights, objective, iterations in map(json.loads, sys.stdin):
    run = dfsp.solve(dfsp.read(name, weights), "search", objective, iterations=iterations)
    print(json.dumps([run.iterations / run.seconds, str(run.schedule)]), flush=True)
"""
REPEATS = 5
TURNS = 21


def using(cache):
    return {**os.environ, "NUMBA_CACHE_DIR": str(cache)}


def solve(python, cache, *arguments):
    return solve_by_command(python, *arguments, env=using(cache))


def from_empty(python, *arguments):
    with tempfile.TemporaryDirectory() as cache:
        return solve(python, cache, *arguments)


def first_answers(pythons, caches):
    importing = median(run_python(pythons[1], "-c", "import numba")[0] for _ in range(REPEATS))
    yield '`python -c "import numba"`', "", f"{importing:.2f} s"
    for name, arguments in EXAMPLES.items():
        empty = [
            from_empty(pythons[0], *arguments)[0],
            median(from_empty(pythons[1], *arguments)[0] for _ in range(REPEATS)),
        ]
        full = [
            median(solve(python, cache, *arguments)[0] for _ in range(REPEATS))
            for python, cache in zip(pythons, caches, strict=True)
        ]
        for state, (before, now) in (("empty", empty), ("full", full)):
            times = f"{now:.2f} s, {now / importing:.1f} times that import"
            yield f"{name}, {state} cache", f"{before:.2f} s", times
    plant = median(from_empty(pythons[1], ROOT / "examples/tiles.xlsx")[0] for _ in range(REPEATS))
    yield (
        "`tiles.xlsx`, empty cache",
        "",
        f"{plant:.2f} s, {plant / importing:.1f} times that import",
    )


def waits(pythons):
    """The wait is the command's time, less the time on the run's own clock."""
    arguments = ["ta051", "--weights", "3,2"]
    before, now = (
        median(seconds - result["seconds"] for seconds, result in runs)
        for runs in ([from_empty(python, *arguments) for _ in range(3)] for python in pythons)
    )
    yield (
        "The wait of `auto` on ta051, empty cache",
        f"{before:.1f} s",
        f"{now:.1f} s, {now / before:.0%}",
    )


def searches(pythons, caches):
    """A machine's speed drifts, so the two take short turns, and the ratio is that of a turn."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        sides = [
            stack.enter_context(
                subprocess.Popen([python, "-P", "-c", SEARCH_ON_REQUEST], env=using(cache), **pipes)
            )
            for python, cache in zip(pythons, caches, strict=True)
        ]
        for case in SEARCHES:
            turns = [[ask(side, case) for side in sides] for _ in range(TURNS)]
            before, now = (median(rate for rate, _ in side) for side in zip(*turns, strict=True))
            ratio = median(new[0] / old[0] for old, new in turns)
            same = "the same" if turns[0][0][1] == turns[0][1][1] else "another"
            label = f"Iterations a second: {case[0]}, F = {len(case[1])}, `{case[2]}`"
            yield label, f"{before:,.0f}", f"{now:,.0f}, {ratio:.0%}; {same} schedule"


def ask(process, case):
    print(json.dumps(case), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="a Python in which the release is installed")
    parser.add_argument("--only", choices=["answers", "waits", "searches"])
    options = parser.parse_args()
    pythons = options.python, sys.executable
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as scratch:
        caches = Path(scratch, "release"), Path(scratch, "checkout")
        parts = {
            "answers": first_answers(pythons, caches),
            "waits": waits(pythons),
            "searches": searches(pythons, caches),
        }
        chosen = [rows for name, rows in parts.items() if options.only in (None, name)]
        table(["What", "The release", "Now"], (row for rows in chosen for row in rows))


if __name__ == "__main__":
    main()
