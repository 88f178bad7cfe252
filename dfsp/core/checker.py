"""The checker. It verifies a timetable against the rules, and shares no code with the solvers."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from operator import mul

import numpy as np

from dfsp.core.arrays import BoolArray
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray, plain
from dfsp.core.problem import Problem, Sequences

_MOST_LISTED = 20

# The operations that break each rule, and how far that table is shifted in positions and machines.
_Rules = dict[str, tuple[BoolArray, int, int]]
_RUSHES = "leaves too little time for its setup"
_OVERLAPS = "overlaps the job before it"
_OVERTAKES = "starts before it has left the previous machine"
_IDLES = "leaves the machine idle before it"


def assignment_violations(instance: Instance, sequences: Sequences) -> list[str]:
    """Check that each factory has a sequence, and each job is in just one that can make it."""
    found = []
    if len(sequences) != instance.n_factories:
        found.append(
            f"the number of factories is {len(sequences)} in the schedule, "
            f"but {instance.n_factories} in the instance"
        )
    placed, known = list(chain.from_iterable(sequences)), range(instance.n_jobs)
    if sorted(placed) == list(known):
        return found or _misplaced(instance, sequences)
    uses = Counter(placed)
    for fault, jobs in {
        f"unknown (there are {len(known)})": [job for job in uses if job not in known],
        "repeated": [job for job in known if uses[job] > 1],
        "missing": [job for job in known if not uses[job]],
    }.items():
        if jobs:
            subject = "job {} is" if len(jobs) == 1 else "jobs {} are"
            found.append(f"{subject.format(_list_jobs(instance, jobs))} {fault}")
    return found


def _misplaced(instance: Instance, sequences: Sequences) -> list[str]:
    if (eligible := instance.plant.eligible) is None:
        return []
    found = []
    for factory, jobs in enumerate(sequences):
        if wrong := [job for job in jobs if not eligible[job, factory]]:
            name, kind = instance.factory_names[factory], "job" if len(wrong) == 1 else "jobs"
            found.append(f"factory {name} cannot make {kind} {_list_jobs(instance, wrong)}")
    return found


def pin_violations(instance: Instance, sequences: Sequences) -> list[str]:
    """Check the pins, and that jobs with begun work have stayed in their places."""
    pins, begun, found = instance.plant.pins, instance.plant.begun, []
    for factory, (name, jobs) in enumerate(zip(instance.factory_names, sequences, strict=True)):
        own = {job for job, home in pins.homes if home == factory} if pins else set()
        if absent := sorted(own.difference(jobs)):
            subject = "job {} is" if len(absent) == 1 else "jobs {} are"
            found.append(f"{subject.format(_list_jobs(instance, absent))} pinned to factory {name}")
        for first in (pins.fixed[factory] if pins else (), begun.lines[factory] if begun else ()):
            if tuple(jobs[: len(first)]) != first:
                kind = "job" if len(first) == 1 else "jobs"
                found.append(
                    f"factory {name} must begin with {kind} {_list_jobs(instance, list(first))}"
                )
    return found


def timetable_violations(
    problem: Problem, sequences: Sequences, starts: IntArray, ends: IntArray
) -> list[str]:
    """Check every rule on a timetable in ticks, which has a row per job."""
    instance = problem.instance
    found = assignment_violations(instance, sequences)
    if found:
        return found
    found = pin_violations(instance, sequences)
    for factory, jobs in enumerate(map(list, sequences)):
        faults = list(_operation_faults(instance, factory, jobs, starts[jobs], ends[jobs]))
        deleted = instance.plant.begun.deleted_jobs[factory] if instance.plant.begun else 0
        if len(jobs) + deleted < problem.min_jobs:
            faults.append(f"it has {len(jobs)} of the {problem.min_jobs} jobs that it must have")
        finish = _finish(instance, jobs, ends)
        if problem.deadline is not None and finish > problem.deadline:
            faults.append(
                f"it ends at {plain(finish)}, after the deadline of {problem.plain_deadline}"
            )
        found += [f"factory {instance.factory_names[factory]}: {fault}" for fault in faults]
    late = list(_delays(instance, ends)[0]) if problem.on_time else []
    if begun := instance.plant.begun:
        late = [job for job in late if not begun.is_fact[job, -1]]
    if late:
        subject = "job {} ends after its" if len(late) == 1 else "jobs {} end after their"
        found.append(f"{subject.format(_list_jobs(instance, late))} due date")
    return found


def timetable_value(
    problem: Problem, sequences: Sequences, starts: IntArray, ends: IntArray
) -> Fraction:
    """Return the objective's exact value, read from the timetable alone."""
    instance = problem.instance
    finishes = [_finish(instance, jobs, ends) for jobs in sequences]
    if problem.objective == "makespan":
        return max(finishes)
    plant = instance.plant
    if problem.objective == "flowtime":
        released = 0 if plant.release is None else sum(plant.release.tolist())
        return (sum(ends[:, -1].tolist()) - released) * instance.time_unit
    tardiness = Fraction(0)
    if problem.objective == "tardiness" or problem.late_cost:
        (delays, unit), priorities = _delays(instance, ends), [1] * instance.n_jobs
        if plant.priorities:
            priorities, unit = plant.priorities.counts.tolist(), unit * plant.priorities.unit
        tardiness = unit * sum(priorities[job] * delay for job, delay in delays.items())
    if problem.objective == "tardiness":
        return tardiness
    if plant.begun:
        for factory, spans in enumerate(plant.begun.unpaid):
            until = max(finishes[factory], plant.begun.now * instance.time_unit)
            finishes[factory] = (
                until - sum(end - start for start, end in spans) * instance.time_unit
            )
    costs = (rate * finish for rate, finish in zip(instance.rates, finishes, strict=True))
    cost = sum(costs, Fraction(0)) * instance.rate_unit + Fraction(problem.late_cost) * tardiness
    for factory, jobs in enumerate(map(list, sequences)):
        if plant.job_costs:
            cost += sum(plant.job_costs.counts[jobs, factory].tolist()) * plant.job_costs.unit
        if plant.moves:
            homes = (plant.moves.homes[job] for job in jobs)
            cost += plant.moves.cost * sum(0 <= home != factory for home in homes)
        if jobs and (plant.prices or plant.tariffs):
            cost += _energy_cost(instance, factory, jobs, starts[jobs], ends[jobs])
    return cost


