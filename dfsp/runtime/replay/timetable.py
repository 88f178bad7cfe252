"""The replay: the earliest timetable of a line, from the first position at which it has changed."""

from typing import Annotated

import numpy as np

from dfsp.core.begun import NO_STANDBY
from dfsp.runtime.compiling.kernels import separate, subkernel
from dfsp.runtime.compiling.records import (
    Array,
    Integers,
    IntegerTable,
    Record,
    allocate,
    allocate_each,
    record,
)
from dfsp.runtime.replay.holds import first_hold, held
from dfsp.runtime.replay.open_time import first_moment, open_time
from dfsp.runtime.replay.prices import paid_until
from dfsp.runtime.replay.shop import NO_ROW, Shop, change_of, first_setup, late_cost, making_cost

Jobs = Annotated[memoryview, Array(1, "int32")]


@record
class Timetable(Record):
    """A line has the rows from some `row` on. Its job at position k is `order[row + k]`.

    In the tables after `change`, entry `row + k` is the state once its first k jobs are done.
    """

    order: Jobs
    change: Integers  # the `change_of` families before the job
    ends: IntegerTable  # [machine + 1]; row 0 has the release dates, as if of a machine before
    # [machine], if it is no-idle. Both are in its open time.
    load: IntegerTable  # of work and setups, after the operations that are kept
    wait: IntegerTable  # how late those k jobs alone would have it start
    # Sums over the k jobs.
    surcharge: IntegerTable  # [machine], where the shop has holds
    making: Integers
    lateness: Integers
    overdue: Integers  # the ticks by which they are past `latest`
    early_pause: int = 0  # of the line last replayed: ticks of pause before work that is owed


def make_timetable(machines: int, order: Jobs) -> Timetable:
    rows = len(order)
    return Timetable(
        order=order,
        ends=allocate(np.int64, machines + 1, rows),
        **allocate_each(("load", "wait", "surcharge"), np.int64, machines, rows),
        **allocate_each(("change", "making", "lateness", "overdue"), np.int64, rows),
    )


@subkernel
def end_of(
    shop: Shop, factory: int, machine: int, job: int, free: int, setup: int, ready: int
) -> int:
    """Return when one operation ends if the machine may idle: one step of the replay."""
    time = shop.times[factory * shop.factory_stride + machine, job]
    if not shop.closes:
        return max(free + setup, ready) + time
    hours, rota = shop.hours, shop.rota[factory, machine]
    start = max(open_time(hours, rota, free) + setup, open_time(hours, rota, ready))
    return max(first_moment(hours, rota, start + time), ready, free)


