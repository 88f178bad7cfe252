"""A run in the background, which can be watched and stopped."""

import threading
import time
from collections.abc import Callable, Sequence

from dfsp.core.errors import InputError, SolverError
from dfsp.core.result import Progress, Result
from dfsp.page.bounds import after_run
from dfsp.page.records import Goal
from dfsp.solving.goals.runs import Onlooker

_SECONDS_TO_STOP = 5


class Solver(Onlooker):
    """`finish` gets the result, or why there is none. `known` may have better bounds."""

    def __init__(
        self,
        goal: Goal,
        run: Callable[..., Result],
        known: Sequence[Result],
        finish: Callable[[Result | str], None],
    ) -> None:
        self.goal = goal
        self._run = run
        self._known = known
        self._finish = finish
        self._began = time.monotonic()
        self._stopping = False
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def __call__(self, _: Progress) -> None:
        """A run takes this as it does Ctrl-C: it ends, and returns the best so far."""
        if self._stopping:
            raise KeyboardInterrupt

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def is_compiling(self) -> bool:
        return bool(self.runs and self.runs.is_compiling)

    def standing(self) -> tuple[object, ...]:
        """Return what changes whenever the best plan or the bound does."""
        return (self.runs.goal, *self.runs.progress()[1:]) if self.runs else ()

    def best_so_far(self) -> Result | None:
        """It has passed the checker, as a finished run's result has."""
        try:
            result = self.runs.result_so_far() if self.runs else None
        except SolverError:  # the run's own end will tell of it
            return None
        return after_run(result, self._known) if result else None

    def stop(self) -> None:
        """End the run, and wait a little for that."""
        self._stopping = True
        self._thread.join(_SECONDS_TO_STOP)

    def _work(self) -> None:
        outcome: Result | str
        try:
            outcome = after_run(self._run(progress=self), self._known)
        except (InputError, SolverError) as error:
            outcome = str(error)
        except KeyboardInterrupt:
            outcome = "it was stopped before it had a plan"
        except Exception as error:  # whatever went wrong, the page must go on
            outcome = f"the solver failed: {error!r}"
        self._finish(outcome)
