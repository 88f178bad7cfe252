"""Minimising a goal where the limits on the earlier ones are more than a deadline or last ticks.

As many of the goals as can be are weighed in one value. Each other one depends only on the jobs'
ends. If the best plan by that value is past the limit of such a goal, then a plan within it must
end one of that plan's late jobs sooner, and each branch asks that of one job.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dfsp.core.errors import InputError
from dfsp.core.hours import NEVER
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.core.waiting import with_room_to_wait
from dfsp.heuristics.search import threads
from dfsp.heuristics.search.state import parameters_for
from dfsp.models.exact import proof
from dfsp.runtime.budget import Budget, Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import BriefSearch, Goals, is_tiny
from dfsp.solving.goals.figures import BY_ENDS, figure_by_ends, is_a_rule, last_ticks_no_worse
from dfsp.solving.goals.runs import Runs
from dfsp.solving.goals.subproblems import (
    Limits,
    combinations,
    unit_of,
    value_at,
    weights_of,
    within,
)
from dfsp.solving.goals.swaps import swap_late_jobs
from dfsp.solving.methods import METHODS, Method
from dfsp.solving.offers import best_schedule
from dfsp.solving.procedures import Settings


class _NoValueFitsError(Exception):
    """However the goals are weighed, the solvers cannot take the subproblem."""


class _Branch(NamedTuple):
    """The plans whose jobs end within these ticks. Solvers are told only the last ones."""

    first_ticks: IntArray
    last_ticks: IntArray


class Branching:
    """`relaxed` is a run for the goal alone, by which it foresees whether a proof can be had."""

    def __init__(
        self, runs: Runs, relaxed: Run, goal: str, timer: Timer, method: Method, settings: Settings
    ) -> None:
        self._runs = runs
        self._standing = runs.standing
        self._problem = runs.standing.problem
        self._relaxed = relaxed
        self._goal = goal
        self._earlier = runs.standing.goals[: runs.standing.goals.index(goal)]
        self._timer = timer
        self._method = method
        self._settings = settings
        self._iterations: int | None = settings.get("iterations")
        self._memory = settings.get("memory_limit", METHODS["exact"].options["memory_limit"])
        self.can_prove = method.name == "milp" or self._exact_suits(relaxed)

    def _exact_suits(self, run: Run) -> bool:
        """A goal is proven only after the earlier ones. A run limited by a count stays brief."""
        counted = self._iterations is not None or self._settings.get("patience") is not None
        is_brief = counted and self._timer.remaining == math.inf
        # With a late cost the value has weighed lateness, and a tie is too rare to prove twice for.
        is_brief |= self._goal not in self._problem.goals and bool(self._problem.late_cost)
        if is_brief and not is_tiny(self._problem.instance):
            return False
        proven = self._standing.is_proven(*self._earlier)
        return proven and proof.fits(run, self._memory, self._timer.remaining)

    def spend(self, iterations: int) -> None:
        if self._iterations is not None:
            self._iterations = max(self._iterations - iterations, 0)

    def complete(self) -> None:
        """Go on until the goal is proven, nothing more is found, or the time is up."""
        try:
            earlier = None
            # On the way an earlier goal may fall, and its new value has ties of its own.
            while earlier != self._earlier_figures() and self._may_go_on():
                earlier = self._earlier_figures()
                self._swap_if_unweighed()
                if self._explore() and earlier == self._earlier_figures():
                    self._standing.prove(self._goal, self._standing.figures[self._goal])
        except KeyboardInterrupt:
            self._runs.interrupted = True
        except _NoValueFitsError:
            pass  # the plan so far stands, with no proof of this goal

    def _may_go_on(self) -> bool:
        is_over = self._timer.expired or self._runs.interrupted
        return not (is_over or self._standing.is_proven(self._goal))

    def _earlier_figures(self) -> dict[str, Fraction]:
        return {goal: self._standing.figures[goal] for goal in self._earlier}

    def _limits(self) -> dict[str, Fraction]:
        """Return what a better plan is worth at most, by each goal."""
        better = self._standing.figures[self._goal] - unit_of(self._problem, self._goal)
        return self._earlier_figures() | {self._goal: better}

    def _subproblem(self, limits: Limits, last_ticks: list[IntArray]) -> Problem:
        """The goal's own limit becomes a rule only if it is the makespan, which no value weighs."""
        rules = limits if self._goal == "makespan" else self._earlier_figures()
        to_weigh = {
            goal: limit
            for goal, limit in limits.items()
            if goal == self._goal or not is_a_rule(self._problem, goal, limit)
        }
        problem = within(self._problem, rules, last_ticks)
        for combined in combinations(problem, to_weigh, roughly=not self.can_prove):
            with suppress(InputError):
                if self._method.require:
                    self._method.require(combined, self._settings)
                threads.needs(with_room_to_wait(combined))  # whose stages need digits too
                return combined
        raise _NoValueFitsError

    def _swap_if_unweighed(self) -> None:
        if self._goal == "tardiness":
            problem = self._subproblem(self._limits(), [])
            if self._goal not in weights_of(problem) or not getattr(problem, "is_exact", True):
                rules = self._relaxed.problem
                self.spend(swap_late_jobs(self._standing, rules, self._timer, self._iterations))

    def _explore(self) -> bool:
        """Return whether every branch was closed, so that there is no better plan."""
        jobs, earlier = self._problem.instance.n_jobs, self._earlier_figures()
        branches = [_Branch(np.zeros(jobs, np.int64), np.full(jobs, NEVER))]
        while branches:
            if not self._may_go_on() or earlier != self._earlier_figures():
                return False
            branch, limits = branches.pop(), self._limits()
            if self._exceeded(branch.first_ticks, limits):
                continue
            problem = self._subproblem(limits, [branch.last_ticks])
            weighed = weights_of(problem)
            if not (self.can_prove or self._goal in weighed or "cost" in weighed):
                return False  # the search with no job later has done better than this could
            run = self._solve(problem, limits, is_root=branch.last_ticks.min() == NEVER)
            further = self._branches_after(run, branch, limits)
            if further is None:
                return False
            branches += further
        return True

    def _exceeded(self, finishes: IntArray, limits: Limits) -> list[str]:
        goals = (goal for goal in limits if goal in BY_ENDS)
        return [g for g in goals if figure_by_ends(self._problem, g, finishes) > limits[g]]

    def _branches_after(self, run: Run, branch: _Branch, before: Limits) -> list[_Branch] | None:
        """Return what is left of a branch once it has been run, or `None` if that is not known."""
        limits = self._limits()
        if run.bound > min(value_at(run.problem, limits), run.problem.worst_value):
            return []
        if self._goal == "makespan" and limits != before:
            return [branch]  # again, with an earlier deadline
        found = best_schedule(run)
        if found is None or not (run.closed and self.can_prove):
            return None
        finishes = found.end_ticks[:, -1]
        exceeded = self._exceeded(finishes, limits)
        return list(self._parted(branch, exceeded[0], finishes)) if exceeded else None

    def _parted(self, branch: _Branch, goal: str, finishes: IntArray) -> Iterator[_Branch]:
        """In each part one late job is the first to end sooner, so those before it do not."""
        first_ticks = branch.first_ticks.copy()
        on_time_until = last_ticks_no_worse(self._problem, goal, 0 * finishes)
        for job in np.flatnonzero(finishes > np.maximum(on_time_until, first_ticks)).tolist():
            last_ticks = branch.last_ticks.copy()
            last_ticks[job] = finishes[job] - 1
            yield _Branch(first_ticks.copy(), last_ticks)
            first_ticks[job] = finishes[job]

    def _solve(self, problem: Problem, limits: Limits, *, is_root: bool) -> Run:
        runs, standing = self._runs, self._standing
        run = runs.start(problem, self._timer)
        run.want_at_most(value_at(run.problem, limits))
        if run.closed:
            return run
        if self._method.name == "milp":
            runs.perform(run, self._method, self._settings)
        else:
            kernels = (threads.needs, proof.needs) if self.can_prove else (threads.needs,)
            method = Method("branch", self._search_and_prove, kernels)
            runs.perform(run, method, method.defaults)
        self.spend(run.iterations)
        if is_root and self._goal in weights_of(problem):
            to_gain = value_at(run.problem, standing.figures) - run.bound
            unit = unit_of(problem, self._goal)
            standing.prove(self._goal, standing.figures[self._goal] - max(to_gain, 0) * unit)
        return run

    def _search_and_prove(self, run: Run, settings: Settings) -> str:
        provable = self.can_prove and proof.fits(run, self._memory, run.timer.remaining)
        if not (provable and is_tiny(run.problem.instance)):  # where a proof is the sooner
            self._search(run, run.share(BriefSearch.SHARE) if provable else run.timer)
        if provable and not (run.closed or run.timer.expired):
            proof.prove(run, run.timer, self._memory)
        return "done"

    def _search(self, run: Run, timer: Timer) -> None:
        """Take small steps and none for the worse, or the way back would be lost."""
        parameters = parameters_for(run.problem)
        parameters.temperature = 0.0
        parameters.least_late_rate = parameters.most_late_rate
        parameters.most_removed = Goals.MOST_REMOVED
        parameters.trade_share = 0.0
        patience = run.problem.instance.n_jobs * Goals.PATIENCE
        budget = Budget(self._iterations, min(patience, self._settings.get("patience") or patience))
        if run.incumbent:
            threads.search(run, run.incumbent, budget, timer, parameters)
