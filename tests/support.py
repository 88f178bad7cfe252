"""Oracles that share nothing with the package, and the data that several test files use."""

import csv
import json
import random
import re
import shutil
from functools import cache
from importlib.util import find_spec
from itertools import permutations, product
from pathlib import Path

import pytest
from hypothesis import strategies as st

import dfsp
from dfsp.models.bounds.relaxation import rising_bounds
from dfsp.runtime.run import Run

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "reference").is_dir(), reason="the third-party benchmark files are not present"
)
SOLVERS = [
    pytest.param(name, marks=pytest.mark.skipif(not found, reason=f"{name} is not installed"))
    for name, found in {
        "highs": True,
        "scip": find_spec("pyscipopt"),
        "cbc": shutil.which("cbc"),
        "glpk": shutil.which("glpsol"),
        "cplex": find_spec("cplex"),
        "gurobi": find_spec("gurobipy"),
        "xpress": find_spec("xpress"),
    }.items()
]


def shared_table(name):
    if not (SHARED / name).is_file():
        return []
    with (SHARED / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def chart_in(path):
    """Return the data that a Gantt chart's page draws."""
    return json.loads(re.search('application/json">(.*)</script>', path.read_text("utf-8"))[1])


def small_set():
    for row in shared_table("reference/small.csv"):
        yield row, dfsp.read(SHARED / "reference" / row["instance"], row["weights"].split())


def span(rows, no_idle=None):
    """Run each machine as early as it can. If no-idle, push its work against its last job."""
    ready = [0] * len(rows)
    for machine, column in enumerate(zip(*rows, strict=True)):
        end = 0
        for job, time in enumerate(column):
            ready[job] = end = max(end, ready[job]) + time
        if no_idle is None or no_idle[machine]:
            for job in reversed(range(len(rows))):
                ready[job], end = end, end - column[job]
    return ready[-1] if rows else 0


def all_spans(times, factories, min_jobs, no_idle=None):
    """Yield the factories' least makespans, for every way of sharing the jobs."""

    @cache
    def least(jobs):
        return min(span([times[job] for job in order], no_idle) for order in permutations(jobs))

    for homes in product(range(factories), repeat=len(times)):
        groups = [tuple(j for j, home in enumerate(homes) if home == f) for f in range(factories)]
        if min(map(len, groups)) >= min_jobs:
            yield [least(group) for group in groups]


def cost(weights, spans):
    return sum(weight * span for weight, span in zip(weights, spans, strict=True))


def brute_force(times, weights, objective="cost", min_jobs=1, deadline=None, no_idle=None):
    """Return the optimum, or None if there is no schedule."""
    values = (
        cost(weights, spans) if objective == "cost" else max(spans)
        for spans in all_spans(times, len(weights), min_jobs, no_idle)
        if deadline is None or max(spans) <= deadline
    )
    return min(values, default=None)


def random_times(jobs, machines, seed, high=20):
    rng = random.Random(seed)
    return [[rng.randint(0, high) for _ in range(machines)] for _ in range(jobs)]


@st.composite
def tiny_problems(draw, most_jobs=6):
    """Draw (times, weights, rules), with zero, tied and correlated times and any deadline."""
    rng = random.Random(draw(st.integers(0, 10**9)))
    jobs, machines = rng.randint(1, most_jobs), rng.randint(1, 5)
    high = rng.choice([1, 3, 30, 99])
    by_job = [rng.randint(0, 40) * (kind := rng.random() < 0.3) for _ in range(jobs)]
    by_machine = [rng.randint(0, 40) * kind for _ in range(machines)]
    times = [
        [a + b + rng.randint(0, high) * (rng.random() < 0.85) for b in by_machine] for a in by_job
    ]
    weights = [rng.choice([0, 1, 2, 2, 3, 7]) for _ in range(rng.randint(1, 3))]
    rules = {
        "objective": rng.choice(["cost", "makespan"]),
        "min_jobs": min(rng.choice([0, 1, 1, 2]), jobs // len(weights)),
        "deadline": None,
    }
    if rng.random() < 0.5:
        fastest = brute_force(times, weights, "makespan", rules["min_jobs"])
        rules["deadline"] = max(fastest + rng.choice([-3, -1, 0, 0, 1, 5, 25]), 0)
    return times, weights, rules


@st.composite
def tiny_mixed_problems(draw, most_jobs=6):
    """Draw (instance, rules, optimum) with any machines no-idle, and a deadline that suits them."""
    times, weights, rules = draw(tiny_problems(most_jobs))
    rng = random.Random(draw(st.integers(0, 10**9)))
    more = rng.choice([0, 1, 2, 4])  # flags matter from three machines on
    times = [row + [rng.choice([0, 1, 3, 9, 40]) for _ in range(more)] for row in times]
    share = rng.choice([0, 0.3, 0.6])
    no_idle = [rng.random() < share for _ in times[0]]
    if rules["deadline"] is not None:
        fastest = brute_force(times, weights, "makespan", rules["min_jobs"], no_idle=no_idle)
        rules["deadline"] = max(fastest + rng.choice([-3, -1, 0, 0, 1, 5, 25]), 0)
    optimum = brute_force(times, weights, **rules, no_idle=no_idle)
    return dfsp.Instance(times, weights, no_idle=no_idle), rules, optimum


def nearly_equal(size, seed):
    """Return times, weights and rules, with the deadline as early as can be met."""
    rng = random.Random(f"{size} {seed}")
    jobs, machines, spread = rng.randint(4, 7), rng.randint(1, 6), rng.choice([1, 9, 9, 1000])
    times = [[max(size - rng.randint(0, spread), 0) for _ in range(machines)] for _ in range(jobs)]
    weights = [rng.randint(1, 9) for _ in range(rng.randint(1, 3))]
    rules = {"objective": rng.choice(["cost", "makespan"]), "min_jobs": rng.choice([0, 1])}
    deadline = brute_force(times, weights, "makespan", rules["min_jobs"])
    return times, weights, rules | {"deadline": deadline}


def relaxed_bound(problem, seconds=60):
    """Return the ends relaxation's bound. With no incumbent, nothing caps one that is too high."""
    run = Run(problem, seconds, 0, 1)
    for bound in rising_bounds(run, run.timer):
        run.prove(bound)
    return run.progress().lower_bound


def assert_proven(result, optimum):
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.value == result.lower_bound == optimum
