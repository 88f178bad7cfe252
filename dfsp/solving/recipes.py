"""What each method does, given a run and its settings. Each returns why it stopped."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dfsp.core.errors import notices
from dfsp.core.numbers import exact
from dfsp.core.problem import Sequences
from dfsp.core.schedule import Schedule
from dfsp.heuristics.constructive import RULES, construct, sorted_jobs
from dfsp.heuristics.evolution import Breeding, evolve
from dfsp.heuristics.iterated_greedy import iterated_greedy
from dfsp.heuristics.search import search
from dfsp.heuristics.state import make_shop
from dfsp.models.bounds import relaxation
from dfsp.models.exact import proof
from dfsp.models.milp import solve as milp
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run
from dfsp.solving.methods import METHODS

Settings = Mapping[str, Any]

_BRIEF_PATIENCE = 60  # iterations for each job, in a search that is only a first step
_BRIEF_SHARE = 0.15


def _start(run: Run, start: str | Schedule, order: str) -> Sequences:
    """Offer a schedule, or what a method makes in a short while, and return the best so far."""
    if isinstance(start, Schedule):
        run.offer(start.sequences)
    elif start in RULES:
        jobs = sorted_jobs(run.problem.instance, order)
        run.offer(construct(make_shop(run.problem), jobs, start, run.timer))
    elif start == "search":
        search_briefly(run, _start(run, "neh", order), Budget())
    elif start != "none":
        RECIPES[start](run, METHODS[start].settings({"order": order}))
        run.iterations = 0
    return run.best or run.fastest or []


def search_briefly(run: Run, start: Sequences, budget: Budget) -> str:
    patience = _BRIEF_PATIENCE * run.problem.instance.n_jobs
    budget = replace(budget, patience=min(patience, budget.patience or patience))
    return search(run, start, budget, run.share(_BRIEF_SHARE, at_most=1 if run.closed else 60))


def _budget(run: Run, settings: Settings) -> Budget:
    target = settings["target"]
    if target is not None:
        target = min(exact(target, "target") // run.problem.value_unit, run.problem.worst_value)
    return Budget(settings["iterations"], settings["patience"], target)


def _rule(rule: str, run: Run, settings: Settings) -> str:
    _start(run, rule, settings["order"])
    return "time" if run.timer.expired else "done"


def _ig(run: Run, settings: Settings) -> str:
    start = _start(run, settings["start"], settings["order"])
    return iterated_greedy(run, start, _budget(run, settings), settings["destroy"])


def _ea(run: Run, settings: Settings) -> str:
    jobs = sorted_jobs(run.problem.instance, settings["order"])
    breeding = Breeding(*(settings[option] for option in Breeding._fields))
    return evolve(run, jobs, settings["start"], _budget(run, settings), breeding)


def _search(run: Run, settings: Settings) -> str:
    start, budget = _start(run, settings["start"], settings["order"]), _budget(run, settings)
    if run.closed:
        search_briefly(run, start, budget)  # if the deadline is impossible, for the earliest finish
        return "bound"
    return search(run, start, budget, run.timer)


def _milp(run: Run, settings: Settings) -> str:
    _start(run, settings["warm_start"], settings["order"])
    return milp.solve_milp(run)


def _exact(run: Run, settings: Settings) -> str:
    _start(run, settings["start"], settings["order"])
    if run.closed:
        return "bound"
    if not proof.fits(run.problem, settings["memory_limit"]):
        notices.warning(
            "the tables for %d jobs would not fit in %d MB, so there is no proof; "
            "auto gives a better schedule and bound at this size",
            run.problem.instance.n_jobs,
            settings["memory_limit"],
        )
        return "memory"
    proof.prove(run, run.timer)
    return "bound" if run.closed else "time" if run.timer.expired else "done"


def _auto(run: Run, settings: Settings) -> str:
    budget = _budget(run, settings)
    if search_briefly(run, _start(run, settings["start"], settings["order"]), budget) == "target":
        return "target"
    timer = run.share(0.7)
    if not run.closed and proof.fits(run.problem, settings["memory_limit"], timer.remaining):
        proof.prove(run, timer)
    relaxation.tighten(run, run.share(0.6, at_most=600))
    if run.closed:
        return "bound"
    return search(run, run.best or run.fastest or [], budget, run.timer)


RECIPES: dict[str, Callable[[Run, Settings], str]] = {
    **{rule: partial(_rule, rule) for rule in RULES},
    "ig": _ig,
    "ea": _ea,
    "search": _search,
    "milp": _milp,
    "exact": _exact,
    "auto": _auto,
}
