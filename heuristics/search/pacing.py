"""Fitting the search's last cooling cycle to its budget, of iterations or else of time."""

import math

from dfsp.heuristics.search.state import NEVER, SearchState
from dfsp.runtime.budget import Timer


class Pace:
    """With a limit on iterations the clock has no say, so such runs can be repeated."""

    def __init__(self, state: SearchState, iterations: int | None, timer: Timer) -> None:
        self._state, self._timer, share = state, timer, state.parameters.last_cycle_share
        self._seconds = 0.0  # of the last cycle
        if share and iterations is not None:
            state.last_cycle_from = round(iterations * (1 - share))
            state.last_cycle_length = max(iterations - state.last_cycle_from, 1)
        elif share and timer.remaining < math.inf:
            self._seconds = timer.remaining * share

    def keep(self, batch: int) -> None:
        """Bring the phase up to the clock, before a batch of iterations."""
        state, left = self._state, self._timer.remaining
        if left >= self._seconds:
            return
        if state.last_cycle_from == NEVER:
            state.last_cycle_from = state.iterations
        done = state.iterations - state.last_cycle_from + batch / 2
        state.last_cycle_length = (
            done / (1 - left / self._seconds) if done > batch else 20.0 * batch
        )
