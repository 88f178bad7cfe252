"""Seeded tiny plants with every feature, and plans for them that no solver made."""

import random
from itertools import product

import plants
import ticks

import dfsp

OPTIONAL = ("flags", "sites", "release", "setups", "energy", "deadline")


def tiny_case(seed, jobs=None):
    """Return a plant's keywords, its rules and a random plan. Most have most features."""
    rng = random.Random(seed)
    features = tuple(feature for feature in OPTIONAL if rng.random() < 0.7)
    plant, rules = plants.random_plant(features, rng.choice(plants.OBJECTIVES), seed, jobs)
    if rng.random() < 0.6:
        plant, rules = ticks.with_closures(plant, rules, seed)
    return plant, rules, random_lines(plant, rng)


def homes_of(plant, job):
    return [f for f in range(len(plant["weights"])) if plants.times_in(plant, f)[job] is not None]


def random_lines(plant, rng):
    count, lines = len(plant["due"]), [[] for _ in plant["weights"]]
    for job in rng.sample(range(count), count):
        lines[rng.choice(homes_of(plant, job))].append(job)
    return lines


def with_waiting(plant, lines, rng):
    """Return a valid schedule that holds random operations back, worked out a tick at a time."""
    count, machines = len(plant["due"]), len(plant["no_idle"])
    starts, family = [[0] * machines for _ in range(count)], plant.get("families", range(count))
    ready = [at or 0 for at in plant.get("release", [0] * count)]
    for (factory, jobs), machine in product(enumerate(lines), range(machines)):
        times, is_open = plants.times_in(plant, factory), ticks.opening(plant, factory, machine)
        operations = [
            (
                ready[job] + rng.choice([0, 0, 0, 2, 7]),
                plant["setups"][machine][family[jobs[k - 1]]][family[job]]
                if k and "setups" in plant
                else 0,
                times[job][machine],
            )
            for k, job in enumerate(jobs)
        ]
        first, no_idle = 0, plant["no_idle"][machine]
        while (spans := ticks._run(is_open, first, operations, no_idle)) is None:
            first += 1
        for job, (start, end) in zip(jobs, spans, strict=True):
            starts[job][machine], ready[job] = start, end
    return dfsp.Schedule(dfsp.Instance(**plant), lines, starts)
