"""Solve with PyJobShop: JSON in on stdin, JSON out on stdout.

It runs under its own Python, so that PyJobShop need not be installed beside dfsp.
"""

import json
import sys
import time
from itertools import pairwise, permutations

from pyjobshop import Model, SolveStatus

WEIGHTS = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "flowtime": "weight_total_flow_time",
}


def build(tables, no_idle, objective, release=None, due=None, priorities=None, setups=None):
    """`tables` has each factory's times, with `None` for a job that it cannot make."""
    model, count = Model(), len(tables[0])
    lines = [[model.add_machine(no_idle=flag) for flag in no_idle] for _ in tables]
    tasks = []
    for number in range(count):
        job = model.add_job(
            weight=priorities[number] if priorities and objective == "tardiness" else 1,
            release_date=release[number] if release else 0,
            due_date=due[number] if due else None,
        )
        tasks.append([model.add_task(job) for _ in no_idle])
        for earlier, later in pairwise(tasks[-1]):
            model.add_end_before_start(earlier, later)
        for line, table in zip(lines, tables, strict=True):
            if table[number] is not None:
                modes = [
                    model.add_mode(*m) for m in zip(tasks[-1], line, table[number], strict=True)
                ]
                for earlier, later in pairwise(modes):
                    model.add_mode_dependency(earlier, [later])
    for line, table in zip(lines, tables, strict=True):
        for earlier, later in pairwise(line):
            model.add_same_sequence(earlier, later)
        jobs = [job for job, row in enumerate(table) if row is not None]
        for at, matrix in enumerate(setups or []):
            for one, other in permutations(jobs, 2):
                model.add_setup_time(line[at], tasks[one][at], tasks[other][at], matrix[one][other])
    model.set_objective(**{WEIGHTS[objective]: 1})
    return model


def solve(seconds, seed, tables, no_idle, **problem):
    started = time.perf_counter()
    model = build(tables, no_idle, **problem)
    result = model.solve(time_limit=seconds, display=False, num_workers=1, random_seed=seed)

    sequences = None
    if result.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        machines, sequences = len(no_idle), [[] for _ in tables]
        firsts = result.best.tasks[::machines]
        for job in sorted(range(len(firsts)), key=lambda job: firsts[job].start):
            sequences[firsts[job].resources[0] // machines].append(job)
    proven = result.status == SolveStatus.OPTIMAL
    return {"sequences": sequences, "proven": proven, "seconds": time.perf_counter() - started}


if __name__ == "__main__":
    json.dump(solve(**json.load(sys.stdin)), sys.stdout)
