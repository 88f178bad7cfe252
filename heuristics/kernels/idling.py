"""Lines on which some machines, or all, may idle. docs/kernels.md derives the recurrences.

Such a line is cut into stretches, each an ordinary flowshop. A *stage* is a machine of a stretch,
so a no-idle machine that two stretches share is two stages.
"""

from typing import Annotated

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.solution import Jobs, Solution, common_fields, row_count, span_type
from dfsp.runtime.compiling.kernels import implements, subkernel
from dfsp.runtime.compiling.primitives import Vector, broadcast, load, maximum, store
from dfsp.runtime.compiling.records import Array, Integers, Record, Variant, Zeros, allocate, record

Table = Annotated[memoryview, Array(2, "time")]

LANES = 16
_ALL = slice(None)

VARIANTS: list[Variant] = [
    {"span": span, "time": time, "batch": LANES}
    for span, time in (("int32", "int16"), ("int32", "int32"), ("int64", "int64"))
]


@record
class Batch(Record):
    """One move on a line in each lane: a job leaves it, and a guest enters at its best place."""

    leaving: Table  # its position, or the line's size for none
    guest: Jobs  # the number of jobs for none
    without: Table  # the makespan in between
    span: Table  # and at the end
    place: Table  # the guest's position, counted before the other job has left


@record
class IdlingSolution(Solution):
    """Heads and tails are brought up to date only when they are read, since batches need none."""

    zero: Annotated[Vector, Zeros("time", "batch")]
    longest_possible: int  # no makespan exceeds it
    cuts: Integers  # stretch s has the stages from `cuts[s]` up to `cuts[s + 1]`
    times: Table  # [job, stage], with a last row of zeros for no job
    shared: Integers  # each job's time on the machines that two stretches share

    heads: Table  # [stage, row]: when the first k jobs leave the stage
    tails: Table  # [stage, row from the right]: how long the last k take from the stage on
    shared_so_far: Integers  # by the first k jobs
    known_heads: Integers  # each line's longest head that stands
    known_tails: Integers
    settled: Integers  # whether a line is as its last descent left it
    scored: Table  # one row, in whole vectors

    # Two rounds of moves on two lines, and room to score them in.
    survey: Batch
    other_survey: Batch
    batch: Batch
    other_batch: Batch
    lane_heads: Table  # [stage, lane]
    lane_tails: Table  # [position and stage, lane]
    guest_times: Table  # [stage, lane], and a last row for `shared`


SOLUTION = IdlingSolution


def stages(instance: Instance, jobs: list[int] | slice = _ALL) -> tuple[IntArray, IntArray]:
    """Return the jobs' times at each stage, and where the stretches begin and end."""
    stretches = instance.stretches
    machines = [machine for stretch in stretches for machine in stretch]
    return instance.ticks[jobs][:, machines], np.cumsum([0, *map(len, stretches)], dtype=np.int64)


def _longest_possible(instance: Instance) -> int:
    """A critical path has a cell for each job, and one more for each step to the next stage."""
    times, cuts = stages(instance)
    along = np.maximum.reduceat(times, cuts[:-1], axis=1).sum() - times[:, cuts[1:-1]].sum()
    across = instance.ticks.max(axis=0)[1:].sum()
    return min(int(along + across), int(instance.ticks.sum()))


def variant(problem: Problem) -> Variant:
    if span_type(problem) == "int64":
        return VARIANTS[2]
    # Lanes also hold positions, and one more than any makespan.
    largest = max(_longest_possible(problem.instance), problem.instance.n_jobs) + 1
    return VARIANTS[0 if largest < 2**15 else 1]


def empty_solution(problem: Problem) -> IdlingSolution:
    times, cuts = stages(problem.instance)
    (jobs, width), rows = times.shape, row_count(problem)
    dtype, factories = str(variant(problem)["time"]), problem.instance.n_factories
    times = np.vstack([times, np.zeros_like(times[0])])

    def batch() -> Batch:
        rows = {name: allocate(dtype, 1, LANES) for name in ("leaving", "without", "span", "place")}
        return Batch(guest=allocate(np.int32, LANES), **rows)

    return IdlingSolution(
        **common_fields(problem),
        zero=np.zeros(LANES, dtype),
        longest_possible=_longest_possible(problem.instance),
        cuts=cuts.data,
        times=np.ascontiguousarray(times, dtype).data,
        shared=times[:, cuts[1:-1]].sum(axis=1).data,
        heads=allocate(dtype, width, rows + LANES),
        tails=allocate(dtype, width, rows + LANES),
        shared_so_far=allocate(np.int64, rows),
        known_heads=allocate(np.int64, factories),
        known_tails=allocate(np.int64, factories),
        settled=allocate(np.int64, factories),
        scored=allocate(dtype, 1, jobs + LANES),
        survey=batch(),
        other_survey=batch(),
        batch=batch(),
        other_batch=batch(),
        lane_heads=allocate(dtype, width, LANES),
        lane_tails=allocate(dtype, (jobs + 1) * width, LANES),
        guest_times=allocate(dtype, width + 1, LANES),
    )


