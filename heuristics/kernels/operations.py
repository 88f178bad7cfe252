"""The operations on a line. Each kind of line has the first three.

The rest serve the search's moves on no-idle lines. A kind of line with other moves needs none.

Head k sums up a line's first k jobs, and tail k its last k, so that joining them scores a move in
O(m) (Taillard, 1990). Unless it says otherwise, an operation needs all of them to be up to date.
"""

from dfsp.heuristics.kernels.solution import Solution
from dfsp.runtime.compiling.kernels import operation


@operation
def tabulate_heads(solution: Solution, factory: int, known: int, wanted: int) -> int:
    """Extend the heads from `known` to `wanted`. If that is the whole line, return its score."""
    raise NotImplementedError


@operation
def tabulate_tails(solution: Solution, factory: int, known: int, wanted: int) -> None:
    """Extend the tails from `known` to `wanted`."""


@operation
def score_insertions(solution: Solution, factory: int, job: int, first: int, gap: int) -> None:
    """Set `target_scores[k]`, for k from `first` on, to the score with `job` at position k.

    The job takes the place of `gap` others: 0 inserts it, and 1 replaces a job with it.
    """


@operation
def score_shifts(solution: Solution, factory: int, at: int, length: int) -> None:
    """Set `target_scores[k]` to the score once `length` jobs from `at` on have moved to k.

    It reads only the heads and tails that do not reach those jobs, and leaves out k = `at`.
    """


@operation
def score_swaps(solution: Solution, factory: int, at: int) -> None:
    """Like `score_shifts` for one job, but the job at k takes the place of the one at `at`."""


@operation
def score_guests(solution: Solution, factory: int, at: int, other: int, count: int) -> None:
    """Score a line without its job at `at`, and with each of the other's first jobs there.

    `source_scores[k]` is for the other's job at k, and `source_scores[count]` for none.
    """


@operation
def score_tails(solution: Solution, factory: int, at: int, other: int) -> None:
    """Score exchanging a line's jobs from `at` on with the other's from k on.

    `source_scores[k]` is this line's score, and `target_scores[k]` the other's.
    """
