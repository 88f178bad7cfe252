"""The thesis's iterated greedy, after Ruiz and Stützle (2007), EJOR 177."""

import random

import numpy as np

from dfsp.core.problem import Sequences
from dfsp.heuristics.constructive import RULES, place_jobs
from dfsp.heuristics.kernels import make_plan, remove
from dfsp.heuristics.state import make_shop, sequences_of
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run


def iterated_greedy(run: Run, start: Sequences, budget: Budget, destroy: int) -> str:
    """Remove `destroy` jobs, reinsert them as `neh2` does, and keep only what is better."""
    problem, rng = run.problem, random.Random(run.seed)
    shop = make_shop(problem)
    plan = make_plan(shop, start)
    best, best_value, last_gain = start, problem.value(plan.span.tolist()), 0
    while not (reason := budget.reached(run.value, run.iterations, last_gain)):
        if run.timer.expired:
            return "time"
        removed: list[int] = []
        while len(removed) < destroy and (donors := np.flatnonzero(plan.size > shop.min_jobs)).size:
            factory = int(rng.choice(donors.tolist()))
            removed.append(remove(shop, plan, factory, rng.randrange(plan.size[factory])))
        if not removed:
            return "done"
        rng.shuffle(removed)
        place_jobs(shop, plan, np.array(removed, dtype=np.uint32), RULES["neh2"], run.timer.flag)
        run.iterations += 1
        value = problem.value(plan.span.tolist())
        if value < best_value:
            best, best_value, last_gain = sequences_of(plan.order, plan.size), value, run.iterations
            run.offer(best)
        else:
            make_plan(shop, best, reuse=plan)
    return reason
