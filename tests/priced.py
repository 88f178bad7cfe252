"""Tiny plants with tariffs, and their costs by trying every timetable, a tick at a time.

Nothing here comes from the package. A timetable maps (job, machine) to its start and end.
"""

import random
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import plants
import ticks
from plants import exactly, times_in
from weeks import setup_between

FEATURES = ("flags", "sites", "release", "setups", "breaks", "standby", "negative", "on_time")
CENTS = 100  # every cost here is a whole number of these to one


def random_plant(features, seed, jobs=None, machines=None):
    """Return the keywords of an instance, and those of `solve`, which always have a deadline."""
    rng = random.Random(f"{features} {seed}")
    jobs, machines = jobs or rng.randint(1, 3), machines or rng.randint(1, 3)
    factories = rng.randint(1, 2)

    def table(rows, columns, high):
        choices = [0, *range(1, high + 1), *range(1, high + 1)]
        return [[rng.choice(choices) for _ in range(columns)] for _ in range(rows)]

    def tariff():
        moments = [0, *sorted(rng.sample(range(1, deadline + 2), rng.randint(1, 5)))]
        prices = [0, 0.5, 1, 2, 4, *[-0.5, -2] * ("negative" in features)]
        return [*([moment, rng.choice(prices)] for moment in moments), [10 * deadline, None]]

    deadline = 2 * (jobs + machines) + rng.randint(1, 4)
    plant = {
        "times": table(jobs, machines, 3),
        "weights": [rng.choice([0, 0, 0.5, 2]) for _ in range(factories)],
        "no_idle": ["flags" in features and rng.random() < 0.6 for _ in range(machines)],
        "due": [rng.choice([None, rng.randint(deadline, 2 * deadline) / 2]) for _ in range(jobs)],
        "priorities": [rng.choice([0, 1, 2]) for _ in range(jobs)],
        "power": [rng.randint(1, 5), *table(1, machines - 1, 5)[0]],
        "prices": [rng.choice([0.5, 1]) for _ in range(factories)],
        "job_costs": table(jobs, factories, 3),
        "tariffs": [tariff(), *(rng.choice([None, tariff()]) for _ in range(factories - 1))],
    }
    rules = {"objective": "cost", "deadline": deadline, "late_cost": rng.choice([0, 1, 2.5])}
    rules |= {"min_jobs": min(rng.choice([0, 1]), jobs // factories)}
    if "sites" in features:
        plant["times"] = [table(jobs, machines, 3) for _ in range(factories)]
    if "release" in features:
        plant["release"] = [rng.choice([None, rng.randint(0, 4)]) for _ in range(jobs)]
    if "setups" in features:
        plant["setups"] = [table(jobs, jobs, 2) for _ in range(machines)]
    if "breaks" in features:
        starts = rng.sample(range(deadline), rng.randint(1, 3))
        plant["breaks"] = [
            {"start": at, "end": at + rng.randint(1, 2), "machine": str(rng.randint(1, machines))}
            for at in starts
        ]
    if "standby" in features:
        plant["standby_power"] = [rng.randint(1, 3), *table(1, machines - 1, 6)[0]]
        if rng.random() < 0.2:
            del plant["tariffs"]
    if "on_time" in features:
        rules["on_time"] = True
    return plant, rules


def some_plants(count, seed, **sizes):
    rng = random.Random(seed)
    for number in range(count):
        features = tuple(feature for feature in FEATURES if rng.random() < 0.5)
        yield random_plant(features, (seed, number), **sizes)


def _paid_before(plant, factory, machine, end):
    """Return the sum of the prices of a machine's open ticks before each moment, in cents."""
    tariff = plant.get("tariffs", [None] * 2)[factory] or [[0, plant["prices"][factory]]]
    is_open, totals = ticks.opening(plant, factory, machine), [0]
    for tick in range(end):
        price = [price for moment, price in tariff if moment <= tick and price is not None][-1]
        totals.append(totals[-1] + int(exactly(price) * CENTS) * is_open(tick))
    return totals


def _energy(plant, machine, paid, spans):
    work = sum(paid[end] - paid[start] for start, end in spans)
    between = sum(paid[start] - paid[end] for (_, end), (start, _) in pairwise(spans))
    standby = plant["standby_power"][machine] if "standby_power" in plant else 0
    return plant["power"][machine] * work + standby * between


def _without_energy(plant, rules, factory, ends):
    free = plant | {"prices": [0] * len(plant["weights"])}
    return plants.value_of_ends(free, rules, factory, ends)


def timetable_cost(plant, rules, factory, jobs, table):
    last, cents = len(plant["no_idle"]) - 1, 0
    for machine in range(last + 1):
        spans = [table[job, machine] for job in jobs]
        paid = _paid_before(plant, factory, machine, max((end for _, end in spans), default=0))
        cents += _energy(plant, machine, paid, spans)
    rest = _without_energy(plant, rules, factory, {job: table[job, last][1] for job in jobs})
    return rest + exactly(cents) / CENTS


def _ways(plant, factory, machine, jobs, deadline):
    """Return every way in which one machine can run these jobs in order."""
    is_open, ways = ticks.opening(plant, factory, machine), [[]]
    for before, job in zip([None, *jobs], jobs, strict=False):
        time = times_in(plant, factory)[job][machine]
        setup, longer = setup_between(plant, machine, before, job), []
        for way in ways:
            free = way[-1][1] if way else 0
            for start in range(free, deadline + 1):
                idle = sum(map(is_open, range(free, start))) - setup
                end = ticks._work(is_open, start, time)
                if way and plant["no_idle"][machine] and idle > 0:
                    break
                if idle >= 0 and end <= deadline and (is_open(start) or not time):
                    longer.append([*way, (start, end)])
        ways = longer
    return ways


def best_timetable(plant, rules, factory, jobs):
    """Return a line's least cost, and the least sum of starts that has it. None if it has none."""
    if not jobs:
        return 0, 0
    deadline, release = rules["deadline"], plant.get("release", [0] * len(plant["due"]))
    scale = (deadline + 1) * len(jobs) * len(plant["no_idle"])  # so that cost ranks before starts
    ends, ranks = np.array([[release[job] or 0 for job in jobs]]), np.zeros(1)
    for machine in range(len(plant["no_idle"])):
        if not (ways := _ways(plant, factory, machine, jobs, deadline)):
            return None
        paid, spans = _paid_before(plant, factory, machine, deadline), np.array(ways)
        fits = (spans[:, None, :, 0] >= ends[None]).all(axis=2)
        own = np.array([_energy(plant, machine, paid, way) for way in ways]) * scale
        ranks = np.where(fits, ranks, np.inf).min(axis=1) + own + spans[:, :, 0].sum(axis=1)
        ends = spans[:, :, 1]
    found = []
    for rank, finishes in zip(ranks.tolist(), ends.tolist(), strict=True):
        rest = _without_energy(plant, rules, factory, dict(zip(jobs, finishes, strict=True)))
        if rest is not None and rank < np.inf:
            cents, starts = divmod(int(rank), scale)
            found.append((rest + exactly(cents) / CENTS, starts))
    return min(found, default=None)


def optimum(plant, rules):
    """Return the optimum as the library shows numbers, or None if there is no schedule."""

    @cache
    def least(factory, jobs):
        lines = (best_timetable(plant, rules, factory, order) for order in permutations(jobs))
        return min((line[0] for line in lines if line), default=None)

    factories, found = range(len(plant["weights"])), []
    for homes in product(factories, repeat=len(plant["due"])):
        lines = [tuple(job for job, home in enumerate(homes) if home == f) for f in factories]
        if min(map(len, lines)) >= rules["min_jobs"]:
            values = [least(f, jobs) for f, jobs in enumerate(lines)]
            found += [] if None in values else [sum(values)]
    return float(min(found)) if found else None
