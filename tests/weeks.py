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
    """What stays of an old plan in today's plant, and every way to go on from there.

    `old` is the plant that the plan was made for. `unpaid` is how long each factory had been out
    of work before the replan that made it, at `since`.
    """

    def __init__(self, old, plant, lines, table, now, freeze=0, unpaid=None, since=0):
        self.old, self.plant, self.now = old, plant, now
        self.machines = range(len(plant["no_idle"]))
        self.rows = {name: row for row, name in enumerate(plant["job_names"])}
        self.homes = {
            self.rows[n]: f for f, line in enumerate(lines) for n in line if n in self.rows
        }
        self.kept, self.prefixes, self.free, self.gone, self.owed = {}, [], {}, {}, {}
        self.worked, self.running, self.unpaid = set(), set(), []
        self.deleted = [
            sum(n not in self.rows and table[n, 0][0] < now for n in own) for own in lines
        ]
        setups = setup_starts(old, lines, table)
        for factory, line in enumerate(lines):
            self._settle(factory, line, table, setups, now + freeze)
            jobs = [self.rows[name] for name in line if name in self.rows]
            ends = [self.kept.get((job, self.machines[-1]), (0, now))[1] for job in jobs]
            before = unpaid[factory] if unpaid else 0
            self.unpaid.append(before + max(now - max([since, *ends]), 0) if jobs else now)

    def setup(self, factory, machine, jobs, k):
        """After a deleted job, go by its family. If it has none, only its successor's is known."""
        plant = self.plant
        if "setups" not in plant or (factory, machine, k) not in self.gone:
            return setup_between(plant, machine, jobs[k - 1] if k else None, jobs[k])
        name, successor = self.gone[factory, machine, k]
        row = self.old["job_names"].index
        if "families" in plant:
            return plant["setups"][machine][self.old["families"][row(name)]][
                plant["families"][jobs[k]]
            ]
        if successor == plant["job_names"][jobs[k]]:
            return setup_between(self.old, machine, row(name), row(successor))
        others = [job for job in self.rows.values() if job != jobs[k]]
        return max((setup_between(plant, machine, job, jobs[k]) for job in others), default=0)

    def _settle(self, factory, line, table, setups, until):
        plant, now, names = self.plant, self.now, [name for name in line if name in self.rows]
        jobs, times = [self.rows[name] for name in names], plants.times_in(self.plant, factory)
        for (at, name), i in product(enumerate(line), self.machines):
            if name not in self.rows and table[name, i][0] < now:
                place = sum(other in self.rows for other in line[:at])
                self.gone[factory, i, place] = name, [*line, None][at + 1]
        spans, wanted = {}, []
        for (k, job), i in product(enumerate(jobs), self.machines):
            is_open, start = ticks.opening(plant, factory, i), table[names[k], i][0]
            before = [at for at in ((k - 1, i), (k, i - 1)) if min(at) >= 0]
            wanted += [(k, i)] * (setups[names[k], i] < until)
            if start >= now:
                if any(at not in spans or spans[at][1] > start for at in before):
                    continue
                since = max(min(setups[names[k], i], now), spans[k - 1, i][1] if k else 0)
                setup = self.setup(factory, i, jobs, k)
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
            is_open = ticks.opening(plant, factory, i)
            gone = [table[n, i] for n in line if n not in self.rows and table[n, i][0] < now]
            ends = [self.kept[job, i][1] for job in jobs if (job, i) in self.kept]
            stopped = max([0, *ends, *(min(end, now) for _, end in gone)])
            free = now
            if len(ends) < len(jobs) and setups[names[len(ends)], i] < now:
                free, left = now, self.setup(factory, i, jobs, len(ends))
                while left and free > setups[names[len(ends)], i]:
                    free, left = free - 1, left - is_open(free - 1)
            self.free[factory, i] = free = max(stopped, free)
            if plant["no_idle"][i] and (ends or gone):
                self.worked.add((factory, i))
                if not any(map(is_open, range(stopped, free))):
                    self.running.add((factory, i))
                    self.owed[factory, i] = self._until_a_pause(is_open, line, i, table, setups)

    def _until_a_pause(self, is_open, line, machine, table, setups):
        owed = set()
        for before, name in zip([None, *line], line, strict=False):
            job = self.rows.get(name)
            if (job, machine) in self.kept or table[name, machine][0] < self.now:
                continue
            if before and any(
                map(is_open, range(table[before, machine][1], setups[name, machine]))
            ):
                break
            owed |= {job} - {None}
        return owed

    def line(self, factory, jobs):
        """Return each job's finish, the pause, and how long each machine pauses too early."""
        plant, times = self.plant, plants.times_in(self.plant, factory)
        ready = {job: (plant.get("release") or [0] * len(times))[job] or 0 for job in jobs}
        pause, early = 0, {}
        for i in self.machines:
            is_open, no_idle = ticks.opening(plant, factory, i), plant["no_idle"][i]
            rest = [job for job in jobs if (job, i) not in self.kept]
            operations = [
                (max(ready[j], self.now), self.setup(factory, i, jobs, jobs.index(j)), times[j][i])
                for j in rest
            ]
            free, spans = self.free[factory, i], []
            for size in range(len(rest) + 1) if (factory, i) in self.running else ():
                spans = ticks._run(is_open, free, operations[:size], True) or spans
            stop = spans[-1][1] if spans else free
            for first in count(stop):
                tail = ticks._run(is_open, first, operations[len(spans) :], no_idle)
                if tail is not None:
                    break
            if (factory, i) in self.worked:
                length = sum(map(is_open, range(stop, first)))
                pause += length
                if length and not self.owed.get((factory, i), set()) <= set(rest[: len(spans)]):
                    early[factory, i] = length
            ready = {job: self.kept[job, i][1] for job in jobs if job not in rest}
            ready |= {job: end for job, (_, end) in zip(rest, spans + tail, strict=True)}
        return ready, pause, early

    def plans(self):
        """Yield the lines of every plan, each with what `line` says of it."""
        timed = cache(self.line)
        free = [job for job in self.rows.values() if not any(job in own for own in self.prefixes)]
        factories = range(len(self.prefixes))
        for homes in product(factories, repeat=len(free)):
            if any(
                plants.times_in(self.plant, f)[j] is None for j, f in zip(free, homes, strict=True)
            ):
                continue
            sets = [
                [j for j, home in zip(free, homes, strict=True) if home == f] for f in factories
            ]
            for orders in product(*map(permutations, sets)):
                lines = [(*self.prefixes[f], *order) for f, order in enumerate(orders)]
                yield lines, [timed(f, jobs) for f, jobs in enumerate(lines)]

    def starved(self):
        """Return the sets of machines that pause early in the best orders of the old lines."""
        found = {}
        for lines, timings in self.plans():
            if all(self.homes.get(j, f) == f for f, jobs in enumerate(lines) for j in jobs):
                early = {at: length for *_, own in timings for at, length in own.items()}
                found.setdefault(sum(early.values()), set()).add(frozenset(early))
        return found[min(found)]

    def figures(self, rules, lines, timings, move_cost=0):
        """Return a plan's value by each goal and then its pause, or None if it breaks a rule."""
        last, figures = self.machines[-1], []
        finished = [
            job for (job, i), (start, _) in self.kept.items() if i == last and start < self.now
        ]
        for goal in rules["objective"].split(","):
            values = []
            for f, (ends, *_) in enumerate(timings):
                value = plants.value_of_ends(
                    self.plant, rules | {"objective": goal}, f, ends, finished
                )
                if value is None or len(ends) + self.deleted[f] < rules["min_jobs"]:
                    return None
                if goal == "cost":
                    span = max(ends.values(), default=0)
                    paid = max(span, self.now) - self.unpaid[f]
                    value += exactly(self.plant["weights"][f]) * (paid - span)
                    value += exactly(move_cost) * sum(self.homes.get(j, f) != f for j in lines[f])
                values.append(value)
            figures.append(float(max(values) if goal == "makespan" else sum(values)))
        return *figures, sum(pause for _, pause, _ in timings)

    def figures_of(self, rules, schedule, move_cost=0):
        timings = [self.line(f, jobs) for f, jobs in enumerate(schedule.sequences)]
        return self.figures(rules, schedule.sequences, timings, move_cost)

    def optima(self, rules, move_cost=0):
        """Return the best figures or None, for each set of machines that may count as starved."""
        ranked = [
            (figures, {at for *_, early in timings for at in early})
            for lines, timings in self.plans()
            if (figures := self.figures(rules, lines, timings, move_cost))
        ]
        return [
            min((figures for figures, early in ranked if early <= starved), default=None)
            for starved in self.starved()
        ]
