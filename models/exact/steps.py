"""The limits that a proof tries on its way to the optimum.

The work grows steeply with the limit. Rising by steps leaves a better bound if time runs out, and
spares most of the cost of a poor incumbent.
"""

from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Proof


def next_limit(run: Run) -> int:
    gap = run.value - run.bound
    if run.problem.features and run.best and run.iterations:
        step = gap  # these bounds are so weak that each step would evaluate nearly everything
    elif run.problem.objective == "makespan":
        step = int(run.bound * Proof.MAKESPAN_STEP)
        step = gap if gap < 1.5 * step else step
    else:
        step = min(max(gap // 3, run.bound // 100 + 1), run.bound // 10 + 1 + gap // 50)
    return min(run.bound + step, run.value - 1)
