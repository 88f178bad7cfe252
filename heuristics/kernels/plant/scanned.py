"""A plant's lines whose replay has consecutive jobs in the lanes of a vector.

In a machine's open time, a job ends at the machine's *load* up to it, plus its *wait*: the most by
which any job so far would come too late for a machine that never paused. Loads are kept as running
sums, so a piece of a line moves by adding one number. Waits are a running maximum.
"""

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.plant import replayed
from dfsp.heuristics.kernels.plant.finishes import (
    LaneSolution,
    Table,
    add_up,
    cost_of_finishes,
    family_before,
    first_lanes,
    lane_fields,
    set_dates,
    tick_type,
    variants,
)
from dfsp.heuristics.kernels.plant.penalties import excess_of
from dfsp.heuristics.kernels.plant.trials import Trial
from dfsp.runtime.compiling.kernels import implements, separate, subkernel
from dfsp.runtime.compiling.primitives import (
    Vector,
    broadcast,
    last_lane,
    load,
    maximum,
    running_maximum,
    spread_last,
    store,
    where,
)
from dfsp.runtime.compiling.records import (
    Integers,
    IntegerTable,
    Variant,
    allocate,
    allocate_each,
    as_fields,
    record,
)
from dfsp.runtime.replay.open_time import (
    NO_ROTA,
    first_moments,
    open_time,
    open_times,
    period_of_moment,
    period_of_open_time,
)
from dfsp.runtime.replay.shop import change_of, making_cost

LANES = 16
_SPARE_BLOCKS = 6  # for the pieces' unfilled lanes


@record
class ScannedSolution(LaneSolution):
    has_zeros: bool  # some operation of no length may fall within a closed period
    heads_stay: bool  # a change seldom moves the jobs before it
    # [factory, machine]: its ends go on to the next machine in open time, which is the same there
    passes_open: IntegerTable

    # These have the columns of `dates`.
    releases: Table  # [0], in the first machine's open time
    before: Table  # [machine]: the load before the job, but with its setup
    loads: Table
    waits: Table
    last_waits: IntegerTable  # [factory, machine]

    # A trial is cut into blocks, each within one piece. These have an entry for each.
    block_column: Integers
    block_size: Integers
    block_change: Integers  # the `change_of` families before it
    # And these have its lanes.
    block_loads: Table  # [0]
    block_waits: Table  # [machine]
    block_ends: Table  # [0]: on the machine that was scanned last


SOLUTION = ScannedSolution
VARIANTS = variants(LANES)


def suits(problem: Problem) -> bool:
    """Of the jobs that take no time on a closed machine, a later one must not be ready sooner."""
    instance, plant = problem.instance, problem.instance.plant
    unordered = plant.hours and plant.release is not None and not instance.ticks[:, 0].all()
    return not (problem.energy or plant.begun or unordered)


def variant(problem: Problem) -> Variant:
    return VARIANTS[tick_type(problem) == "int64"]


def empty_solution(problem: Problem) -> ScannedSolution:
    instance, dtype = problem.instance, tick_type(problem)
    fields = lane_fields(problem, LANES, dtype)
    machines, rota = instance.n_machines, np.asarray(fields["shop"].rota)
    has_zeros = fields["shop"].closes and not instance.ticks.all()
    alike = np.pad(rota[:, 1:] == rota[:, :-1], ((0, 0), (0, 1))) & (not has_zeros)
    columns, blocks = fields["dates"].shape[1], instance.n_jobs // LANES + _SPARE_BLOCKS
    return ScannedSolution(
        **fields,
        **as_fields({"passes_open": alike}, np.int64),
        **allocate_each(("before", "loads", "waits"), dtype, machines, columns),
        **allocate_each(("block_column", "block_size", "block_change"), np.int64, blocks),
        **allocate_each(("block_loads", "block_ends"), dtype, 1, blocks * LANES),
        has_zeros=has_zeros,
        heads_stay=sum(instance.no_idle) <= 2,
        releases=allocate(dtype, 1, columns),
        last_waits=allocate(np.int64, instance.n_factories, machines),
        block_waits=allocate(dtype, machines, blocks * LANES),
    )


@subkernel
def _gather(
    line: ScannedSolution, factory: int, first: int, end: int, column: int, goes_on: bool
) -> None:
    """Fill columns for the jobs in some rows, which may go on from the column before."""
    shop, order, changes = line.shop, line.order, line.trial_timetable.change
    previous = shop.family[order[first - 1]] if goes_on else shop.families
    for k in range(end - first):
        job = order[first + k]
        changes[k], previous = change_of(shop, previous, shop.family[job]), shop.family[job]
        line.releases[0, column + k] = open_time(
            shop.hours, shop.rota[factory, 0], shop.release[job]
        )
        set_dates(line, column + k, job)
    for machine in range(shop.machines):
        total, times = (
            line.loads[machine, column - 1] if goes_on else 0,
            factory * shop.factory_stride,
        )
        for k in range(end - first):
            line.before[machine, column + k] = total = total + shop.setups[machine, changes[k]]
            total += shop.times[times + machine, order[first + k]]
            line.loads[machine, column + k] = total


@subkernel
def _add_blocks(
    line: ScannedSolution, blocks: int, previous: int, first: int, end: int, column: int
) -> int:
    """Go on with the jobs in some rows, after one of a family. Return how many blocks there are."""
    shop, zero = line.shop, line.zero
    for row in range(first, end, len(zero)):
        size = min(end - row, len(zero))
        line.block_column[blocks], line.block_size[blocks] = column + row - first, size
        line.block_change[blocks] = change_of(shop, previous, shop.family[line.order[row]])
        released = load(zero, line.releases, 0, column + row - first)
        store(released, line.block_ends, 0, blocks * len(zero))
        previous, blocks = shop.family[line.order[row + size - 1]], blocks + 1
    return blocks