def _energy_cost(
    instance: Instance, factory: int, jobs: list[int], starts: IntArray, ends: IntArray
) -> Fraction:
    """Each change of the price is paid on all that is drawn after it."""
    plant, tick = instance.plant, instance.time_unit
    begun = _open_time(instance, factory, starts)
    working = begun, begun + _times(instance, factory, jobs)
    changes = {0: plant.prices.exact()[factory] if plant.prices else Fraction(0)}
    if plant.tariffs and (tariff := plant.tariffs[factory]):
        # Begun work is charged for its whole time from its start, even if it ended sooner.
        is_cut = (_open_time(instance, factory, ends) < working[1]).any()
        last = max(int(ends.max()), instance.longest if is_cut else 0)
        begins, prices, unit, _ = tariff.steps(tick, last)
        rises = zip(begins.tolist(), np.diff(prices, prepend=0).tolist(), strict=True)
        changes = {at: rise * unit for at, rise in rises if at <= last}
    marks = np.array(list(changes))[:, None].repeat(instance.n_machines, axis=1)
    marks = _open_time(instance, factory, marks)
    waiting_since = np.vstack((starts[:1], ends[:-1]))
    if plant.begun:
        for (position, machine), moment in np.ndenumerate(plant.begun.standby_from[factory]):
            if position < len(jobs) and position <= plant.begun.counts[factory, machine]:
                waiting_since[position, machine] = (
                    starts[position, machine] if moment < 0 else moment
                )
    waiting = _open_time(instance, factory, waiting_since), begun
    cost = Fraction(0)
    for draw, (since, until) in ((plant.power, working), (plant.standby, waiting)):
        if draw is None:
            continue
        for mark, rise in zip(marks, changes.values(), strict=True):
            ticks = (np.maximum(until, mark) - np.maximum(since, mark)).sum(axis=0).tolist()
            cost += rise * tick * draw.unit * sum(map(mul, draw.counts.tolist(), ticks))
    return cost


