"""A small iterated greedy, for: dfsp bench --suite quick --function iterated_greedy.py:my_ig"""

import random

import numpy as np

import dfsp


def my_ig(instance, seed, iterations=300, objective="cost", min_jobs=1, late_cost=0):
    rng, jobs, factories = random.Random(seed), range(instance.n_jobs), range(instance.n_factories)
    combine = max if objective == "makespan" else sum
    goal = {"objective": objective, "late_cost": late_cost}
    # A factory that cannot make a job has no times for it.
    barred = np.broadcast_to(np.isnan(instance.times[..., 0]), (len(factories), len(jobs)))

    def value(lines):
        return combine(dfsp.evaluate(instance, lines[f], f, **goal) for f in factories)

    def with_job(lines, f, job):
        position, _ = dfsp.best_insertion(instance, lines[f], job, f, **goal)
        return [*lines[:f], [*lines[f][:position], job, *lines[f][position:]], *lines[f + 1 :]]

    best = current = dfsp.solve(instance, "neh", min_jobs=min_jobs, **goal).schedule.sequences
    for _ in range(iterations):
        removed = rng.sample(jobs, min(4, len(jobs)))  # destruction
        lines = [[job for job in line if job not in removed] for line in current]
        for job in removed:  # construction, filling the short lines first
            able = [f for f in factories if not barred[f, job]]
            short = [f for f in able if len(lines[f]) < min_jobs]
            lines = min((with_job(lines, f, job) for f in short or able), key=value)
        if min(map(len, lines)) >= min_jobs and value(lines) <= 1.005 * value(current):
            current = lines  # acceptance
        best = min(best, current, key=value)
    return best
