"""Seeded tiny plants, and their optima by brute force. Nothing here comes from the package."""

import random
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product

import ticks

FEATURES = ("flags", "sites", "release", "setups", "energy", "on_time", "deadline")
OBJECTIVES = ("cost", "makespan", "tardiness", "flowtime")


def exactly(number):
    return Fraction(str(number))


def times_in(plant, factory):
    by_factory = any(row is None or isinstance(row, list) for row in plant["times"][0])
    return plant["times"][factory] if by_factory else plant["times"]


def finishes(plant, factory, jobs):
    """Raise starts until every rule holds, which gives the earliest timetable."""
    times, machines = times_in(plant, factory), range(len(plant["no_idle"]))
    if "breaks" in plant:
        spans = ticks.timetable(plant, times, factory, jobs)
        return {job: spans[job, machines[-1]][1] for job in jobs}
    family = plant.get("families", range(len(times)))
    start = {
        (job, i): (plant.get("release") or [0] * len(times))[job] or 0
        for job in jobs
        for i in machines
    }
    lags = [((job, i), (job, i + 1), times[job][i]) for job in jobs for i in machines[:-1]]
    for (a, b), i in product(pairwise(jobs), machines):
        lag = times[a][i] + (plant["setups"][i][family[a]][family[b]] if "setups" in plant else 0)
        lags += [((a, i), (b, i), lag), *[((b, i), (a, i), -lag)] * plant["no_idle"][i]]
    while late := [(b, start[a] + lag) for a, b, lag in lags if start[a] + lag > start[b]]:
        for operation, earliest in late:
            start[operation] = max(start[operation], earliest)
    return {job: start[job, machines[-1]] + times[job][-1] for job in jobs}


def line_value(plant, rules, factory, jobs):
    """Return what a line adds to the objective, or None if it breaks a rule."""
    if any(times_in(plant, factory)[job] is None for job in jobs) or breaks_pins(
        plant, factory, jobs
    ):
        return None
    return value_of_ends(plant, rules, factory, finishes(plant, factory, jobs))


def breaks_pins(plant, factory, jobs):
    """Jobs and factories have their default names."""
    names = [str(job + 1) for job in jobs]
    first = plant["fixed"][factory] if "fixed" in plant else []
    homes = {plant.get("pinned", {}).get(name, str(factory + 1)) for name in names}
    return names[: len(first)] != first or not homes <= {str(factory + 1)}


def value_of_ends(plant, rules, factory, ends, excused=()):
    """`on_time` does not hold for the jobs that are excused."""
    times, count, jobs = times_in(plant, factory), len(times_in(plant, factory)), list(ends)
    span, due = max(ends.values(), default=0), plant.get("due", [None] * count)
    delays = {job: max(ends[job] - exactly(due[job]), 0) for job in jobs if due[job] is not None}
    tardiness = sum(exactly(plant["priorities"][job]) * delay for job, delay in delays.items())
    late = any(delay for job, delay in delays.items() if job not in excused)
    if (rules.get("on_time") and late) or span > rules.get("deadline", span):
        return None
    if rules["objective"] == "flowtime":
        return sum(ends[job] - (plant.get("release", [0] * count)[job] or 0) for job in jobs)
    if rules["objective"] != "cost":
        return span if rules["objective"] == "makespan" else tardiness
    cost = (
        exactly(plant["weights"][factory]) * span + exactly(rules.get("late_cost", 0)) * tardiness
    )
    for job in jobs if "power" in plant else ():
        used = sum(kw * time for kw, time in zip(plant["power"], times[job], strict=True))
        cost += exactly(plant["prices"][factory]) * used + plant["job_costs"][job][factory]
    return cost


def optimum(plant, rules):
    """Return the optimum as the library shows numbers, or None if there is no schedule."""

    @cache
    def least(factory, jobs):
        values = (line_value(plant, rules, factory, order) for order in permutations(jobs))
        return min((value for value in values if value is not None), default=None)

    factories, found = range(len(plant["weights"])), []
    for homes in product(factories, repeat=len(times_in(plant, 0))):
        lines = [tuple(job for job, home in enumerate(homes) if home == f) for f in factories]
        if min(map(len, lines)) >= rules["min_jobs"]:
            values = [least(f, jobs) for f, jobs in enumerate(lines)]
            if None not in values:
                found.append(max(values) if rules["objective"] == "makespan" else sum(values))
    return float(min(found)) if found else None


def random_plant(features, objective, seed, jobs=None, machines=None):
    """Return the keywords of an instance, and those of `solve`."""
    rng = random.Random(f"{features} {objective} {seed}")
    jobs, machines = jobs or rng.randint(2, 5), machines or rng.randint(1, 4)
    factories = rng.randint(1, 3)

    def table(rows, columns, high):
        return [
            [rng.randint(0, high) * (rng.random() < 0.9) for _ in range(columns)]
            for _ in range(rows)
        ]

    typical = 5 * (machines + jobs // factories)
    plant = {
        "times": table(jobs, machines, 9),
        "weights": [rng.choice([0, 1, 2, 2, 0.5]) for _ in range(factories)],
        "no_idle": ["flags" not in features or rng.random() < 0.3 for _ in range(machines)],
        "due": [
            rng.choice([None, *[rng.randint(typical // 2, 4 * typical) / 2] * 4])
            for _ in range(jobs)
        ],
        "priorities": [rng.choice([0, 1, 1, 2, 1.5]) for _ in range(jobs)],
    }
    rules = {"objective": objective, "min_jobs": min(rng.choice([0, 1, 1, 2]), jobs // factories)}
    if objective == "cost":
        rules["late_cost"] = rng.choice([0, 0, 1, 2.5])
    if "sites" in features:
        plant["times"] = [table(jobs, machines, 9) for _ in range(factories)]
        for job in range(jobs):
            for factory in rng.sample(range(factories), rng.choice([0, 0, factories - 1])):
                plant["times"][factory][job] = None
    if "release" in features:
        plant["release"] = [rng.choice([None, rng.randint(0, typical)]) for _ in range(jobs)]
    if "setups" in features:
        if (size := rng.choice([jobs, 2])) != jobs:
            plant["families"] = [rng.randrange(size) for _ in range(jobs)]
        plant["setups"] = [table(size, size, rng.choice([2, 9])) for _ in range(machines)]
    if "energy" in features:
        plant["power"] = table(1, machines, 5)[0]
        plant["prices"] = [rng.choice([0.1, 0.25, 1]) for _ in range(factories)]
        plant["job_costs"] = table(jobs, factories, 20)
    if "on_time" in features:
        rules["on_time"] = True
    if "deadline" in features:
        rules["deadline"] = rng.randint(typical * 2 // 3, 2 * typical)
    return plant, rules


def combinations_of_features():
    for chosen in product((False, True), repeat=len(FEATURES)):
        yield tuple(feature for feature, wanted in zip(FEATURES, chosen, strict=True) if wanted)