def _delays(instance: Instance, ends: IntArray) -> tuple[dict[int, int], Fraction]:
    """Return how long after its due date each late job ends, in whole numbers, and their unit."""
    due, has_due = instance.plant.due, instance.plant.has_due
    if due is None or has_due is None:
        return {}, Fraction(0)
    per_date, per_tick = (due.unit / instance.time_unit).as_integer_ratio()
    finishes, dates = ends[:, -1].tolist(), due.counts.tolist()
    jobs = np.flatnonzero(has_due).tolist()
    delays = {job: finishes[job] * per_tick - dates[job] * per_date for job in jobs}
    return {job: delay for job, delay in delays.items() if delay > 0}, instance.time_unit / per_tick


def _times(instance: Instance, factory: int, jobs: list[int]) -> IntArray:
    tables = instance.plant.factory_ticks
    return instance.ticks[jobs] if tables is None else tables[factory, jobs]


def _finish(instance: Instance, jobs: Sequence[int], ends: IntArray) -> Fraction:
    return int(ends[list(jobs)].max(initial=0)) * instance.time_unit


def _open_time(instance: Instance, factory: int, moments: IntArray) -> IntArray:
    """Return how long each machine, a column, has been open before these moments."""
    closed, latest = np.zeros_like(moments), moments.max(initial=0)
    if (hours := instance.plant.hours) is not None:
        for machine, rota in enumerate(hours.rotas.numbers[factory]):
            periods = hours.distinct[rota].closed
            periods = periods[: bisect_left(periods[:, 0], latest)]
            closes, opens = np.vstack(([0, 0], periods)).T
            last = np.searchsorted(closes[1:], moments[:, machine])  # to have begun
            still_to_come = np.maximum(opens[last] - moments[:, machine], 0)
            closed[:, machine] = np.cumsum(opens - closes)[last] - still_to_come * (last > 0)
    return moments - closed


def _setups(instance: Instance, factory: int, jobs: list[int]) -> IntArray:
    """Return the setup before each operation, with a row per position."""
    plant = instance.plant
    setups = np.zeros((len(jobs), instance.n_machines), np.int64)
    if plant.setups is not None and plant.family is not None:
        for position, (previous, job) in enumerate(pairwise(plant.family[jobs]), 1):
            setups[position] = plant.setups[:, previous, job]
    for own, machine, position, _, _, to_jobs in plant.begun.deleted if plant.begun else ():
        if own == factory and position < len(jobs):
            setups[position, machine] = to_jobs[jobs[position]]
    return setups


def _operation_faults(
    instance: Instance, factory: int, jobs: list[int], starts: IntArray, ends: IntArray
) -> Iterable[str]:
    plant, times = instance.plant, _times(instance, factory, jobs)
    # Work, setups and pauses count only while the machine is open.
    begun, done = (_open_time(instance, factory, moments) for moments in (starts, ends))
    pauses, overlaps = begun[1:] - done[:-1], starts[1:] < ends[:-1]
    setups = _setups(instance, factory, jobs)
    release = np.zeros(len(jobs)) if plant.release is None else plant.release[jobs]
    rules: _Rules = {
        "starts before time 0": (starts < 0, 0, 0),
        "does not last its processing time": (done - begun != times, 0, 0),
        "starts while the machine is closed": (
            (starts < ends) & (_open_time(instance, factory, starts + 1) == begun),
            0,
            0,
        ),
        "ends after the machine has closed": (
            (starts < ends) & (_open_time(instance, factory, ends - 1) == done),
            0,
            0,
        ),
        "starts before its release date": (
            (starts[:, :1] < release[:, None]) & (release[:, None] > 0),
            0,
            0,
        ),
        _OVERTAKES: (starts[:, 1:] < ends[:, :-1], 0, 1),
        _OVERLAPS: (overlaps, 1, 0),
        _RUSHES: (~overlaps & (pauses < setups[1:]), 1, 0),
        _IDLES: ((pauses > setups[1:]) & instance.no_idle, 1, 0),
    }
    if plant.begun is not None:
        rules = _after_begun_work(rules, instance, factory, jobs, starts, ends, setups)
    for fault, (broken, positions, machines) in rules.items():
        if not broken.any():
            continue
        for position, machine in np.argwhere(broken)[:_MOST_LISTED]:
            job = _list_jobs(instance, [jobs[position + positions]])
            yield f"job {job} on machine {instance.machine_names[machine + machines]} {fault}"


