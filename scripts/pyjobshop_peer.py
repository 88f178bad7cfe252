"""Solve for the makespan with PyJobShop: JSON in on stdin, JSON out on stdout.

It runs under its own Python, since OR-Tools and highspy cannot always share a process.
"""

import json
import sys
import time
from itertools import pairwise

from pyjobshop import Model, SolveStatus


def solve(times, factories, seconds, seed):
    started = time.perf_counter()
    model = Model()
    lines = [[model.add_machine(no_idle=True) for _ in times[0]] for _ in range(factories)]
    for row in times:
        job = model.add_job()
        tasks = [model.add_task(job) for _ in row]
        for earlier, later in pairwise(tasks):
            model.add_end_before_start(earlier, later)
        for line in lines:
            modes = [model.add_mode(*mode) for mode in zip(tasks, line, row, strict=True)]
            for earlier, later in pairwise(modes):
                model.add_mode_dependency(earlier, [later])
    for line in lines:
        for earlier, later in pairwise(line):
            model.add_same_sequence(earlier, later)
    model.set_objective(weight_makespan=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=1, random_seed=seed)

    sequences = None
    if result.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        machines, sequences = len(times[0]), [[] for _ in lines]
        firsts = result.best.tasks[::machines]
        for job in sorted(range(len(times)), key=lambda job: firsts[job].start):
            sequences[firsts[job].resources[0] // machines].append(job)
    proven = result.status == SolveStatus.OPTIMAL
    return {"sequences": sequences, "proven": proven, "seconds": time.perf_counter() - started}


if __name__ == "__main__":
    json.dump(solve(**json.load(sys.stdin)), sys.stdout)
