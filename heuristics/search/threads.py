"""Running the search on each thread, within a budget."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Problem, Sequences
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.search import resequencing, waiting
from dfsp.heuristics.search.iteration import advance
from dfsp.heuristics.search.kinds import search_needs
from dfsp.heuristics.search.multipliers import set_first_multipliers
from dfsp.heuristics.search.pacing import Pace
from dfsp.heuristics.search.randomness import make_rng
from dfsp.heuristics.search.state import NEVER, SearchState, make_state, parameters_for
from dfsp.heuristics.search.waiting import Turns, at_mean_price
from dfsp.runtime.budget import Budget, Timer
from dfsp.runtime.compiling.kernels import Need
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.plants import Waiting
from dfsp.runtime.tuning.search import SearchParameters

_REPORT_SECONDS = 0.02


def needs(problem: Problem | None) -> list[Need]:
    steps = problem.steps_to_feasibility() if problem else ()
    stages = [problem, *(stage for stage, _ in steps)]
    if problem and (flat := at_mean_price(problem)):
        stages.append(flat)
    return [need for stage in stages for need in search_needs(stage)] + waiting.needs(problem)


def search(
    run: Run,
    start: Sequences,
    budget: Budget,
    timer: Timer,
    parameters: SearchParameters | None = None,
    errand: Callable[[], None] | None = None,
) -> str:
    """Improve on a start, and return why the search stopped.

    The last thread runs the errand before it joins in.
    """
    if not run.problem.instance.free_jobs:
        return "bound"
    for stage, needed in run.problem.steps_to_feasibility():
        if evaluate(stage, start).value > needed:
            reason = _ParallelSearch(
                run, stage, replace(budget, target=needed), timer, parameters
            ).improve(start, errand)
            start = run.incumbent
            errand = None
            if evaluate(stage, start).value > needed:
                return reason
    if run.retimer:
        for first in waiting.first_stages(run.problem):
            if run.value <= max(run.bound, budget.target or 0):
                break
            _search_without_waits(run, first, start, budget, timer, errand)
            start, errand = run.incumbent, None
        timer = run.share(at_most=timer.remaining * (1 - Waiting.LAST_SHARE))
    return _ParallelSearch(run, run.problem, budget, timer, parameters).improve(start, errand)


def _search_without_waits(
    run: Run,
    stage: waiting.Stage,
    start: Sequences,
    budget: Budget,
    timer: Timer,
    errand: Callable[[], None] | None,
) -> None:
    (problem, share, parameters), done = stage, run.iterations
    iterations = budget.iterations and done + int((budget.iterations - done) * share)
    patience = budget.patience
    if iterations is patience is None and timer.remaining == math.inf:  # or it would never end
        patience = Waiting.PATIENCE_PER_JOB * problem.instance.n_jobs
    own, timer = Budget(iterations, patience), run.share(at_most=timer.remaining * share)
    search = _ParallelSearch(run, problem, own, timer, parameters, budget.target or 0, waits=False)
    search.improve(start, errand)


class _ParallelSearch:
    """Independent searches. What they return together depends on no thread's timing."""

    def __init__(
        self,
        run: Run,
        problem: Problem,
        budget: Budget,
        timer: Timer,
        parameters: SearchParameters | None,
        true_target: int = 0,  # for the run's own problem, where that is another
        *,
        waits: bool = True,  # for cheap energy, where that can pay
    ) -> None:
        parameters = parameters or parameters_for(problem)
        if problem.objective == "makespan":
            parameters = parameters.for_makespan(*problem.instance.ticks.shape)
        # A search for a first feasible schedule, or one that may lose patience, ends at any time.
        if budget.patience or problem.objective != run.problem.objective:
            parameters = parameters.replace(last_cycle_share=0.0)
        self._run, self._problem, self._budget = run, problem, budget
        self._timer, self._parameters, self._true_target = timer, parameters, true_target
        self._waits = waits and problem is run.problem
        self._goal_met_at = NEVER  # no thread need go beyond this iteration
        self._left = NEVER if budget.iterations is None else budget.iterations - run.iterations
        self._streams = run.iterations * run.threads  # a later search takes new random numbers

    def improve(self, start: Sequences, errand: Callable[[], None] | None) -> str:
        run = self._run

        def work(thread: int) -> SearchState:
            if errand and thread == run.threads - 1:
                errand()
            return self._search(start, thread)

        with ThreadPoolExecutor(run.threads) as pool:
            others = pool.map(work, range(1, run.threads))
            states = [work(0), *others]
        goal = self._goal()
        winner = min(
            states, key=lambda s: (s.best.lateness, max(s.best.value, goal), s.best.found_at)
        )
        run.offer(winner.best_sequences())
        if self._goal_met_at != NEVER or (run.retimer and run.closed):
            return "bound" if run.closed else "target"
        if self._budget.iterations is not None and run.iterations >= self._budget.iterations:
            return "iterations"
        return "time" if self._timer.expired else "patience"

    def _goal(self) -> int:
        bound = self._run.bound if self._problem is self._run.problem else 0
        return max(bound, self._budget.target or 0)

    def _search(self, start: Sequences, thread: int) -> SearchState:
        run, solution = self._run, kinds.make_solution(self._problem, start, searching=True)
        rng = make_rng(run.seed, self._streams + thread)
        state = make_state(self._problem, self._parameters, rng)
        set_first_multipliers(solution, state)
        beams = resequencing.Resequencer(self._problem, solution, state)
        turns = None
        if run.retimer and self._problem.objective == "cost":
            turns = Turns(run, solution, state, self._waits)
        share = (self._left + run.threads - 1 - thread) // run.threads
        patience = min(self._budget.patience or NEVER, NEVER // 2)
        pace = Pace(state, None if self._budget.iterations is None else share, self._timer)
        best, batch, offered = state.best, 1, 0
        while True:
            done, goal, begun = state.iterations, self._goal(), time.perf_counter()
            until = min(done + batch, share, self._goal_met_at)
            if beams.due == done < min(until, best.found_at + patience):
                beams.take_turn(self._timer.flag)
            if turns and turns.due == done:
                turns.take_turn(self._timer)
                if turns.least_value <= max(run.bound, self._true_target):
                    return state
            pace.keep(batch)
            until = min(until, beams.due, turns.due if turns else NEVER)
            advance(solution, state, until, patience, goal, self._timer.flag)
            with run.lock:
                run.iterations += state.iterations - done
                if best.lateness == 0 and best.value <= goal:
                    self._goal_met_at = min(self._goal_met_at, best.found_at)
                    return state
            if state.iterations == done or self._timer.expired:
                return state
            if best.found_at > offered and not turns:
                offered = best.found_at
                run.offer(state.best_sequences())
            # Batches only pace the reports; the search is the same however it is cut.
            quick = time.perf_counter() - begun < min(_REPORT_SECONDS, self._timer.remaining) / 2
            if not quick:
                batch = max(batch // 2, 1)
            elif until == done + batch:  # one that a turn cut short says nothing of a longer one
                batch *= 2
