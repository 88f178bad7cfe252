"""A line that is being tried: its first jobs, and then pieces of the lines as they stand."""

import numpy as np

from dfsp.heuristics.kernels.editing import copy_jobs
from dfsp.heuristics.kernels.solution import Jobs
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import Integers, Record, allocate_each, record

_MOST_PIECES = 4


@record
class Trial(Record):
    factory: int = 0
    head: int = 0  # the jobs that stay at its front
    tail: int = 0  # and at its back; if there are any, they are the last piece
    size: int = 0
    pieces: int = 0
    # For each piece, rows of the solution's `order`. None is empty.
    first: Integers
    end: Integers

    # For a kind that scores it a part at a time.
    number: int  # of two that may be under way
    untimed: int = 0  # its last jobs, for which the score so far has only a lower bound
    known: int = 0  # the rest of that score
    shift: int = 0  # from its last stretch to the wall clock


def make_trial(number: int) -> Trial:
    return Trial(**allocate_each(("first", "end"), np.int64, _MOST_PIECES), number=number)


@subkernel
def begin_trial(trial: Trial, factory: int, head: int) -> None:
    trial.factory, trial.head, trial.size, trial.pieces = factory, head, head, 0
    trial.untimed = 0


@subkernel
def add_piece(trial: Trial, first: int, end: int) -> None:
    trial.first[trial.pieces], trial.end[trial.pieces] = first, end
    trial.size += end - first
    trial.pieces += first < end


@subkernel
def end_trial(trial: Trial, first: int, end: int) -> None:
    """Close it with the last jobs of its own line."""
    add_piece(trial, first, end)
    trial.tail = end - first


@subkernel
def write_pieces(trial: Trial, order: Jobs, target: Jobs, row: int) -> None:
    """Write the jobs after the head, for a line that begins at a row of the target."""
    row += trial.head
    for piece in range(trial.pieces):
        count = trial.end[piece] - trial.first[piece]
        copy_jobs(order, trial.first[piece], target, row, count)
        row += count
