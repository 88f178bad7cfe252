"""The method `search`: a walk on each thread, and the budget that ends them."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from dfsp.core.evaluation import makespan
from dfsp.core.problem import Problem, Sequences
from dfsp.heuristics.chance import make_rng
from dfsp.heuristics.kernels import make_plan
from dfsp.heuristics.state import make_shop, sequences_of
from dfsp.heuristics.tuning import Tuning
from dfsp.heuristics.walk import FOUND_AT, ITERATIONS, LATENESS, UNSEEN, VALUE, Walk, advance
from dfsp.runtime.budget import Budget, Timer
from dfsp.runtime.run import Run

DEFAULT_TUNING = Tuning()

_REPORT_SECONDS = 0.02


def search(
    run: Run, start: Sequences, budget: Budget, timer: Timer, tuning: Tuning = DEFAULT_TUNING
) -> str:
    """Improve on a start, and return why the search stopped."""
    problem = run.problem
    if max(makespan(problem.instance.ticks, jobs) for jobs in start) > problem.horizon:
        # First meet the deadline. Failing that, this finds how early the work can finish.
        fastest = replace(problem, objective="makespan", deadline=None)
        reason = _Team(run, fastest, replace(budget, target=problem.horizon), timer, tuning).go(
            start
        )
        if run.best is None:
            return reason
        start = run.best
    return _Team(run, problem, budget, timer, tuning).go(start)


class _Team:
    """Independent walks. What they return together depends on no thread's timing."""

    def __init__(
        self, run: Run, problem: Problem, budget: Budget, timer: Timer, tuning: Tuning
    ) -> None:
        self._run, self._budget, self._timer, self._tuning = run, budget, timer, tuning
        if problem.objective == "makespan":
            self._tuning = tuning.for_makespan(*problem.instance.ticks.shape)
        self._bounded = problem is run.problem
        self._shop = make_shop(problem)
        drift = self._shop.drift[:, : problem.instance.n_machines + 1]
        self._spread = max(float(np.sqrt(drift.var(axis=0).mean())), 1.0)
        self._goal_met_at = UNSEEN  # no walk need go beyond this iteration
        self._left = UNSEEN if budget.iterations is None else budget.iterations - run.iterations
        self._streams = run.iterations * run.threads  # a later search takes new random numbers

    def go(self, start: Sequences) -> str:
        run = self._run
        with ThreadPoolExecutor(run.threads) as pool:
            helpers = [pool.submit(self._walk, start, thread) for thread in range(1, run.threads)]
            walks = [self._walk(start, 0), *(helper.result() for helper in helpers)]
        goal = self._goal()
        best = min(
            walks,
            key=lambda w: (w.record[LATENESS], max(w.record[VALUE], goal), w.record[FOUND_AT]),
        )
        run.offer(sequences_of(best.best_order, best.best_size))
        if self._goal_met_at != UNSEEN:
            return "bound" if run.closed else "target"
        if self._budget.iterations is not None and run.iterations >= self._budget.iterations:
            return "iterations"
        return "time" if self._timer.expired else "patience"

    def _goal(self) -> int:
        return max(self._run.bound if self._bounded else 0, self._budget.target or 0)

    def _walk(self, start: Sequences, thread: int) -> Walk:
        run, shop = self._run, self._shop
        plan = make_plan(shop, start)
        walk = Walk(
            rng=make_rng(run.seed, self._streams + thread),
            record=np.array([UNSEEN, UNSEEN, 0, 0] * 2 + [0] * 8, dtype=np.int64),
            best_order=np.zeros_like(plan.order),
            best_size=np.zeros_like(plan.size),
            spare=np.zeros((3, len(shop.lead)), dtype=np.uint32),
            late_rate=np.ones(16),
            spread=self._spread,
            machines=run.problem.instance.n_machines,
        )
        record = walk.record
        share = (self._left + run.threads - 1 - thread) // run.threads
        patience = min(self._budget.patience or UNSEEN, UNSEEN // 2)
        batch, offered = 1, 0
        while True:
            done, goal, begun = int(record[ITERATIONS]), self._goal(), time.perf_counter()
            until = min(done + batch, share, self._goal_met_at)
            advance(shop, plan, walk, self._tuning, until, patience, goal, self._timer.flag)
            with run.lock:
                run.iterations += int(record[ITERATIONS]) - done
                if record[LATENESS] == 0 and record[VALUE] <= goal:
                    self._goal_met_at = min(self._goal_met_at, int(record[FOUND_AT]))
                    return walk
            if record[ITERATIONS] == done or self._timer.expired:
                return walk
            if record[FOUND_AT] > offered:
                offered = record[FOUND_AT]
                run.offer(sequences_of(walk.best_order, walk.best_size))
            # Batches only pace the reports; the walk is the same however it is cut.
            quick = time.perf_counter() - begun < min(_REPORT_SECONDS, self._timer.remaining) / 2
            batch = batch * 2 if quick else max(batch // 2, 1)
