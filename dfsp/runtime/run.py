"""One run of a method: the best schedule and bound so far, and the timers that end it."""

import math
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import Protocol

from dfsp.core.eligibility import keeps_assignment_rules
from dfsp.core.errors import SolverError
from dfsp.core.evaluation import evaluate
from dfsp.core.numbers import IntArray, plain
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Progress
from dfsp.runtime.budget import Timer
from dfsp.runtime.clock import Clock

_TICK = 0.01
_GRACE = 0.5  # how long to wait for a method that is not listening
_REPORT_SECONDS = 0.1


class Retimes(Protocol):
    def starts(self, sequences: Sequences, timer: Timer, *, exactly: bool = False) -> IntArray:
        """Return good starts in ticks for sequences that can keep the rules, or the best."""


class Run:
    """Methods report here as they go, so the best so far is at hand whenever the run ends."""

    def __init__(
        self, problem: Problem, seconds: float, seed: int, threads: int, clock: Clock | None = None
    ) -> None:
        self.problem = problem
        self.seed = seed
        self.threads = threads
        self.best: Sequences | None = None
        self.starts: IntArray | None = None  # of the best, in ticks, unless they are the earliest
        self.retimer: Retimes | None = None  # where it can pay to wait, once its kernels are ready
        self._too_much = problem.worst_value + 1
        self.value = self._too_much  # which stands for "no schedule"
        self.bound = 0
        self.nearest: Sequences | None = None  # to the deadline and the due dates, kept or not
        self._miss = (0, 0, 0, 0)
        self.stand_in: Run | None = None  # what to show, and to return if the wait is cut short
        self.iterations = 0
        self.interrupted = False
        self.trace: list[Progress] = []
        self.lock = threading.RLock()
        self.timer = Timer(seconds, clock)
        self.clock = self.timer.clock
        self._timers = [self.timer]
        self.time_limit = seconds
        self._started = self.clock.now()

    @property
    def elapsed(self) -> float:
        return self.clock.now() - self._started

    @property
    def closed(self) -> bool:
        """Whether the best schedule is proven optimal, or it is proven that there is none."""
        return self.bound >= self.value

    @property
    def incumbent(self) -> Sequences:
        """The schedule to go on from: the best, or else the one that is least late."""
        return self.best or self.nearest or []

    def share(
        self, fraction: float = 1.0, at_most: float = math.inf, patience: float = 1.0
    ) -> Timer:
        """Return a timer for a part of the time that remains, with a part of that as patience."""
        seconds = min(self.timer.remaining * fraction, at_most)
        timer = Timer(seconds, self.clock, seconds * patience)
        self._timers.append(timer)
        return timer

    def offer(
        self, sequences: Sequences, starts: IntArray | None = None, timer: Timer | None = None
    ) -> None:
        """Evaluate a schedule, and keep it if it is feasible and none so far is better.

        If it has no starts and it can pay to wait, good ones are found while the timer lasts.
        """
        problem = self.problem
        if not keeps_assignment_rules(problem, sequences):
            return
        value, finish, overdue, _ = evaluate(problem, sequences, starts)
        if self.retimer and starts is None and finish <= problem.horizon and not overdue:
            starts = self.retimer.starts(sequences, timer or self.timer)
            value, finish, overdue, _ = evaluate(problem, sequences, starts)
        tardiness = 0
        if overdue and problem.on_time:
            tardiness = evaluate(problem.for_least_tardiness, sequences).value
        miss = (max(finish - problem.horizon, 0), tardiness, overdue, finish)
        with self.lock:
            if self.nearest is None or miss <= self._miss:
                self.nearest, self._miss = sequences, miss
            if finish <= problem.horizon and not overdue and value <= self.value:
                gain, self.value = self.value - value, value
                self.best, self.starts = sequences, starts
                if gain:
                    self._record()

    def retime_best(self) -> None:
        """Give the best sequences their very best starts, if there is time to."""
        if self.retimer and self.best is not None and not self.timer.expired:
            self.offer(self.best, self.retimer.starts(self.best, self.timer, exactly=True))

    def prove(self, bound: int) -> None:
        """Take note that no feasible schedule is worth less than `bound`."""
        with self.lock:
            bound = min(bound, self._too_much)
            if bound > self.bound:
                self.bound = bound
                self._record()

    def want_at_most(self, value: int) -> None:
        """Look for no schedule that is worth more. Without one, the run closes as if infeasible."""
        with self.lock:
            if self.best is None:
                self.value = self._too_much = min(self._too_much, value + 1)
                self.bound = min(self.bound, self.value)

    def progress(self) -> Progress:
        true = self.problem.shown
        with self.lock:
            shown = self.stand_in or self
            value = None if shown.best is None else plain(true(shown.value))
            infeasible = self.bound > self.problem.worst_value
            return Progress(self.elapsed, value, None if infeasible else plain(true(self.bound)))

    def _record(self) -> None:
        if self.bound > self.value:
            raise SolverError("a solver claimed a lower bound above a known schedule's value")
        self.trace.append(self.progress())

    def watch(self, work: Callable[[], str], report: Callable[[Progress], None] | None) -> str:
        """Do the work in a thread, and return why it stopped.

        Compiled code sees neither the clock nor Ctrl-C, so this thread stays free to see both.
        """
        outcome: list[str | BaseException] = []
        finished = threading.Event()

        def attempt() -> None:
            try:
                outcome.append(work())
            except BaseException as error:
                outcome.append(error)
            finished.set()

        try:
            threading.Thread(target=copy_context().run, args=[attempt], daemon=True).start()
            next_report = 0.0
            while not finished.wait(min(self.timer.remaining or _TICK, _TICK)):
                for timer in self._timers:
                    if timer.expired or self.timer.expired:
                        timer.expire()
                if self.nearest is not None and self.elapsed > self.time_limit + _GRACE:
                    return "time"
                if report is not None and time.monotonic() >= next_report:
                    next_report = time.monotonic() + _REPORT_SECONDS
                    report(self.progress())
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            for timer in self._timers:
                timer.expire()
        if self.interrupted:
            finished.wait(_GRACE)
            with self.lock:
                stand_in, self.stand_in = self.stand_in, None
            if stand_in and stand_in.incumbent:
                self.offer(stand_in.incumbent)
            return "interrupt"
        if isinstance(outcome[0], BaseException):
            raise outcome[0]
        return outcome[0]
