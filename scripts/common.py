"""What the benchmark scripts share."""

import csv
import json
import os
import platform
import subprocess
import time
from pathlib import Path

import dfsp
from dfsp.solving.preparation import all_needs, wait_for


def begin():
    """Compile outside any timing, and say where the figures come from."""
    wait_for(all_needs())
    print(f"dfsp {dfsp.__version__}, Python {platform.python_version()}, {platform.machine()}\n")


def table(header, rows):
    """Print a Markdown table, a row at a time."""
    for row in (header, ["---"] * len(header)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def records(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def suite(path):
    """Yield each row of a suite file, with its instance."""
    for row in records(path):
        file = Path(path).parent / row["instance"]
        yield row, dfsp.read(file if file.is_file() else row["instance"], row["weights"].split())


def run_python(python, *arguments, env=None):
    """Return the seconds that a Python takes with these arguments, and what it prints."""
    env = dict(env or os.environ)
    env.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    started = time.perf_counter()
    line = [python, "-P", *map(str, arguments)]
    done = subprocess.run(line, env=env, capture_output=True, check=True)
    return time.perf_counter() - started, done.stdout


def solve_by_command(python, *arguments, env=None):
    """Return the seconds that `dfsp solve` takes under that Python, and its result."""
    seconds, output = run_python(python, "-m", "dfsp", "solve", *arguments, "--json", env=env)
    return seconds, json.loads(output)


def fastest(work, repeats=5):
    """Return the least time that the work takes, in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def above(value, reference):
    return 100 * (value / float(reference) - 1)
