"""This checkout beside an earlier release, in one run: the first answer, the wait, the search."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from common import table

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = {
    "`thesis-3.1`": ["thesis-3.1"],
    "`plan.csv`": [ROOT / "examples/plan.csv", "--weights", "0.14,0.2", "--deadline", 24],
}
SEARCHES = [
    ("ta001", "1,1", "makespan", 150_000),
    ("ta041", "2,3,5", "makespan", 60_000),
    ("ta051", "3,2", "cost", 25_000),
    ("ta081", "1,1,1,1", "makespan", 30_000),
    ("ta111", "3,2", "cost", 1500),
]
REPEATS = 5


def run(python, cache, *arguments):
    """Return the seconds that a Python takes with these arguments, and what it prints."""
    started = time.perf_counter()
    done = subprocess.run(
        [python, "-P", *map(str, arguments)],
        env={**os.environ, "NUMBA_CACHE_DIR": str(cache)},
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - started, done.stdout


def solve(python, cache, *arguments):
    seconds, output = run(python, cache, "-m", "dfsp", "solve", *arguments, "--json")
    return seconds, json.loads(output)


def from_empty(python, *arguments):
    with tempfile.TemporaryDirectory() as cache:
        return solve(python, cache, *arguments)


def first_answers(pythons, caches):
    importing = median(run(pythons[1], caches[1], "-c", "import numba")[0] for _ in range(REPEATS))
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
    for name, weights, objective, iterations in SEARCHES:
        arguments = [name, "--weights", weights, "--objective", objective, "--method", "search"]
        rounds = [
            [
                solve(python, cache, *arguments, "--iterations", iterations)[1]
                for python, cache in zip(pythons, caches, strict=True)
            ]
            for _ in range(REPEATS)
        ]
        before, now = (
            max(r["iterations"] / r["seconds"] for r in side) for side in zip(*rounds, strict=True)
        )
        same = "the same" if rounds[0][0]["sequences"] == rounds[0][1]["sequences"] else "another"
        label = f"Iterations a second: {name}, F = {weights.count(',') + 1}, `{objective}`"
        yield label, f"{before:,.0f}", f"{now:,.0f}, {now / before:.0%}; {same} schedule"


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