@separate
def _scan(line: ScannedSolution, factory: int, head: int, blocks: int) -> bool:
    """Time the blocks behind a line's first jobs. Give up if those would have to move."""
    shop, zero, row = line.shop, line.zero, line.first_row[factory]
    for machine in range(shop.machines):
        total, waits, rota = 0, zero, shop.rota[factory, machine]
        if head:
            total = line.loads[machine, row + head - 1]
            waits = broadcast(zero, line.waits[machine, row + head - 1])
        converts = rota != NO_ROTA and machine > 0 and not line.passes_open[factory, machine - 1]
        period = period_of_moment(shop.hours, rota, line.block_ends[0, 0]) if converts else 0
        for block in range(blocks):
            column, at, filled = (
                line.block_column[block],
                block * len(zero),
                first_lanes(line, line.block_size[block]),
            )
            total += shop.setups[machine, line.block_change[block]] - line.before[machine, column]
            offset, ready = broadcast(zero, total), load(zero, line.block_ends, 0, at)
            total += line.loads[machine, column + line.block_size[block] - 1]
            if converts:
                ready, period = open_times(shop.hours, period, ready)
            early = ready - offset - load(zero, line.before, machine, column)
            own = maximum(running_maximum(where(filled, early, zero)), waits)
            store(own, line.block_waits, machine, at)
            loads = offset + load(zero, line.loads, machine, column)
            store(where(filled, loads, broadcast(zero, total)), line.block_loads, 0, at)
            waits = spread_last(own)
        if head and shop.no_idle[machine] and last_lane(waits) != line.last_waits[factory, machine]:
            return False
        _set_ends(line, factory, machine, blocks, waits)
    return True


@subkernel
def _set_ends(line: ScannedSolution, factory: int, machine: int, blocks: int, last: Vector) -> None:
    """A no-idle machine does all its waiting before it starts, so each job has the `last` wait."""
    shop, zero, rota, period = line.shop, line.zero, line.shop.rota[factory, machine], 0
    converts = rota != NO_ROTA and not line.passes_open[factory, machine]
    if converts:
        first = line.block_loads[0, 0] + line.block_waits[machine, 0]
        period = period_of_open_time(shop.hours, rota, first)
    for at in range(0, blocks * len(zero), len(zero)):
        waits = last if shop.no_idle[machine] else load(zero, line.block_waits, machine, at)
        ends = load(zero, line.block_loads, 0, at) + waits
        if converts:
            ends, period = first_moments(shop.hours, period, ends)
            if line.has_zeros and machine:
                ends = maximum(ends, load(zero, line.block_ends, 0, at))
        store(ends, line.block_ends, 0, at)


@subkernel
def _lay_out(line: ScannedSolution, trial: Trial, head: int) -> tuple[int, int]:
    """Cut a trial into blocks from `head` on. Return their number, and what making it costs."""
    shop, factory, making = line.shop, trial.factory, line.timetable.making
    row, previous = line.first_row[factory], family_before(line, factory, head)
    blocks = _add_blocks(line, 0, previous, row + head, row + trial.head, row + head)
    cost = making[row + trial.head] if trial.head else 0
    previous = family_before(line, factory, trial.head)
    for piece in range(trial.pieces):
        first, end, column = trial.first[piece], trial.end[piece], trial.first[piece]
        if row <= first < row + line.size[factory]:
            cost += making[end] - making[first]
        else:
            column = len(line.order)
            _gather(line, factory, first, end, column, False)
            for k in range(first, end):
                cost += making_cost(shop, factory, line.order[k])
        blocks = _add_blocks(line, blocks, previous, first, end, column)
        previous = shop.family[line.order[end - 1]]
    return blocks, cost


@implements(replayed.score_trial)
def score_trial(line: ScannedSolution, trial: Trial) -> int:
    """At most one of its pieces may be from elsewhere."""
    shop, zero, factory, standing = line.shop, line.zero, trial.factory, line.timetable
    if trial.size == 0:
        return line.excess_rate * excess_of(line, trial.factory, 0, 0)
    head = trial.head if line.heads_stay and trial.pieces else 0
    while True:
        blocks, value = _lay_out(line, trial, head)
        if _scan(line, factory, head, blocks):
            break
        head = 0
    if head:
        row = line.first_row[factory] + head
        value += standing.lateness[row] + line.excess_rate * standing.overdue[row]
    for block in range(blocks):
        finishes = load(zero, line.block_ends, 0, block * len(zero))
        value += cost_of_finishes(line, line.block_column[block], line.block_size[block], finishes)
    makespan = line.block_ends[0, blocks * len(zero) - 1]
    excess = excess_of(line, trial.factory, trial.size, makespan)
    return value + shop.rates[factory] * makespan + line.excess_rate * excess


@implements(operations.tabulate_heads)
def tabulate_heads(line: ScannedSolution, factory: int, known: int, wanted: int) -> int:
    shop, row, standing = line.shop, line.first_row[factory], line.timetable
    _gather(line, factory, row + known, row + wanted, row + known, known > 0)
    head = known if line.heads_stay and known < wanted else 0
    while wanted:
        previous, first = family_before(line, factory, head), row + head
        if _scan(line, factory, head, _add_blocks(line, 0, previous, first, row + wanted, first)):
            break
        head = 0
    for machine in range(shop.machines if wanted else 0):
        for k in range(wanted - head):
            line.waits[machine, row + head + k] = line.block_waits[machine, k]
        line.last_waits[factory, machine] = line.block_waits[machine, wanted - head - 1]
    for k in range(wanted - head):
        standing.ends[shop.machines, row + head + k + 1] = line.block_ends[0, k]
    return add_up(line, factory, head, wanted)
