"""Minimising a problem's goals in turn. docs/methods.md has the method."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from dfsp.core.errors import InputError
from dfsp.core.numbers import signed
from dfsp.core.problem import Problem
from dfsp.core.waiting import with_room_to_wait
from dfsp.heuristics.search import threads
from dfsp.models.bounds import lagrangian
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Goals
from dfsp.solving import bounding, procedures
from dfsp.solving.goals.branching import Branching
from dfsp.solving.goals.figures import PAUSE, is_a_rule, last_ticks_no_worse
from dfsp.solving.goals.runs import Effort, Runs
from dfsp.solving.goals.standing import Standing
from dfsp.solving.goals.subproblems import alone, within
from dfsp.solving.methods import Method
from dfsp.solving.procedures import Settings
from dfsp.solving.retime import with_good_starts


def ties_of(problem: Problem) -> tuple[str, ...]:
    """Return the goals that decide between equal plans. Priced by the hour, those are too rare."""
    instance, begun = problem.instance, problem.instance.plant.begun
    if problem.waiting_pays:
        return ()
    ties = []
    if instance.plant.due is not None and not problem.on_time and "tardiness" not in problem.goals:
        ties.append("tardiness")
    if begun is not None and (begun.has_worked & instance.no_idle).any():
        ties.append(PAUSE)
    return tuple(ties)


class Driver:
    """It gives each goal its share of the time and of the iterations."""

    def __init__(
        self, problem: Problem, method: Method, settings: Settings, effort: Effort
    ) -> None:
        self._problem = problem
        self._method = method
        self._settings = settings
        self._ties = ties_of(problem) if method.breaks_ties else ()
        self.standing = Standing(problem, effort.seed, effort.threads, self._ties)
        self.runs = Runs(self.standing, effort)
        self._time_limit = effort.time_limit
        if "cost" in problem.goals[1:] and not _has_last_ticks(problem):
            with_room_to_wait(problem.for_goal("cost"))  # so that a refusal comes at once

    def solve(self) -> str:
        """Minimise the goals, break the ties, and return why the goals' runs stopped."""
        runs, goals = self.runs, self._problem.goals
        for_ties = Goals.TIE_SHARE if self._ties else 0
        timer = runs.share(self._time_limit * (1 - for_ties))
        # The iterations are split in advance: how many a run leaves depends on its threads' timing.
        iterations = self._settings.get("iterations")
        tie_iterations = iterations and int(iterations * for_ties)
        reasons = []
        for turn, goal in enumerate(goals):
            settings = dict(self._settings)
            if iterations:
                settings["iterations"] = (iterations - tie_iterations + turn) // len(goals)
            if goal == goals[-1]:
                reasons.append(self._minimise(goal, timer, settings))
                break
            settings.pop("target", None)
            reason = self._minimise(goal, runs.share(timer.remaining * Goals.SHARE), settings)
            if self.standing.best is None and reason == "time":
                reason = self._minimise(goal, timer, settings)
            reasons.append(reason)
            if self.standing.best is None:
                break
        self.break_ties(self._time_limit * Goals.TIE_SHARE, tie_iterations)
        if runs.interrupted:
            return "interrupt"
        return next((reason for reason in reasons if reason != "bound"), "bound")

    def bound_quickly(self) -> None:
        """Give each goal its quick bound, for a schedule that was offered to the standing."""
        for goal in self._problem.goals:
            self._relaxed_run(goal, self.runs.timer)

    def break_ties(self, seconds: float, iterations: int | None = None) -> None:
        """Proving a tie can take a hundred times as long as the value did, so this is brief."""
        timer = self.runs.share(max(seconds, Goals.TIE_SECONDS))
        for goal in self._ties:
            if self.standing.best is None or self.runs.interrupted or timer.expired:
                return
            self.runs.goal = goal
            if self.standing.figures[goal]:
                settings = {
                    **self._settings,
                    "iterations": iterations and iterations // len(self._ties),
                }
                with suppress(InputError):  # the goal alone has too many digits
                    run = self._relaxed_run(goal, timer)
                    self._branch(run, goal, timer, settings).complete()

    def _relaxed_run(self, goal: str, timer: Timer) -> Run:
        """Start on a goal, with no more of the earlier ones than a deadline and last ticks say."""
        limits = self._earlier_figures(goal)
        run = self.runs.start(alone(within(self._problem, limits), goal), timer)
        self.standing.take_bound(run, goal)
        return run

    def _earlier_figures(self, goal: str) -> dict[str, Fraction]:
        goals = self.standing.goals
        return {earlier: self.standing.figures[earlier] for earlier in goals[: goals.index(goal)]}

    def _minimise(self, goal: str, timer: Timer, settings: Settings) -> str:
        runs, standing, method = self.runs, self.standing, self._method
        runs.goal = goal
        limits = self._earlier_figures(goal)
        if limits and goal == "cost" and standing.best and not runs.interrupted:
            # The earlier goals gave no reason to wait, and a search times only its new plans.
            standing.offer(with_good_starts(self._problem, standing.best.sequences))
        run = self._relaxed_run(goal, timer)
        if limits and (runs.interrupted or timer.expired or standing.is_proven(goal)):
            return "bound" if standing.is_proven(goal) else "time"
        open_goals = [own for own in limits if not is_a_rule(self._problem, own, limits[own])]
        if not open_goals:
            if limits and method.require:
                method.require(run.problem, settings)
            return runs.perform(run, method, settings, goal, bounds_hold=True)

        branching = self._branch(run, goal, timer, settings)
        if method.name == "auto" and not branching.can_prove:
            runs.perform(run, _BOUNDING, _BOUNDING.defaults, goal, bounds_hold=True)
        reason, done = "done", standing.iterations
        if "cost" not in open_goals and method.name != "milp" and not runs.interrupted:
            reason = self._with_no_job_later(goal, open_goals, timer, settings, branching.can_prove)
        target = settings.get("target")
        if target is not None and standing.figures[goal] <= signed(target, "target"):
            return "target"
        if method.breaks_ties or method.name == "milp":
            branching.spend(standing.iterations - done)
            branching.complete()
        if standing.is_proven(goal):
            return "bound"
        return "time" if timer.expired else "done" if reason == "bound" else reason

    def _with_no_job_later(
        self, goal: str, open_goals: list[str], timer: Timer, settings: Settings, briefly: bool
    ) -> str:
        """Look among the plans in which no job adds more to the earlier goals than it does now."""
        assert self.standing.best is not None
        finishes = self.standing.best.end_ticks[:, -1]
        last_ticks = [last_ticks_no_worse(self._problem, own, finishes) for own in open_goals]
        problem = within(self._problem, self._earlier_figures(goal), last_ticks).for_goal(goal)
        method = self._method
        if method.breaks_ties:
            procedure = procedures.search_briefly if briefly else procedures.search
            method = replace(method, procedure=procedure, kernels=(threads.needs,))
            timer = self.runs.share(timer.remaining * (1 - Goals.LAST_STEPS_SHARE))
        return self.runs.perform(self.runs.start(problem, timer), method, settings, goal)

    def _branch(self, run: Run, goal: str, timer: Timer, settings: Settings) -> Branching:
        return Branching(self.runs, run, goal, timer, self._method, settings)


def _has_last_ticks(problem: Problem) -> bool:
    """Whether an earlier goal gives every job a time by which it must end."""
    earlier = set(problem.goals[: problem.goals.index("cost")])
    due = problem.instance.due
    return earlier != {"tardiness"} or (due is not None and None not in due)


def _raise_bound(run: Run, settings: Settings) -> str:
    bounding.raise_bound(run)
    return "done"


_BOUNDING = Method("bounding", _raise_bound, (lagrangian.needs,))
