"""A schedule under construction, laid out for kernels. Each kind of line adds its own tables."""

from typing import Annotated, Any

import numpy as np

from dfsp.core.problem import Problem
from dfsp.runtime.compiling.records import Array, Integers, Record, allocate, record

Jobs = Annotated[memoryview, Array(1, "int32")]
Scores = Annotated[memoryview, Array(1, "span")]  # 32 bits wide, or 64 where those could overflow


@record
class Solution(Record):
    """The lines share one array of rows, so memory does not grow with jobs times factories.

    Factory f has the rows from `first_row[f]` up to `first_row[f + 1]`, in `order` and in the
    tables of heads and tails alike. It needs one more than it has jobs.
    """

    n_jobs: int
    rates: Integers
    min_jobs: Integers  # [factory]
    horizon: int
    minimax: bool  # the objective is the largest makespan, not the weighted sum

    first_row: Integers
    order: Jobs
    size: Integers  # each factory's number of jobs
    score: Integers  # and what to minimise: its makespan, or in a real plant its penalised value

    # Only a real plant has these.
    pinned: Integers  # [factory]: how many of its first jobs must stay
    free_jobs: int  # all the others
    restricted: bool  # some factory cannot make some job
    eligible: Annotated[memoryview, Array(2, "uint8")]  # [job, factory]
    excess: Integers  # [factory]: the ticks by which it breaks the rules
    excess_rate: int = 0  # the penalty on each, within `score`
    most_excess_rate: int = 0
    pause: Integers  # [factory]: the ticks of pause that its score includes
    tick_value: int = 0  # roughly what a tick is worth
    places_tried: int = 2**62  # by a constructive rule, from a line's end
    appends_quickly: bool = True  # in a time that does not grow with the line

    # The scores after the moves last tried: of the line that a job enters, and that it leaves.
    target_scores: Scores
    source_scores: Scores
    scratch: Jobs

    def sequences(self) -> list[list[int]]:
        rows = zip(self.first_row[:-1], self.size, strict=True)
        return [self.order[row : row + size].tolist() for row, size in rows]


def row_count(problem: Problem) -> int:
    """Leave room for any line to take every job, while the others still have theirs."""
    jobs, factories = problem.instance.n_jobs, problem.instance.n_factories
    return min(factories * (jobs + 1), 3 * jobs + 2 * factories)


def span_type(problem: Problem) -> str:
    """No makespan, and no head or tail, exceeds the sum of all times."""
    return "int32" if problem.instance.ticks.sum() < 2**31 - 1 else "int64"


def common_fields(problem: Problem) -> dict[str, Any]:
    """Return the fields of a `Solution` with no jobs placed."""
    jobs, factories = problem.instance.n_jobs, problem.instance.n_factories
    rows, spans, eligible = row_count(problem), span_type(problem), problem.instance.allowed
    return {
        "n_jobs": jobs,
        "rates": np.array(problem.rates, dtype=np.int64).data,
        "min_jobs": np.array(problem.fewest_jobs, np.int64).data,
        "horizon": problem.horizon,
        "minimax": problem.objective == "makespan",
        "first_row": (np.arange(factories + 1, dtype=np.int64) * rows // factories).data,
        "order": allocate(np.int32, rows),
        "size": allocate(np.int64, factories),
        "score": allocate(np.int64, factories),
        "pinned": np.array(list(map(len, problem.instance.prefixes)), np.int64).data,
        "free_jobs": len(problem.instance.free_jobs),
        "pause": allocate(np.int64, factories),
        "restricted": eligible is not None,
        "eligible": np.array([[1]] if eligible is None else eligible, np.uint8, order="C").data,
        "excess": allocate(np.int64, factories),
        "target_scores": allocate(spans, jobs + 1),
        "source_scores": allocate(spans, jobs + 1),
        "scratch": allocate(np.int32, rows),
    }
