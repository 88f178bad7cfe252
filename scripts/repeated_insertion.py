"""Kernels for speed.py. The compiler's process imports them, so they have their own module."""

from dfsp.heuristics.kernels.batches import score_batch
from dfsp.heuristics.kernels.editing import refresh
from dfsp.heuristics.kernels.idling import IdlingSolution
from dfsp.heuristics.kernels.operations import score_insertions
from dfsp.heuristics.kernels.solution import Solution
from dfsp.runtime.compiling.kernels import kernel


@kernel
def vector_insertions(solution: Solution, job: int, repeats: int) -> None:
    for _ in range(repeats):
        refresh(solution, 0, 0, 0)
        score_insertions(solution, 0, job, 0, 0)


@kernel
def batch_insertions(solution: IdlingSolution, repeats: int) -> None:
    for _ in range(repeats):
        score_batch(solution, 0, solution.batch, False, 0)
