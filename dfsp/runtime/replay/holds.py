"""Spans of time in which a machine begins no work, so that a replay waits for cheap energy.

They belong to moments and not to jobs, so they still suit a line whose order has changed.
"""

from collections.abc import Sequence

import numpy as np

from dfsp.core.evaluation import ends_from, setup_times
from dfsp.core.hours import NEVER
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import IntegerTable, Record, as_fields, record
from dfsp.runtime.tuning.plants import Waiting


@record
class Holds(Record):
    """Work that could start from `since` on waits `until` then. Both are in open time."""

    counts: bool  # or else no work waits, and the replay leaves out the surcharge
    since: IntegerTable  # [factory * machines + machine]; rising, and then `NEVER`
    until: IntegerTable
    lead: int = 0  # by which all of them are brought forward


def make_holds(instance: Instance | None = None) -> Holds:
    shape = 1, 1
    if instance is not None:
        most = Waiting.HOLDS_PER_JOB * (instance.n_jobs // instance.n_factories + 1)
        shape = instance.n_factories * instance.n_machines, most + 1
    spans = dict.fromkeys(("since", "until"), np.full(shape, NEVER))
    return Holds(**as_fields(spans, np.int64), counts=instance is not None)


def spans_of(holds: Holds, instance: Instance, factory: int) -> tuple[IntArray, IntArray]:
    """Return views of a factory's `since` and `until`."""
    rows = slice(factory * instance.n_machines, (factory + 1) * instance.n_machines)
    return np.asarray(holds.since)[rows], np.asarray(holds.until)[rows]


def hold_as_in(
    holds: Holds, instance: Instance, factory: int, jobs: Sequence[int], starts: IntArray
) -> None:
    """Make a line's replay give these starts, which have a row for each position."""
    jobs, plant = list(jobs), instance.plant
    times, setups = instance.ticks_in(factory)[jobs], setup_times(instance, jobs, factory)
    released = 0 * times[:, 0] if plant.release is None else plant.release[jobs]
    arrivals = np.column_stack((released, ends_from(instance, jobs, factory, starts)))
    for machine, (since, until) in enumerate(zip(*spans_of(holds, instance, factory), strict=True)):
        open_time = instance.hours_of(factory, machine).open_time
        kept = plant.begun.counts[factory, machine] if plant.begun else 0
        begins = open_time(starts[:, machine])
        free = np.append(0, (begins + times[:, machine])[:-1]) + setups[:, machine]
        could = np.maximum(free, open_time(arrivals[:, machine]))
        if instance.no_idle[machine]:  # it can only start later, and not once it is running
            running = plant.begun is not None and plant.begun.running[factory, machine]
            held = np.arange(len(jobs))[kept : kept + (not running)]
        else:
            held = kept + np.flatnonzero((begins > could)[kept:])[: len(since) - 1]
        # Each begins halfway back to the start before, so it also catches work that is a bit early.
        since[:], until[:] = NEVER, NEVER
        since[: len(held)] = np.where(held > kept, (begins[held - 1] + could[held] + 1) // 2, 0)
        until[: len(held)] = begins[held]


@subkernel
def first_hold(holds: Holds, row: int, hold: int, start: int) -> int:
    """Return the first one, from `hold` on, that has not ended by a start."""
    while holds.until[row, hold] <= start + holds.lead:
        hold += 1
    return hold


@subkernel
def held(holds: Holds, row: int, hold: int, start: int) -> int:
    caught = holds.since[row, hold] <= start + holds.lead
    return max(holds.until[row, hold] - holds.lead, start) if caught else start