def _after_begun_work(
    rules: _Rules,
    instance: Instance,
    factory: int,
    jobs: list[int],
    starts: IntArray,
    ends: IntArray,
    setups: IntArray,
) -> _Rules:
    """Hold no rule against what has begun, and let a no-idle machine pause where it may."""
    begun = instance.plant.begun
    assert begun is not None
    kept = begun.kept[jobs]
    excuses = dict.fromkeys(rules, begun.is_fact[jobs])
    # Times count from 0, so a setup that began before then is not seen whole.
    excuses[_RUSHES] = kept & (np.roll(begun.stated_ends[jobs], 1, axis=0) < 0) | excuses[_RUSHES]
    excuses |= {_OVERLAPS: kept & False, _OVERTAKES: kept & False}
    excused: _Rules = {
        fault: (broken & ~excuses[fault][down:, right : right + broken.shape[1]], down, right)
        for fault, (broken, down, right) in rules.items()
    }
    excused[_IDLES] = _forbidden_pauses(instance, factory, jobs, starts, ends, setups), 0, 0
    moved = (starts != begun.starts[jobs]) | (ends != begun.ends[jobs])
    free = begun.free[factory][None]
    since_free = _open_time(instance, factory, starts) - _open_time(instance, factory, free)
    return excused | {
        "has begun or is held, but has other times": (kept & moved, 0, 0),
        "starts in the past": (~kept & (starts < begun.now), 0, 0),
        "has its setup in the past": (~kept & (setups > 0) & (since_free < setups), 0, 0),
    }


def _forbidden_pauses(
    instance: Instance,
    factory: int,
    jobs: list[int],
    starts: IntArray,
    ends: IntArray,
    setups: IntArray,
) -> BoolArray:
    """A machine that is off may start at any time. A running one may pause once, not early."""
    begun = instance.plant.begun
    assert begun is not None
    ready = _open_time(instance, factory, starts) - setups
    done = _open_time(instance, factory, ends)
    free = _open_time(instance, factory, begun.free[factory][None])[0]
    forbidden = np.zeros(starts.shape, np.bool_)
    for machine in np.flatnonzero(instance.no_idle):
        owed = set(np.flatnonzero(begun.owed[:, machine] == factory).tolist())
        running = may_pause = bool(begun.running[factory, machine])
        last_end = free[machine]
        for position, job in enumerate(jobs):
            if begun.kept[job, machine]:
                continue
            if running and ready[position, machine] > last_end:
                forbidden[position, machine] = bool(owed) or not may_pause
                may_pause = False
            owed.discard(job)
            running = True
            last_end = done[position, machine]
    return forbidden


def _list_jobs(instance: Instance, jobs: list[int]) -> str:
    labels = []
    for job in jobs[:_MOST_LISTED]:
        number = str(job + 1)
        name = instance.job_names[job] if 0 <= job < instance.n_jobs else number
        labels.append(number if name == number else f"{number} ({name})")
    more = f" and {len(jobs) - _MOST_LISTED} more" if len(jobs) > _MOST_LISTED else ""
    return ", ".join(labels) + more
