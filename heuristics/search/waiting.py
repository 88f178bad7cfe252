"""The search where it can pay to wait: at the mean price, at the true ones, and then with waits.

In the last stage, the lines take turns to get their best starts. Between the turns, a replay
waits at the moments at which those starts did. Such waits suit the line as it stands, and so bar
most moves in a long one. That is why a stage without them comes first.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dfsp.core.energy import Energy
from dfsp.core.evaluation import evaluate
from dfsp.core.objective import Terms
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.editing import assign_line
from dfsp.heuristics.kernels.plant import lone
from dfsp.heuristics.kernels.plant.penalties import mean_surcharges
from dfsp.heuristics.kernels.plant.replayed import VARIANTS, ReplayedSolution
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.annealing import kick
from dfsp.heuristics.search.state import NEVER, SearchState, parameters_for
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need
from dfsp.runtime.replay.holds import hold_as_in, spans_of
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.plants import Waiting
from dfsp.runtime.tuning.search import SearchParameters


@dataclass(frozen=True, kw_only=True)
class _AtMeanPrice(Problem):
    base: Problem

    @cached_property
    def terms(self) -> Terms:
        terms, more = self.base.terms, np.maximum(mean_surcharges(self.base), 0).astype(np.int64)
        costs = more if terms.job_costs is None else terms.job_costs + more
        costs = costs - costs.min(axis=1, keepdims=True)
        return terms._replace(job_costs=costs if costs.any() else None)

    @cached_property
    def energy(self) -> Energy | None:
        return None


def at_mean_price(problem: Problem) -> Problem | None:
    """Return the problem of the first stage, if there is one."""
    if problem.energy is None or lone.suits(problem):
        return None
    rules = problem.min_jobs, problem.deadline, problem.late_cost, problem.on_time
    return _AtMeanPrice(
        problem.instance, "cost", *rules, last_ticks=problem.last_ticks, base=problem
    )


class Stage(NamedTuple):
    problem: Problem
    share: float  # of the budget that is left
    parameters: SearchParameters


def first_stages(problem: Problem) -> list[Stage]:
    """Return those that start everything at once."""
    if (flat := at_mean_price(problem)) is None:
        return []
    jobs = len(problem.instance.free_jobs)
    size = jobs / (jobs + Waiting.HALF_JOBS)
    at_once = parameters_for(problem).for_no_waits(problem)
    return [
        Stage(flat, size * Waiting.MOST_AT_MEAN_PRICE, parameters_for(flat)),
        Stage(problem, size * Waiting.MOST_AT_ONCE, at_once),
    ]


def needs(problem: Problem | None) -> list[Need]:
    wanted = problem is None or at_mean_price(problem)
    return [Need(kick, ReplayedSolution, VARIANTS[0])] if wanted else []


class Turns:
    """Retiming takes time, so schedules are offered to the run only at set iterations."""

    def __init__(self, run: Run, solution: Solution, state: SearchState, waits: bool) -> None:
        assert run.retimer is not None
        self._run, self._retimer, self._solution, self._state = run, run.retimer, solution, state
        self._waits, self._pause = (
            waits,
            Waiting.pause(solution.free_jobs, len(solution.size)),
        )
        self._offered, self.due = 0, 0 if waits else self._pause  # both are iterations
        self._lines: list[list[int]] = []  # at the last turn
        self.least_value = NEVER  # of those offered

    def take_turn(self, timer: Timer) -> None:
        solution, state = self._solution, self._state
        if self._waits and type(solution) is ReplayedSolution:
            if solution.sequences() == self._lines:  # their own holds may be all that keeps them so
                kick(solution, state)
            self._lines = solution.sequences()
            for factory, jobs in enumerate(self._lines):
                if jobs and not solution.excess[factory]:
                    self._renew_holds(solution, factory, jobs, timer)
        if state.best.found_at > self._offered:
            self._offered = state.best.found_at
            self._offer(state.best_sequences(), timer)
        pause = self._pause if self._waits else Waiting.GROWTH * state.iterations
        self.due = state.iterations + pause

    def _offer(self, best: list[list[int]], timer: Timer) -> None:
        problem, rank, starts = self._run.problem, self._state.best, None
        _, finish, overdue, _ = evaluate(problem, best)
        if finish <= problem.horizon and not overdue:
            starts = self._retimer.starts(best, timer)
            value = evaluate(problem, best, starts).value
            self.least_value = min(self.least_value, value)
            if self._waits:
                rank.value = min(rank.value, value)
        self._run.offer(best, starts)

    def _renew_holds(
        self, solution: ReplayedSolution, factory: int, jobs: list[int], timer: Timer
    ) -> None:
        """A quick retiming is not always the best, so the old holds stay if they do better."""
        instance, holds = self._run.problem.instance, solution.shop.holds
        spans, before = spans_of(holds, instance, factory), solution.score[factory]
        old, line = np.array(spans), np.array(jobs, np.int32).data
        starts = self._retimer.starts([*[()] * factory, jobs], timer)
        hold_as_in(holds, instance, factory, jobs, starts[jobs])
        assign_line(solution, factory, line)
        if solution.score[factory] > before:
            spans[0][:], spans[1][:] = old
            assign_line(solution, factory, line)
