"""Random events in a tiny plant, and the best replan by brute force, a tick at a time.

Nothing here comes from the package. A timetable maps (job name, machine) to its start and end.
"""

import random
from copy import deepcopy
from functools import cache
from itertools import count, permutations, product

import plants
import ticks
from plants import exactly

BY_JOB = ("job_names", "due", "priorities", "release", "families", "job_costs")


def named_plant(features, objective, seed, jobs=None):
    plant, rules = plants.random_plant(features, objective, seed, jobs)
    if random.Random(seed).random() < 0.4:
        plant, rules = ticks.with_closures(plant, rules, seed)
    plant["job_names"] = [f"J{job}" for job in range(len(plant["due"]))]
    return plant, rules


def is_by_factory(plant):
    return plants.times_in(plant, 0) is not plant["times"]


def with_rows(plant, rows):
    """Return a plant with these jobs, in this order. One that is repeated is copied."""
    new = deepcopy(plant) | {k: [deepcopy(plant[k][r]) for r in rows] for k in BY_JOB if k in plant}
    tables = plant["times"] if is_by_factory(plant) else [plant["times"]]
    tables = [[deepcopy(table[row]) for row in rows] for table in tables]
    new["times"] = tables if is_by_factory(plant) else tables[0]
    if "setups" in plant and "families" not in plant:
        new["setups"] = [[[table[a][b] for b in rows] for a in rows] for table in plant["setups"]]
    return new


def after_events(plant, table, now, rng, most_jobs=6):
    """Add, cancel, change and delete jobs, sort the rows, and let a machine break down."""
    names, last = plant["job_names"], len(plant["no_idle"]) - 1
    rows = [
        row
        for row, name in enumerate(names)
        if rng.random() > (0.4 if table[name, last][1] <= now else 0.1)
    ] or [0]
    new = len(rows) < most_jobs and rng.random() < 0.7
    today = with_rows(plant, [*rows, rng.choice(rows)] if new else rows)
    if new:
        today["job_names"][-1], today["due"][-1] = f"R{rng.getrandbits(30)}", now + 15
    for row, name in enumerate(today["job_names"]):
        if table.get((name, 0), (now,))[0] >= now and rng.random() < 0.3:
            for factory in range(len(plant["weights"])):
                if times := plants.times_in(today, factory)[row]:
                    times[rng.randint(0, last)] = rng.randint(0, 12)
    if rng.random() < 0.6:
        start, sizes = (
            now + rng.randint(0, 4),
            {"factory": len(plant["weights"]), "machine": last + 1},
        )
        scope = {key: str(rng.randint(1, size)) for key, size in sizes.items()}
        today["breaks"] = [*plant.get("breaks", []), {"start": start, "end": start + 9, **scope}]
    order = list(range(len(today["job_names"])))
    return with_rows(today, rng.sample(order, len(order)))


def setup_between(plant, machine, before, job):
    if before is None or "setups" not in plant:
        return 0
    rows = plant.get("families", range(len(plant["due"])))
    return plant["setups"][machine][rows[before]][rows[job]]


def timetable_of(schedule):
    frame, machines = schedule.to_frame(), schedule.instance.machine_names
    return {
        (row.job, machines.index(row.machine)): (row.start, row.end) for row in frame.itertuples()
    }


def lines_of(schedule):
    return [[schedule.instance.job_names[job] for job in jobs] for jobs in schedule.sequences]


def setup_starts(plant, lines, table):
    """A setup is done as late as it can be."""
    found, row = {}, plant["job_names"].index
    for (factory, line), machine in product(enumerate(lines), range(len(plant["no_idle"]))):
        is_open = ticks.opening(plant, factory, machine)
        for before, name in zip([None, *line], line, strict=False):
            at, left = (
                table[name, machine][0],
                setup_between(plant, machine, before and row(before), row(name)),
            )
            while left:
                at, left = at - 1, left - is_open(at - 1)
            found[name, machine] = at
    return found


