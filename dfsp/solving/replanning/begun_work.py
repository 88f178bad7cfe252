"""What stays of an earlier plan at a moment: its facts, and the work that is held."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from dfsp.core.arrays import BoolArray
from dfsp.core.begun import NOWHERE
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.solving.replanning.old_plan import UNSTATED, OldPlan, Operation, with_all_before


def with_begun_work(plan: OldPlan, now: int, until: int | None) -> Instance:
    """Return today's instance with what began before `now`, and holding what begins before `until`.

    With no `until`, what the plan itself held stays so.
    """
    begun = (plan.starts < now) & (np.c_[plan.homes()] != NOWHERE)
    ends = _ends_of_facts(plan, begun, now)
    wanted = begun | (plan.setup_starts < (now if until is None else until))
    if until is None:
        wanted |= plan.kept
    placed = with_all_before(wanted, plan.lines)
    _require_makeable(plan, placed, begun)
    kept = with_all_before(wanted & _can_stay(plan, placed, begun, ends, now), plan.lines)
    instance = plan.resumed(now, kept, ends, placed)
    _require_pins_kept(instance)
    _mind_closed_hours(plan, begun)
    _mind_stopped_jobs(plan, now)
    _mind_unknown_setups(plan, instance)
    return instance


def _notice(plan: OldPlan, first: str, count: int) -> None:
    notices.warning("%s: %s%s", plan.source, first, f" (and {count - 1:,} more so)" * (count > 1))


def _require_makeable(plan: OldPlan, placed: BoolArray, begun: BoolArray) -> None:
    instance, eligible = plan.instance, plan.instance.plant.eligible
    for factory, jobs in enumerate(plan.lines):
        for job in jobs:
            if eligible is not None and placed[job, 0] and not eligible[job, factory]:
                verb = "began" if begun[job, 0] else "is held"
                raise InputError(
                    f"{plan.operation(job, 0)} {verb} in factory "
                    f"{instance.factory_names[factory]!r:.40}, but the instance says that it "
                    "cannot be made there"
                )


def _successions(plan: OldPlan, begun: BoolArray) -> Iterator[tuple[Operation, Operation]]:
    """Yield each begun operation after each one that must have ended first."""
    for jobs in plan.lines:
        for position, machine in np.argwhere(begun[jobs]).tolist():
            later = jobs[position], machine
            if machine:
                yield (jobs[position], machine - 1), later
            if position:
                yield (jobs[position - 1], machine), later


def _ends_of_facts(plan: OldPlan, begun: BoolArray, now: int) -> IntArray:
    """An end follows from today's time, unless it was corrected or later facts show otherwise."""
    ends = plan.ends_by_time()
    is_corrected = plan.corrected & ((plan.ends <= now) | (plan.ends > ends))
    # The instance may no longer have the breaks from before its start.
    is_older = (plan.starts < 0) & (plan.ends != UNSTATED) & ((plan.ends <= 0) | (plan.ends > ends))
    ends = np.where(begun & (is_corrected | is_older), plan.ends, ends)
    for job, machine in np.argwhere(begun & (ends < plan.starts))[:1].tolist():
        raise InputError(
            f"{plan.operation(job, machine)} ends at {plan.shown(ends[job, machine])}, before it "
            f"starts at {plan.shown(plan.starts[job, machine])}"
        )
    cut: dict[Operation, str] = {}
    for earlier, later in _successions(plan, begun):
        start, fault = plan.starts[later], ""
        if plan.starts[earlier] > start:
            fault = f"starts only at {plan.shown(plan.starts[earlier])}"
        elif plan.ends[earlier] > start:
            fault = f"ends only at {plan.shown(plan.ends[earlier])}"
        if fault:
            raise InputError(
                f"{plan.operation(*later)} starts at {plan.shown(start)}, but "
                f"{plan.operation(*earlier)} must be done first, and {fault}; correct one of them"
            )
        if ends[earlier] > start:
            cut.setdefault(earlier, "" if cut else _why_cut(plan, earlier, later, ends[earlier]))
            ends[earlier] = start
    if cut:
        _notice(plan, next(iter(cut.values())), len(cut))
    return ends


def _why_cut(plan: OldPlan, earlier: Operation, later: Operation, end: int) -> str:
    return (
        f"{plan.operation(*earlier)} would take until {plan.shown(end)}, but "
        f"{plan.operation(*later)} began at {plan.shown(plan.starts[later])}, so it is taken to "
        "have ended by then"
    )


