"""The runs that make up one solve. They share a clock and a standing, and report as one."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

from dfsp.core.evaluation import evaluate
from dfsp.core.numbers import Number, plain
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Progress, Result
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.solving.goals.standing import Standing
from dfsp.solving.methods import Method
from dfsp.solving.procedures import Settings
from dfsp.solving.supervision import start_run, supervise

Callback = Callable[[Progress], None] | None


class Effort(NamedTuple):
    time_limit: float
    seed: int
    threads: int
    progress: Callback = None


class Onlooker:
    """Given as `progress` to `solve` or `replan`, one of these can also see the plan so far."""

    runs: "Runs | None" = None


class _Current(NamedTuple):
    run: Run
    goal: str | None  # that its value is, if it is one alone
    bounds_hold: bool  # it has no rules but those that follow from the earlier goals


class Runs:
    def __init__(self, standing: Standing, effort: Effort) -> None:
        self.standing = standing
        self.timer = Timer(effort.time_limit)
        self.goal = standing.goals[0]  # that is being minimised
        self.interrupted = False
        self.priced: Run | None = None  # the last run for the cost alone, if it chose the starts
        self._callback = effort.progress
        self._started = self.timer.clock.now()
        self._current: _Current | None = None
        self._valued: tuple[Sequences | None, Number | None] = None, None
        if isinstance(effort.progress, Onlooker):
            effort.progress.runs = self

    @property
    def elapsed(self) -> float:
        return self.timer.clock.now() - self._started

    def share(self, seconds: float) -> Timer:
        return Timer(min(seconds, self.timer.remaining), self.timer.clock)

    def start(self, problem: Problem, timer: Timer) -> Run:
        """Return a run with the quick bound, and the best schedule so far if that is allowed."""
        standing = self.standing
        run = start_run(problem, timer.remaining, standing.seed, standing.threads, timer.clock)
        if known := standing.best or standing.nearest:
            waits = problem.energy and known.own_starts
            run.offer(known.sequences, known.start_ticks if waits else None)
        return run

    def perform(
        self,
        run: Run,
        method: Method,
        settings: Settings,
        goal: str | None = None,
        *,
        bounds_hold: bool = False,
    ) -> str:
        """Perform a method, take what it finds, and return why it stopped."""
        standing, before = self.standing, self.elapsed - run.elapsed
        self._current = _Current(run, goal, bounds_hold)
        stopped_by = supervise(run, method, settings, self._report if self._callback else None)
        self.interrupted |= run.interrupted
        standing.seconds = self.elapsed
        standing.iterations += run.iterations
        if goal and run.retimer:
            self.priced = run
        if goal == standing.problem.objective:
            known = standing.shown(goal).lower_bound
            standing.trace += tuple(
                Progress(before + seconds, value, bound if bounds_hold else known)
                for seconds, value, bound in run.trace
            )
        self._take(standing, self._current)
        self._current = None
        return stopped_by

    @staticmethod
    def _take(standing: Standing, current: _Current) -> None:
        run, goal, bounds_hold = current
        with run.lock:
            standing.take(run.stand_in or run, goal)
            if goal and bounds_hold:
                standing.take_bound(run, goal)

    def _report(self, _: Progress) -> None:
        assert self._callback is not None
        self._callback(self.progress())

    def progress(self) -> Progress:
        """Return the value and the bound by the last goal. It has no bound before its turn."""
        problem, current = self.standing.problem, self._current
        last = self.standing.shown(problem.objective)
        value, bound = last.value, last.lower_bound
        if current and current.goal == problem.objective:
            _, own_value, own_bound = current.run.progress()
            value = value if own_value is None else own_value
            bound = own_bound if current.bounds_hold else bound
        elif current and self.goal in problem.earlier_goals:
            value = self._last_value((current.run.stand_in or current.run).best)
        return Progress(self.elapsed, value, bound)

    def _last_value(self, sequences: Sequences | None) -> Number | None:
        if sequences is not None and sequences is not self._valued[0]:
            last = self.standing.problem.for_goal(self.standing.problem.objective)
            self._valued = sequences, plain(last.shown(evaluate(last, sequences).value))
        return self._valued[1]

    @property
    def is_compiling(self) -> bool:
        current = self._current
        return bool(current and current.run.stand_in)

    def result_so_far(self) -> Result | None:
        """Return the best plan so far, checked. Any thread may ask."""
        current, standing = self._current, copy(self.standing)
        if current:
            self._take(standing, current)
        standing.seconds = self.elapsed
        return standing.result("auto", "time", {}) if standing.best else None
