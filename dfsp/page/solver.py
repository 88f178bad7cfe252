"""A run in the background, which can be watched and stopped."""

import logging
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from dfsp.core.errors import InputError, SolverError, notices
from dfsp.core.result import Progress, Result
from dfsp.page.goals import Pursuit
from dfsp.solving.goals.runs import Onlooker

_SECONDS_TO_STOP = 5


class Outcome(NamedTuple):
    result: Result | None
    failure: str | None
    notes: list[str]


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        # That it compiles is shown while it lasts, and says nothing about the plan.
        if not (message := record.getMessage()).startswith("compiling "):
            self.messages[message] = None


class Solver(Onlooker):
    def __init__(self, pursuit: Pursuit, finish: Callable[[Outcome], None]) -> None:
        self.pursuit, self._finish = pursuit, finish
        self._began, self._stopping = time.monotonic(), False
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
            return self.runs.result_so_far() if self.runs else None
        except SolverError:  # the run's own end will tell of it
            return None

    def stop(self) -> None:
        self._stopping = True
        self._thread.join(_SECONDS_TO_STOP)

    def _work(self) -> None:
        notes, result, failure = _Notes(), None, None
        notices.addHandler(notes)
        try:
            result = self.pursuit.follow(self)
        except (InputError, SolverError) as error:
            failure = str(error)
        except KeyboardInterrupt:
            failure = "it was stopped before it had a plan"
        except Exception as error:  # whatever went wrong, the page must go on
            failure = f"the solver failed: {error!r}"
        finally:
            notices.removeHandler(notes)
        self._finish(Outcome(result, failure, list(notes.messages)))
