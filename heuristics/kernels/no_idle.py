"""Lines on which no machine may idle. docs/kernels.md derives the recurrences.

Lane i is the pair of machines (i - 1, i), with an imaginary machine of zero times at each end of
the line. The lanes are independent, and a makespan is their sum.
"""

from typing import Annotated

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.solution import Scores, Solution, common_fields, row_count, span_type
from dfsp.runtime.compiling.kernels import implements, subkernel
from dfsp.runtime.compiling.primitives import BLOCK, Vector, load, maximum, store, total
from dfsp.runtime.compiling.records import Array, Variant, Zeros, allocate, padded, record

Table = Annotated[memoryview, Array(2, "span")]

_MOST_BLOCKS = 4  # a longer vector would not stay in registers

VARIANTS: list[Variant] = [
    {"span": span, "lanes": blocks * BLOCK}
    for span in ("int32", "int64")
    for blocks in range(1, _MOST_BLOCKS + 1)
]


@record
class NoIdleSolution(Solution):
    zero: Annotated[Vector, Zeros("span", "lanes")]
    width: int  # of the tables: a whole number of vectors
    lead: Table  # [job, lane]: the job's time on the pair's first machine
    drift: Table  # [job, lane]: that, less its time on the second
    heads: Table  # how long after its first machine each pair ends the first k jobs
    tails: Table  # how long before its second machine each pair starts the last k jobs


SOLUTION = NoIdleSolution


