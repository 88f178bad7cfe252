"""Changing a solution's lines, with their heads, tails and scores kept up to date."""

import numpy as np

from dfsp.core.problem import Sequences
from dfsp.heuristics.kernels.operations import tabulate_heads, tabulate_tails
from dfsp.heuristics.kernels.solution import Jobs, Solution
from dfsp.runtime.compiling.kernels import kernel, separate, subkernel


@subkernel
def job_at(solution: Solution, factory: int, position: int) -> int:
    return solution.order[solution.first_row[factory] + position]


@subkernel
def free_in(solution: Solution, factory: int) -> int:
    """Count the jobs behind a line's pinned ones."""
    return solution.size[factory] - solution.pinned[factory]


@subkernel
def may_make(solution: Solution, factory: int, job: int) -> bool:
    return not solution.restricted or solution.eligible[job, factory] != 0


@subkernel
def refresh(solution: Solution, factory: int, prefix: int, suffix: int) -> None:
    """Update a line whose first `prefix` and last `suffix` jobs have not changed."""
    size = solution.size[factory]
    solution.score[factory] = tabulate_heads(solution, factory, prefix, size)
    tabulate_tails(solution, factory, suffix, size)


@subkernel
def copy_jobs(source: Jobs, first: int, target: Jobs, to: int, count: int) -> None:
    """Copy from left to right, so that jobs can move to the left within one array."""
    for k in range(count):
        target[to + k] = source[first + k]


@subkernel
def reserve(solution: Solution, factory: int, jobs: int) -> None:
    """Make room in a line for so many jobs. This may move every line to other rows."""
    if solution.first_row[factory] + jobs >= solution.first_row[factory + 1]:
        _share_rows(solution, factory, jobs)


@separate
def _share_rows(solution: Solution, growing: int, jobs: int) -> None:
    """Give half of the spare rows to the line that grows, and the rest to all alike."""
    factories, rows = len(solution.size), len(solution.order)
    copy_jobs(solution.order, 0, solution.scratch, 0, rows)
    spare = rows - factories - jobs + solution.size[growing]
    for factory in range(factories):
        spare -= solution.size[factory]
    row = 0
    for factory in range(factories):
        size = solution.size[factory]
        copy_jobs(solution.scratch, solution.first_row[factory], solution.order, row, size)
        solution.first_row[factory] = row
        refresh(solution, factory, 0, 0)
        row += 1 + spare // 2 // factories + (jobs + spare // 2 if factory == growing else size)


@separate
def insert(solution: Solution, factory: int, position: int, job: int) -> None:
    size = solution.size[factory]
    reserve(solution, factory, size + 1)
    order, row = solution.order, solution.first_row[factory]
    for k in range(row + size, row + position, -1):
        order[k] = order[k - 1]
    order[row + position] = job
    solution.size[factory] = size + 1
    refresh(solution, factory, position, size - position)


@subkernel
def take_out(solution: Solution, factory: int, position: int) -> int:
    """Take a job out, and return it."""
    row, after = solution.first_row[factory] + position, solution.size[factory] - 1 - position
    job = solution.order[row]
    copy_jobs(solution.order, row + 1, solution.order, row, after)
    solution.size[factory] -= 1
    refresh(solution, factory, position, after)
    return job


@subkernel
def set_line(solution: Solution, factory: int, jobs: Jobs, first: int, count: int) -> None:
    reserve(solution, factory, count)
    copy_jobs(jobs, first, solution.order, solution.first_row[factory], count)
    solution.size[factory] = count
    refresh(solution, factory, 0, 0)


@kernel
def assign_line(solution: Solution, factory: int, jobs: Jobs) -> None:
    set_line(solution, factory, jobs, 0, len(jobs))


def assign(solution: Solution, sequences: Sequences) -> Solution:
    """Give the first factories these lines, and empty the others."""
    for column in (solution.size, solution.score, solution.excess, solution.pause):
        np.asarray(column)[:] = 0
    for factory, jobs in enumerate(sequences):
        assign_line(solution, factory, np.array(jobs, dtype=np.int32).data)
    return solution
