"""Tiny plants in which many schedules tie, and all their schedules by brute force."""

import random
from functools import cache
from itertools import permutations, product

from plants import line_value, random_plant, times_in


def every_plan(plant, rules):
    """Yield the value, the tardiness and the finish of every schedule that keeps the rules."""
    unpriced = {rule: given for rule, given in rules.items() if rule != "late_cost"}
    goals = rules, unpriced | {"objective": "tardiness"}, unpriced | {"objective": "makespan"}

    @cache
    def figures(factory, jobs):
        orders = permutations(jobs)
        found = {tuple(line_value(plant, goal, factory, o) for goal in goals) for o in orders}
        return [line for line in found if line[0] is not None]

    factories = range(len(plant["weights"]))
    combine = max if rules["objective"] == "makespan" else sum
    for homes in product(factories, repeat=len(times_in(plant, 0))):
        sets = [tuple(job for job, home in enumerate(homes) if home == f) for f in factories]
        if min(map(len, sets)) >= rules["min_jobs"]:
            for lines in product(*map(figures, factories, sets)):
                values, tardiness, spans = zip(*lines, strict=True)
                yield float(combine(values)), float(sum(tardiness)), max(spans)


def tied_plant(features, objective, seed):
    """Return a plant with tight due dates, and with jobs that are alike, so that many tie."""
    plant, rules = random_plant(features, objective, seed, jobs=5)
    rng = random.Random(seed)
    for table in plant["times"] if "sites" in features else [plant["times"]]:
        table[:] = [row and [min(time, 1 + seed % 3) for time in row] for row in table]
    plant["due"] = [rng.randint(2, 20) / 2 for _ in range(5)]
    return plant, rules