@subkernel
def replay(
    shop: Shop,
    factory: int,
    old: Timetable,
    row: int,
    new: Timetable,
    at: int,
    first: int,
    size: int,
) -> int:
    """Time a line that keeps the `first` jobs of an old one, and then goes on as `new.order` says.

    The old line is at `row`, and the new one at `at`. They may be the same rows of one timetable.
    If not, the new one is sure to be filled in only from entry `first` on. Return how long those
    of its no-idle machines pause that have worked.
    """
    if first == 0:
        _clear(shop, old, row)
    previous = shop.family[old.order[row + first - 1]] if first else shop.families
    new.making[at + first] = making = old.making[row + first]
    for k in range(at + first, at + size):
        job = new.order[k]
        new.change[k], previous = change_of(shop, previous, shop.family[job]), shop.family[job]
        new.ends[0, k + 1] = shop.release[job]
        new.making[k + 1] = making = making + making_cost(shop, factory, job)

    hours, pause, new.early_pause = shop.hours, 0, 0
    for machine in range(shop.machines):
        rota, kept = shop.rota[factory, machine], min(shop.kept[factory, machine], size)
        free, since = shop.free[factory, machine], max(first, kept)
        new.ends[machine + 1, at + first] = end = old.ends[machine + 1, row + first]
        _with_kept_ends(shop, machine, new, at + first, at + kept)
        floor = end if first > kept else max(free, shop.now)
        done = open_time(hours, rota, end if first > kept else free)
        load = 0  # that the machine has beside the setups between the line's own jobs
        if shop.after_deleted[factory, machine] != NO_ROW and first <= kept < size:
            change = new.change[at + kept]
            load = first_setup(shop, factory, machine, new.order[at + kept], change)
            load -= shop.setups[machine, change]
        if not shop.no_idle[machine]:
            _with_idling(shop, factory, machine, new, at + since, at + size, floor, done + load)
        else:
            wait, running = done, shop.running[factory, machine]
            if first > kept:
                load, wait = old.load[machine, row + first], old.wait[machine, row + first]
            elif shop.holds.counts and not running:
                wait = held(shop.holds, factory * shop.machines + machine, 0, done)
            wait = _find_wait(shop, factory, machine, new, at + since, at + size, load, wait)
            fed, no_wait = 0, wait  # the jobs before position `fed` run on with no pause
            if shop.has_worked[factory, machine] and kept < size:
                no_wait = open_time(hours, rota, free)
                pause += wait - no_wait
                if running and wait > no_wait:
                    fed = _find_pause(shop, factory, machine, old, row, new, at, first, wait)
            if first > kept and done != load + (no_wait if fed >= first else wait):
                # The machine starts at another time, so from here on the jobs before `first` move.
                finished = shop.kept[factory, shop.machines - 1]
                _copy_front(machine, old, row + finished, new, at + finished, first - finished)
                first, since, floor = finished, kept, max(free, shop.now)
                new.ends[machine + 1, at + first] = old.ends[machine + 1, row + first]
                _with_kept_ends(shop, machine, new, at + first, at + kept)
            if fed > since:
                _without_idling(shop, rota, machine, new, at + since, at + fed, floor, no_wait)
                since, floor = fed, new.ends[machine + 1, at + fed]
            _without_idling(shop, rota, machine, new, at + since, at + size, floor, wait)
        if shop.holds.counts:
            new.surcharge[machine, at + first] = old.surcharge[machine, row + first]
            _add_surcharges(shop, factory, machine, new, at, first, size)

    new.lateness[at + first] = lateness = old.lateness[row + first]
    new.overdue[at + first] = overdue = old.overdue[row + first]
    for k in range(at + first, at + size):
        job, finish = new.order[k], new.ends[shop.machines, k + 1]
        new.lateness[k + 1] = lateness = lateness + late_cost(shop, job, finish)
        new.overdue[k + 1] = overdue = overdue + max(finish - shop.latest[job], 0)
    return pause


@subkernel
def _clear(shop: Shop, line: Timetable, row: int) -> None:
    """Set the state before a line's first job."""
    line.making[row] = line.lateness[row] = line.overdue[row] = 0
    for machine in range(shop.machines):
        line.ends[machine + 1, row] = line.surcharge[machine, row] = 0


@subkernel
def _with_kept_ends(shop: Shop, machine: int, line: Timetable, first: int, last: int) -> None:
    for k in range(first, last):
        line.ends[machine + 1, k + 1] = shop.kept_ends[machine, line.order[k]]


@subkernel
def _with_idling(
    shop: Shop,
    factory: int,
    machine: int,
    line: Timetable,
    first: int,
    last: int,
    end: int,
    done: int,
) -> None:
    hours, rota = shop.hours, shop.rota[factory, machine]
    times, hold = factory * shop.factory_stride + machine, 0
    for k in range(first, last):
        ready = line.ends[machine, k + 1]
        start = max(done + shop.setups[machine, line.change[k]], open_time(hours, rota, ready))
        if shop.holds.counts:
            hold = first_hold(shop.holds, factory * shop.machines + machine, hold, start)
            start = held(shop.holds, factory * shop.machines + machine, hold, start)
        done = start + shop.times[times, line.order[k]]
        # An operation of no length may fall within a closed period.
        line.ends[machine + 1, k + 1] = end = max(first_moment(hours, rota, done), ready, end)