class Replan:
    """What stays of an old plan in today's plant, and every way to go on from there."""

    def __init__(self, plant, lines, table, setups, now, freeze=0):
        self.plant, self.now, self.machines = plant, now, range(len(plant["no_idle"]))
        self.rows = {name: row for row, name in enumerate(plant["job_names"])}
        self.homes = {
            self.rows[n]: f for f, line in enumerate(lines) for n in line if n in self.rows
        }
        self.kept, self.prefixes, self.free, self.stopped = {}, [], {}, {}
        for factory, line in enumerate(lines):
            self._settle(factory, line, table, setups, now + freeze)

    def _settle(self, factory, line, table, setups, until):
        plant, now, names = self.plant, self.now, [name for name in line if name in self.rows]
        jobs, times = [self.rows[name] for name in names], plants.times_in(self.plant, factory)
        spans, wanted = {}, []
        for (k, job), i in product(enumerate(jobs), self.machines):
            is_open, start = ticks.opening(plant, factory, i), table[names[k], i][0]
            before = [at for at in ((k - 1, i), (k, i - 1)) if min(at) >= 0]
            wanted += [(k, i)] * (setups[names[k], i] < until)
            if start >= now:
                if any(at not in spans or spans[at][1] > start for at in before):
                    continue
                since = max(min(setups[names[k], i], now), spans[k - 1, i][1] if k else 0)
                setup = setup_between(plant, i, jobs[k - 1] if k else None, job)
                released = (plant.get("release") or [0] * len(times))[job] or 0
                if ticks._work(is_open, since, setup) > start or released > start:
                    continue
                if times[job][i] and not is_open(start):
                    continue
            spans[k, i] = start, ticks._work(is_open, start, times[job][i])
        staying = [at for at in wanted if at in spans]
        for (k, i), span in spans.items():
            if any(k <= later and i <= further for later, further in staying):
                self.kept[jobs[k], i] = span
        self.prefixes.append(jobs[: max((k + 1 for k, _ in wanted), default=0)])
        for i in self.machines:
            gone = [table[n, i] for n in line if n not in self.rows and table[n, i][0] < now]
            ends = [self.kept[job, i][1] for job in jobs if (job, i) in self.kept]
            self.stopped[factory, i] = max([0, *ends, *(min(end, now) for _, end in gone)])
            begun = [min(setups[name, i], now) for name in names[len(ends) :][:1]]
            self.free[factory, i] = max(self.stopped[factory, i], *begun or [now])

    def line(self, factory, jobs):
        """Return each job's finish, and the pause."""
        plant, times = self.plant, plants.times_in(self.plant, factory)
        ready = {job: (plant.get("release") or [0] * len(times))[job] or 0 for job in jobs}
        pause = 0
        for i in self.machines:
            is_open, rest = (
                ticks.opening(plant, factory, i),
                [j for j in jobs if (j, i) not in self.kept],
            )
            before = dict(zip(jobs, [None, *jobs], strict=False))
            operations = [
                (max(ready[j], self.now), setup_between(plant, i, before[j], j), times[j][i])
                for j in rest
            ]
            for first in count(self.free[factory, i]):
                if (
                    spans := ticks._run(is_open, first, operations, plant["no_idle"][i])
                ) is not None:
                    break
            if plant["no_idle"][i] and 0 < len(rest) < len(jobs):
                pause += sum(map(is_open, range(self.stopped[factory, i], first)))
            ready = {job: self.kept[job, i][1] for job in jobs if job not in rest}
            ready |= {job: end for job, (_, end) in zip(rest, spans, strict=True)}
        return ready, pause

    def rank(self, rules, move_cost, factory, jobs):
        if any(plants.times_in(self.plant, factory)[job] is None for job in jobs):
            return None
        ends, pause = self.line(factory, jobs)
        excused = [
            j for j in jobs if self.kept.get((j, self.machines[-1]), (self.now,))[0] < self.now
        ]
        value = plants.value_of_ends(self.plant, rules, factory, ends, excused)
        moved = sum(self.homes.get(job, factory) != factory for job in jobs)
        return None if value is None else (pause, value + exactly(move_cost) * moved)

    def optimum(self, rules, move_cost=0):
        """Return the least pause and then the least value, or None if there is no schedule."""

        @cache
        def least(factory, jobs):
            lines = ([*self.prefixes[factory], *order] for order in permutations(jobs))
            ranks = (self.rank(rules, move_cost, factory, line) for line in lines)
            return min(filter(None, ranks), default=None)

        free = [job for job in self.rows.values() if not any(job in own for own in self.prefixes)]
        factories, found = range(len(self.prefixes)), []
        for homes in product(factories, repeat=len(free)):
            sets = [
                tuple(j for j, home in zip(free, homes, strict=True) if home == f)
                for f in factories
            ]
            if any(len(sets[f]) + len(self.prefixes[f]) < rules["min_jobs"] for f in factories):
                continue
            if None not in (ranks := [least(f, jobs) for f, jobs in enumerate(sets)]):
                pauses, values = zip(*ranks, strict=True)
                found.append(
                    (sum(pauses), (max if rules["objective"] == "makespan" else sum)(values))
                )
        return (min(found)[0], float(min(found)[1])) if found else None