@subkernel
def forget(line: IdlingSolution, factory: int, prefix: int, suffix: int) -> None:
    """Note that a line has changed, but for its first `prefix` and last `suffix` jobs."""
    line.known_heads[factory] = min(line.known_heads[factory], prefix)
    line.known_tails[factory] = min(line.known_tails[factory], suffix)
    line.settled[factory] = False


@subkernel
def _extend_heads(line: IdlingSolution, factory: int, wanted: int) -> None:
    row, known = line.first_row[factory], line.known_heads[factory]
    heads, cuts = line.heads, line.cuts
    if not known:
        line.shared_so_far[row] = 0
        for stage in range(len(heads)):
            heads[stage, row] = 0
    for k in range(row + known, row + wanted):
        job = line.order[k]
        line.shared_so_far[k + 1] = line.shared_so_far[k] + line.shared[job]
        for stretch in range(len(cuts) - 1):
            end = 0
            for stage in range(cuts[stretch], cuts[stretch + 1]):
                heads[stage, k + 1] = end = max(end, heads[stage, k]) + line.times[job, stage]
    line.known_heads[factory] = max(known, wanted)


@subkernel
def _empty_tail(line: IdlingSolution, factory: int) -> int:
    """Tails grow to the left, so that they are in the order of the heads that they join."""
    return len(line.order) - 1 - line.first_row[factory]


@subkernel
def _extend_tails(line: IdlingSolution, factory: int, wanted: int) -> None:
    row, known = _empty_tail(line, factory), line.known_tails[factory]
    last, tails, cuts = line.first_row[factory] + line.size[factory] - 1, line.tails, line.cuts
    if not known:
        for stage in range(len(tails)):
            tails[stage, row] = 0
    for k in range(known, wanted):
        job, at = line.order[last - k], row - k
        for stretch in range(len(cuts) - 1):
            rest = 0
            for stage in range(cuts[stretch + 1] - 1, cuts[stretch] - 1, -1):
                tails[stage, at - 1] = rest = max(rest, tails[stage, at]) + line.times[job, stage]
    line.known_tails[factory] = max(known, wanted)


@implements(operations.tabulate_heads)
def tabulate_heads(line: IdlingSolution, factory: int, known: int, wanted: int) -> int:
    forget(line, factory, known, line.n_jobs)
    _extend_heads(line, factory, wanted)
    row = line.first_row[factory] + wanted
    span = -line.shared_so_far[row]
    for stretch in range(1, len(line.cuts)):
        span += line.heads[line.cuts[stretch] - 1, row]
    return span


@implements(operations.tabulate_tails)
def tabulate_tails(line: IdlingSolution, factory: int, known: int, wanted: int) -> None:
    forget(line, factory, line.n_jobs, known)


@implements(operations.score_insertions)
def score_insertions(line: IdlingSolution, factory: int, job: int, first: int, gap: int) -> None:
    """Each lane is a position. Those past the line's end are scored on whatever is there.

    `gap` must be 0, since batches score the swaps here.
    """
    row, last, zero, cuts = line.first_row[factory], line.size[factory], line.zero, line.cuts
    _extend_heads(line, factory, last)
    _extend_tails(line, factory, last - first)
    tail_row = _empty_tail(line, factory) - last
    shared = line.shared_so_far[row + last] + line.shared[job]
    for k in range(first, last + 1, len(zero)):
        span = zero - broadcast(zero, shared)
        for stretch in range(len(cuts) - 1):
            end, longest = zero, zero
            for stage in range(cuts[stretch], cuts[stretch + 1]):
                start = maximum(end, load(zero, line.heads, stage, row + k))
                end = start + broadcast(zero, line.times[job, stage])
                longest = maximum(longest, end + load(zero, line.tails, stage, tail_row + k))
            span = span + longest
        store(span, line.scored, 0, k)
    for k in range(first, last + 1):
        line.target_scores[k] = line.scored[0, k]