@subkernel
def _find_wait(
    shop: Shop,
    factory: int,
    machine: int,
    line: Timetable,
    first: int,
    last: int,
    load: int,
    wait: int,
) -> int:
    """Return how late a no-idle machine must start so that no job reaches it too late."""
    hours, rota = shop.hours, shop.rota[factory, machine]
    times = factory * shop.factory_stride + machine
    for k in range(first, last):
        load += shop.setups[machine, line.change[k]]
        wait = max(wait, open_time(hours, rota, line.ends[machine, k + 1]) - load)
        load += shop.times[times, line.order[k]]
        line.load[machine, k + 1], line.wait[machine, k + 1] = load, wait
    return wait


@separate
def _find_pause(
    shop: Shop,
    factory: int,
    machine: int,
    old: Timetable,
    row: int,
    new: Timetable,
    at: int,
    first: int,
    wait: int,
) -> int:
    """Return the first position that reaches a running machine too late. Note an early pause."""
    no_wait = open_time(shop.hours, shop.rota[factory, machine], shop.free[factory, machine])
    k, owed = shop.kept[factory, machine], shop.owed_counts[factory, machine]
    while k < first and old.wait[machine, row + k + 1] == no_wait:
        owed -= shop.owed[machine, old.order[row + k]] == factory
        k += 1
    while k >= first and new.wait[machine, at + k + 1] == no_wait:
        owed -= shop.owed[machine, new.order[at + k]] == factory
        k += 1
    if owed > 0:
        new.early_pause += wait - no_wait
    return k


@subkernel
def _without_idling(
    shop: Shop, rota: int, machine: int, line: Timetable, first: int, last: int, end: int, wait: int
) -> None:
    for k in range(first + 1, last + 1):
        moment = first_moment(shop.hours, rota, wait + line.load[machine, k])
        line.ends[machine + 1, k] = end = max(moment, line.ends[machine, k], end)


@subkernel
def _add_surcharges(
    shop: Shop, factory: int, machine: int, line: Timetable, at: int, first: int, size: int
) -> None:
    prices, hours, rota = shop.prices, shop.hours, shop.rota[factory, machine]
    curve, total = prices.curve[factory, machine], line.surcharge[machine, at + first]
    free = open_time(hours, rota, line.ends[machine + 1, at + first])
    at_free = paid_until(prices, curve, free)
    for k in range(first, size):
        job, done = line.order[at + k], open_time(hours, rota, line.ends[machine + 1, at + k + 1])
        time = shop.times[factory * shop.factory_stride + machine, job]
        start = done - time
        at_end = worked = paid_until(prices, curve, done)
        if k < shop.kept[factory, machine]:  # it may have taken another time
            start = open_time(hours, rota, shop.kept_starts[machine, job])
            worked = paid_until(prices, curve, start + time)
        at_start = at_free if start == free else paid_until(prices, curve, start)
        total += prices.power[machine] * (worked - at_start)
        if k <= shop.kept[factory, machine]:
            since = shop.standby_from[factory * shop.machines + machine, k]
            at_free = at_start
            if since != NO_STANDBY:
                at_free = paid_until(prices, curve, open_time(hours, rota, since))
        total += prices.standby[machine] * (at_start - at_free)
        total -= 0 if machine else prices.prepaid[factory, job]
        line.surcharge[machine, at + k + 1], free, at_free = total, done, at_end


@subkernel
def _copy_front(machine: int, old: Timetable, row: int, new: Timetable, at: int, jobs: int) -> None:
    for k in range(jobs):
        new.order[at + k], new.change[at + k] = old.order[row + k], old.change[row + k]
        new.ends[machine, at + k + 1] = old.ends[machine, row + k + 1]
        new.load[machine, at + k + 1] = old.load[machine, row + k + 1]
