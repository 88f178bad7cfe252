"""A small iterated greedy, for: dfsp bench --suite quick --function iterated_greedy.py:my_ig"""

import random

import dfsp


def my_ig(instance, seed, iterations=300, objective="cost", min_jobs=1):
    rng, factories = random.Random(seed), range(instance.n_factories)
    combine = max if objective == "makespan" else sum

    def value(lines):
        return combine(dfsp.evaluate(instance, lines[f], f, objective) for f in factories)

    def with_job(lines, f, job):
        position, _ = dfsp.best_insertion(instance, lines[f], job, f, objective)
        return [*lines[:f], [*lines[f][:position], job, *lines[f][position:]], *lines[f + 1 :]]

    best = current = [list(range(f, instance.n_jobs, len(factories))) for f in factories]
    for _ in range(iterations):
        removed = rng.sample(range(instance.n_jobs), min(4, instance.n_jobs))  # destruction
        lines = [[job for job in line if job not in removed] for line in current]
        for job in removed:  # construction, filling the short lines first
            short = [f for f in factories if len(lines[f]) < min_jobs]
            lines = min((with_job(lines, f, job) for f in short or factories), key=value)
        if value(lines) <= 1.005 * value(current):  # acceptance
            current = lines
        best = min(best, current, key=value)
    return best