def _can_stay(
    plan: OldPlan, wanted: BoolArray, begun: BoolArray, ends: IntArray, now: int
) -> BoolArray:
    """Find which of the wanted operations can still start as planned, and so can all before."""
    possible, faults = begun.copy(), []
    for factory, jobs in enumerate(plan.lines):
        for position, machine in np.argwhere((wanted & ~begun)[jobs]).tolist():
            job = jobs[position]
            before = [(job, machine - 1)] * bool(machine)
            before += [(jobs[position - 1], machine)] * bool(position)
            if all(possible[at] for at in before):
                fault = _obstacle(plan, (factory, position, machine), before, ends, now)
                possible[job, machine] = fault is None
                faults += [(job, machine, fault)] * (fault is not None)
    for job, machine, fault in faults[:1]:
        start = plan.shown(plan.starts[job, machine])
        text = f"{plan.operation(job, machine)} cannot be held at {start}, since {fault}"
        _notice(plan, f"{text}; it keeps its place in the line", len(faults))
    return possible


def _obstacle(
    plan: OldPlan,
    place: tuple[int, int, int],
    before: Sequence[Operation],
    ends: IntArray,
    now: int,
) -> str | None:
    (factory, position, machine), instance = place, plan.instance
    job, hours = plan.lines[factory][position], plan.hours_of(factory, machine)
    start, release = plan.starts[job, machine], instance.plant.release
    for earlier in before:
        if ends[earlier] > start:
            return f"{plan.operation(*earlier)} takes until {plan.shown(ends[earlier])}"
    if release is not None and release[job] > max(start, 0):
        return f"it is not released until {plan.shown(release[job])}"
    if instance.ticks_in(factory)[job, machine] and hours.is_closed(start):
        opens = hours.last_moment(hours.open_time(start))
        return f"the machine is closed until {plan.shown(opens)}"
    free = min(plan.setup_starts[job, machine], now)
    if position:
        free = max(free, ends[before[-1]])
    if hours.open_time(start) - hours.open_time(free) < plan.setup_before(
        now, factory, machine, position
    ):
        return "its setup cannot be done by then"
    return None


def _require_pins_kept(instance: Instance) -> None:
    pins, begun = instance.plant.pins, instance.plant.begun
    if pins is None or begun is None:
        return
    jobs, factories = instance.job_names, instance.factory_names
    homes = dict(pins.homes) | {job: f for f, line in enumerate(pins.fixed) for job in line}
    for factory, line in enumerate(begun.lines):
        for place, job in enumerate(line):
            state = "has begun" if begun.is_fact[job, 0] else ""
            fact = (
                f"job {jobs[job]!r:.40} {state or 'is held'} in factory {factories[factory]!r:.40}"
            )
            if homes.get(job, factory) != factory:
                raise InputError(f"{fact}, but is pinned to {factories[homes[job]]!r:.40}")
            if pins.fixed[factory][place : place + 1] not in ((), (job,)):
                raise InputError(
                    f"{fact} at place {place + 1}, but the instance fixes job "
                    f"{jobs[pins.fixed[factory][place]]!r:.40} there; fixed jobs count from the "
                    "line's first"
                )


def _mind_closed_hours(plan: OldPlan, begun: BoolArray) -> None:
    """A breakdown that was entered late may mean that the plan's past is wrong."""
    instance, found = plan.instance, []
    for (factory, jobs), machine in product(enumerate(plan.lines), range(instance.n_machines)):
        starts = plan.starts[jobs, machine]
        closed = instance.hours_of(factory, machine).is_closed(starts) & (starts >= plan.now)
        closed &= begun[jobs, machine] & (instance.ticks_in(factory)[jobs, machine] > 0)
        found += [(jobs[at], machine) for at in np.flatnonzero(closed)]
    for job, machine in found[:1]:
        _notice(
            plan,
            f"{plan.operation(job, machine)} began at {plan.shown(plan.starts[job, machine])}, "
            "when that was closed; if it did not, correct the timetable or give an earlier --now",
            len(found),
        )


def _mind_stopped_jobs(plan: OldPlan, now: int) -> None:
    if unfinished := [
        job for job in plan.dropped if job.name and job.starts[0] < now < job.ends[-1]
    ]:
        text = f"job {unfinished[0].name!r:.40} is under way, but no longer in the instance"
        _notice(plan, f"{text}, so it is taken to have been stopped", len(unfinished))


def _mind_unknown_setups(plan: OldPlan, today: Instance) -> None:
    begun, setups = today.plant.begun, today.plant.setups
    if begun is None or setups is None:
        return
    found = [
        (today.machine_names[own.machine], today.factory_names[own.factory])
        for own in begun.deleted
        if own.family not in (today.family_names or ())
        and own.position == len(begun.lines[own.factory])
        and np.ptp(setups[own.machine], axis=0).any()
    ]
    if found:
        text = "the last job on {!r:.40} in factory {!r:.40} was deleted, and has no known family"
        remedy = ", so any but the planned job gets the longest setup; keep its row to avoid that"
        _notice(plan, text.format(*found[0]) + remedy, len(found))
