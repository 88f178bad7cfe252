"""What a warm start is worth to `milp`: from `neh`, cold, and in an earlier release, in one run."""

import argparse
import json
import subprocess
import sys
from statistics import geometric_mean

from common import suite, table

PROVE = """
import dfsp, json, sys
start, cases = json.load(sys.stdin)
dfsp.solve(dfsp.read("thesis-3.1"), "milp", "makespan")  # so that no run pays for a start-up
runs = [dfsp.solve(dfsp.Instance(*c), "milp", time_limit=600, warm_start=start) for c in cases]
json.dump([(run.status, run.value, run.seconds) for run in runs], sys.stdout)
"""


def seconds_to_prove(python, start, cases):
    request = json.dumps([start, [(i.times.tolist(), i.weights) for _, i in cases]])
    runs = json.loads(
        subprocess.check_output([python, "-P", "-c", PROVE], input=request, text=True)
    )
    assert [run[:2] for run in runs] == [["optimal", int(row["optimal_cost"])] for row, _ in cases]
    return [run[2] for run in runs]


def rows(cases, options):
    warm = seconds_to_prove(sys.executable, "neh", cases)
    yield "From `neh`", len(warm), f"{geometric_mean(warm):.2f}", f"{max(warm):.1f}", "1"
    slow_sides = [("Cold", sys.executable, "none", 1)]
    if options.release:
        slow_sides.append(("The release, from `neh`", options.release, "neh", options.every))
    for name, python, start, every in slow_sides:
        seconds = seconds_to_prove(python, start, cases[::every])
        ratio = geometric_mean(seconds) / geometric_mean(warm[::every])
        yield (
            name,
            len(seconds),
            f"{geometric_mean(seconds):.2f}",
            f"{max(seconds):.1f}",
            f"{ratio:.1f}",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("small", help="a table with instance, weights, optimal_cost")
    parser.add_argument("--release", metavar="PYTHON", help="a Python that has the release")
    parser.add_argument("--every", type=int, default=3, help="give the release every nth instance")
    options = parser.parse_args()
    cases = [case for case in suite(options.small) if case[1].n_jobs == 10]
    header = ["`milp`", "Instances", "Seconds: geometric mean", "Longest", "Times as long"]
    table(header, rows(cases, options))


if __name__ == "__main__":
    main()
