"""Cost against finish: the cheapest plan for each deadline."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter

from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Front, Result
from dfsp.core.schedule import Schedule
from dfsp.core.waiting import with_room_to_wait
from dfsp.models.exact import dense
from dfsp.models.exact.value_lists import ValueLists, make_value_lists
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import BriefSearch, Goals, Tradeoff, is_tiny
from dfsp.solving.goals.driver import Driver, ties_of
from dfsp.solving.goals.runs import Effort
from dfsp.solving.goals.standing import conclude
from dfsp.solving.methods import METHODS, Method
from dfsp.solving.options import seconds
from dfsp.solving.procedures import Settings, search_briefly
from dfsp.solving.solve import mind_missing_due_dates
from dfsp.solving.supervision import start_run, supervise
from dfsp.solving.verdicts import mind_known_prices


def tradeoff(
    instance: Instance,
    time_limit: float = 30,
    seed: int = 0,
    *,
    min_jobs: int = 1,
    late_cost: Number | None = None,
    on_time: bool | None = None,
    threads: int = 1,
    progress: Callable[[int], None] | None = None,
) -> Front:
    """Return the plans from fastest to cheapest that no other beats in both finish and cost.

    On small instances this is the whole front, proven. On large ones it is the best found in
    the time. `progress` is told the number of plans so far. Ctrl-C returns what there is.

    `late_cost` and `on_time` are as in `solve`. Of plans with the same finish and cost, the one
    with the least tardiness is preferred.
    """
    problem = Problem.of(instance, "cost", min_jobs, math.inf, late_cost, on_time)
    mind_missing_due_dates(problem)
    survey = _Survey(problem, seconds(time_limit, "the time limit"), seed, threads, progress)
    try:
        front = Front(survey.explore(), survey.proven, interrupted=False)
    except KeyboardInterrupt:
        front = Front(tuple(survey.plans), proven=False, interrupted=True)
    mind_known_prices(front.points[-1].schedule if front.points else None)
    return front


def _finish(plan: Result) -> int:
    assert plan.schedule is not None
    return max(plan.schedule.span_ticks)


def _tardiness(plan: Result) -> Fraction:
    assert plan.schedule is not None
    return plan.schedule.exact_tardiness


class _Survey:
    def __init__(
        self,
        problem: Problem,
        time_limit: float,
        seed: int,
        threads: int,
        progress: Callable[[int], None] | None,
    ) -> None:
        self._problem, self._progress = problem, progress
        self._whole_timer = self._timer = Timer(time_limit)
        if ties_of(problem):
            self._timer = Timer(time_limit * (1 - Goals.TIE_SHARE), self._whole_timer.clock)
        self._seed, self._threads = seed, threads
        self.plans: list[Result] = []  # from fastest to cheapest
        self.proven = False

    def explore(self) -> tuple[Result, ...]:
        memory, timer = METHODS["exact"].options["memory_limit"], self._timer
        provable = dense.fits(with_room_to_wait(self._problem), memory, timer.remaining)
        share = Tradeoff.SAMPLING_SHARE if provable else 1
        self._sample(Timer(timer.remaining * share, timer.clock), provable)
        if provable:
            self._prove()
        late = [plan for plan in self.plans if _tardiness(plan) and not self._problem.energy]
        for done, plan in enumerate(late):
            self._break_ties(plan, self._whole_timer.remaining / (len(late) - done))
        return tuple(self.plans)

    def _sample(self, timer: Timer, briefly: bool) -> None:
        """Search at both extremes, and then in the middle of whichever gap is widest."""
        instance = self._problem.instance
        patience = Tradeoff.PATIENCE_BEFORE_PROOF if briefly else Tradeoff.PATIENCE
        if briefly and is_tiny(instance):
            patience = BriefSearch.TINY_PATIENCE
        share = timer.remaining / (Tradeoff.SAMPLES + 6)

        def search(problem: Problem, start: Schedule | None, shares: int) -> Result:
            method = METHODS["search"]
            settings = method.settings({"start": start, "patience": patience * instance.n_jobs})
            return self._solve(problem, min(shares * share, timer.remaining), method, settings)

        start = None
        if self._problem.latest is not None:  # with no plan that is on time there is no front
            by_tardiness = replace(self._problem, objective="tardiness", late_cost=0)
            start = search(by_tardiness, None, Tradeoff.SAMPLES).schedule
        cheapest = search(self._problem, start, 2).schedule
        if cheapest is None:
            return  # the due dates were not met, or some factory cannot get its fewest jobs
        by_finish = replace(self._problem, objective="makespan", late_cost=0)
        fastest = search(by_finish, None if self._problem.latest is None else cheapest, 3)
        search(self._by(_finish(fastest)), fastest.schedule, 1)
        tried = {_finish(plan) for plan in self.plans}
        for _ in range(Tradeoff.SAMPLES if briefly else Tradeoff.MOST_SAMPLES):
            first, last = _finish(self.plans[0]), _finish(self.plans[-1])
            marks = sorted({first, last, *(mark for mark in tried if first < mark < last)})
            low, high = max(pairwise(marks), key=lambda gap: gap[1] - gap[0], default=(0, 0))
            if high - low < 2 or timer.remaining < share / 3:
                return
            tried.add(deadline := (low + high) // 2)
            search(self._by(deadline), self._cheapest_by(deadline), 1)

    def _prove(self) -> None:
        """From the cheapest plan on, prove the cheapest that finishes before the last one."""
        tables: list[ValueLists] = []  # those of a plain problem hold for every deadline

        def prove(run: Run, settings: Settings) -> str:
            if start := self._cheapest_by(run.problem.horizon):
                run.offer(start.sequences)
                search_briefly(run, settings)
            if not tables or run.problem.features:
                tables[:] = [make_value_lists(run.problem, run.threads, run.timer.flag)]
            dense.prove(run, run.timer, tables[0])
            return "bound" if run.closed else "time"

        problem, method = self._problem, replace(METHODS["exact"], procedure=prove)
        settings = method.settings({"start": "none"})
        while not (self.proven or self._timer.expired):
            step = self._solve(problem, self._timer.remaining, method, settings)
            if step.status not in ("optimal", "infeasible"):
                return
            self.proven = step.status == "infeasible" or _finish(step) == 0
            if not self.proven:
                problem = self._by(_finish(step) - 1)

    def _break_ties(self, plan: Result, limit: float) -> None:
        assert plan.schedule is not None
        effort = Effort(limit, self._seed, self._threads)
        driver = Driver(self._by(_finish(plan)), METHODS["auto"], {}, effort)
        standing = driver.standing
        standing.offer(plan.schedule)
        driver.bound_quickly()
        if plan.status == "optimal":
            standing.prove("cost", standing.figures["cost"])
        driver.break_ties(limit)
        self._take(standing.result(plan.method, plan.stopped_by, {}))
        if driver.runs.interrupted:
            raise KeyboardInterrupt

    def _by(self, finish: int) -> Problem:
        return replace(self._problem, deadline=finish * self._problem.instance.time_unit)

    def _cheapest_by(self, finish: int) -> Schedule | None:
        return next((plan.schedule for plan in self.plans[::-1] if _finish(plan) <= finish), None)

    def _solve(self, problem: Problem, limit: float, method: Method, settings: Settings) -> Result:
        run = start_run(problem, limit, self._seed, self._threads, self._timer.clock)
        if self._progress:
            self._progress(len(self.plans))
        result = conclude(run, method.name, supervise(run, method, settings, None), {})
        self._take(result)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return result

    def _take(self, result: Result) -> None:
        if result.schedule is not None and result.objective == "cost":
            self._keep(replace(result, deadline=result.schedule.makespan))

    def _figures(self, plan: Result) -> tuple[int, Fraction]:
        assert plan.schedule is not None
        return _finish(plan), sum(plan.schedule.cost_totals(plan.late_cost).values(), Fraction(0))

    def _keep(self, new: Result) -> None:
        """Add a plan, and drop those that are beaten.

        Of two equal ones, a proven one stays, and then the less late.
        """
        ranks = [
            (*self._figures(plan), plan.status != "optimal", _tardiness(plan))
            for plan in (*self.plans, new)
        ]
        plans: list[Result] = []
        cheapest: Fraction | float = math.inf
        for (_, cost, *_), plan in sorted(
            zip(ranks, (*self.plans, new), strict=True), key=itemgetter(0)
        ):
            if cost < cheapest:
                plans.append(plan)
                cheapest = cost
        self.plans = plans
