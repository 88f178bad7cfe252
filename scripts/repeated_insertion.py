"""A kernel for speed.py. The compiler's process imports it, so it has a module of its own."""

from dfsp.heuristics.kernels.editing import refresh
from dfsp.heuristics.kernels.operations import price_insertions
from dfsp.heuristics.kernels.solution import Solution
from dfsp.runtime.compiling.kernels import kernel


@kernel
def vector_insertions(solution: Solution, job: int, repeats: int) -> None:
    for _ in range(repeats):
        refresh(solution, 0, 0, 0)
        price_insertions(solution, 0, job, 0, 0)