def variant(problem: Problem) -> Variant:
    blocks = problem.instance.n_machines // BLOCK + 1
    vectors = -(-blocks // _MOST_BLOCKS)
    return {"span": span_type(problem), "lanes": -(-blocks // vectors) * BLOCK}


def empty_solution(problem: Problem) -> NoIdleSolution:
    ticks, dtype, lanes = problem.instance.ticks, span_type(problem), int(variant(problem)["lanes"])
    width = (ticks.shape[1] // lanes + 1) * lanes
    lead = np.zeros((len(ticks), ticks.shape[1] + 1), dtype)
    lead[:, 1:] = ticks
    drift = lead.copy()
    drift[:, :-1] -= lead[:, 1:]
    return NoIdleSolution(
        **common_fields(problem),
        zero=np.zeros(lanes, dtype),
        width=width,
        lead=padded(lead, dtype, width),
        drift=padded(drift, dtype, width),
        heads=allocate(dtype, row_count(problem), width),
        tails=allocate(dtype, row_count(problem), width),
    )


@subkernel
def _appended(head: Vector, line: NoIdleSolution, job: int, lane: int) -> Vector:
    return maximum(head, load(head, line.lead, job, lane)) - load(head, line.drift, job, lane)


@subkernel
def _prepended(tail: Vector, line: NoIdleSolution, job: int, lane: int) -> Vector:
    return maximum(tail + load(tail, line.drift, job, lane), load(tail, line.lead, job, lane))


@subkernel
def _join(head: Vector, tail: Vector, spans: Scores, k: int, lane: int) -> None:
    """Add these lanes' part of a makespan to what the earlier lanes gave."""
    spans[k] = total(maximum(head, tail)) + (spans[k] if lane else 0)


@implements(operations.tabulate_heads)
def tabulate_heads(line: NoIdleSolution, factory: int, known: int, wanted: int) -> int:
    row, zero, span = line.first_row[factory], line.zero, 0
    for lane in range(0, line.width, len(zero)):
        if not known:
            store(zero, line.heads, row, lane)
        head = load(zero, line.heads, row + known, lane)
        for k in range(row + known, row + wanted):
            head = _appended(head, line, line.order[k], lane)
            store(head, line.heads, k + 1, lane)
        span += total(head)
    return span


@implements(operations.tabulate_tails)
def tabulate_tails(line: NoIdleSolution, factory: int, known: int, wanted: int) -> None:
    row, zero = line.first_row[factory], line.zero
    last = row + line.size[factory] - 1
    for lane in range(0, line.width, len(zero)):
        if not known:
            store(zero, line.tails, row, lane)
        tail = load(zero, line.tails, row + known, lane)
        for k in range(known, wanted):
            tail = _prepended(tail, line, line.order[last - k], lane)
            store(tail, line.tails, row + k + 1, lane)


@implements(operations.score_insertions)
def score_insertions(line: NoIdleSolution, factory: int, job: int, first: int, gap: int) -> None:
    row, last, zero = line.first_row[factory], line.size[factory] - gap, line.zero
    for lane in range(0, line.width, len(zero)):
        lead, drift = load(zero, line.lead, job, lane), load(zero, line.drift, job, lane)
        for k in range(first, last + 1):
            head = maximum(load(zero, line.heads, row + k, lane), lead)
            tail = load(zero, line.tails, row + last - k, lane) + drift
            _join(head, tail, line.target_scores, k, lane)


@implements(operations.score_shifts)
def score_shifts(line: NoIdleSolution, factory: int, at: int, length: int) -> None:
    row, last, zero = line.first_row[factory], line.size[factory] - length, line.zero
    for lane in range(0, line.width, len(zero)):
        # The block acts as one job, with a lead and a drift.
        lead, drift = zero, zero
        for k in range(row + at + length - 1, row + at - 1, -1):
            lead = _prepended(lead, line, line.order[k], lane)
            drift = drift + load(zero, line.drift, line.order[k], lane)
        tail = load(zero, line.tails, row + last - at, lane)
        for k in range(at - 1, -1, -1):
            tail = _prepended(tail, line, line.order[row + k], lane)
            head = load(zero, line.heads, row + k, lane)
            _join(maximum(head, lead), tail + drift, line.target_scores, k, lane)
        head = load(zero, line.heads, row + at, lane)
        for k in range(at + 1, last + 1):
            head = _appended(head, line, line.order[row + k + length - 1], lane)
            tail = load(zero, line.tails, row + last - k, lane)
            _join(maximum(head, lead), tail + drift, line.target_scores, k, lane)


@implements(operations.score_swaps)
def score_swaps(line: NoIdleSolution, factory: int, at: int) -> None:
    row, last, zero = line.first_row[factory], line.size[factory] - 1, line.zero
    job = line.order[row + at]
    for lane in range(0, line.width, len(zero)):
        # The jobs between the two act as one job, with a lead (or a lag) and a drift.
        outer, lead, drift = load(zero, line.tails, row + last - at, lane), zero, zero
        for k in range(at - 1, -1, -1):
            other = line.order[row + k]
            tail = maximum(_prepended(outer, line, other, lane) + drift, lead)
            head = _appended(load(zero, line.heads, row + k, lane), line, job, lane)
            _join(head, tail, line.target_scores, k, lane)
            lead = _prepended(lead, line, other, lane)
            drift = drift + load(zero, line.drift, other, lane)
        outer, lag, drift = load(zero, line.heads, row + at, lane), zero, zero
        for k in range(at + 1, last + 1):
            other = line.order[row + k]
            head = maximum(_appended(outer, line, other, lane) - drift, lag)
            tail = _prepended(load(zero, line.tails, row + last - k, lane), line, job, lane)
            _join(head, tail, line.target_scores, k, lane)
            lag = _appended(lag, line, other, lane)
            drift = drift + load(zero, line.drift, other, lane)


@implements(operations.score_guests)
def score_guests(line: NoIdleSolution, factory: int, at: int, other: int, count: int) -> None:
    row, other_row, zero = line.first_row[factory], line.first_row[other], line.zero
    for lane in range(0, line.width, len(zero)):
        head = load(zero, line.heads, row + at, lane)
        tail = load(zero, line.tails, row + line.size[factory] - 1 - at, lane)
        for k in range(count):
            with_guest = _prepended(tail, line, line.order[other_row + k], lane)
            _join(head, with_guest, line.source_scores, k, lane)
        _join(head, tail, line.source_scores, count, lane)


@implements(operations.score_tails)
def score_tails(line: NoIdleSolution, factory: int, at: int, other: int) -> None:
    row, other_row, zero = line.first_row[factory], line.first_row[other], line.zero
    other_size = line.size[other]
    for lane in range(0, line.width, len(zero)):
        head = load(zero, line.heads, row + at, lane)
        tail = load(zero, line.tails, row + line.size[factory] - at, lane)
        for k in range(other_size + 1):
            other_head = load(zero, line.heads, other_row + k, lane)
            other_tail = load(zero, line.tails, other_row + other_size - k, lane)
            _join(other_head, tail, line.target_scores, k, lane)
            _join(head, other_tail, line.source_scores, k, lane)
