"""What each method does once its start is in the run. Each returns why it stopped."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dfsp.core.eligibility import first_jobs
from dfsp.core.errors import notices
from dfsp.core.numbers import signed
from dfsp.heuristics import dispatching
from dfsp.heuristics.constructive import construct, sorted_jobs
from dfsp.heuristics.kernels.kinds import empty_solution
from dfsp.heuristics.search import threads
from dfsp.heuristics.thesis.evolution import Breeding, evolve
from dfsp.heuristics.thesis.iterated_greedy import iterated_greedy
from dfsp.models.exact import dense, flow, proof
from dfsp.models.milp.formulation import DEFAULT_SOLVER
from dfsp.models.milp.remote import start_solver_early
from dfsp.models.milp.solve import solve_milp
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Auto, BriefSearch, is_tiny
from dfsp.solving import bounding

Settings = Mapping[str, Any]


def _budget(run: Run, settings: Settings) -> Budget:
    target = settings.get("target")
    if target is not None:
        problem = run.problem
        above_least = signed(target, "target") - problem.shown(0)
        target = min(above_least // problem.value_unit, problem.worst_value)
    return Budget(settings.get("iterations"), settings.get("patience"), target)


def build(rule: str, run: Run, settings: Settings) -> str:
    problem = run.problem
    jobs = sorted_jobs(problem.instance, settings["order"])
    if dispatching.applies(problem):
        lines = dispatching.dispatch(problem, jobs, run.timer)
    else:
        lines = ()
        if problem.instance.allowed is not None:
            lines = first_jobs(problem, sorted_jobs(problem.instance, "spt"))
        if lines is not None:
            lines = construct(empty_solution(problem), jobs, rule, run.timer, lines)
    if lines is not None:
        run.offer(lines)
    return "time" if run.timer.expired else "done"


def ig(run: Run, settings: Settings) -> str:
    return iterated_greedy(run, run.incumbent, _budget(run, settings), settings["destroy"])


def ea(run: Run, settings: Settings) -> str:
    jobs = sorted_jobs(run.problem.instance, settings["order"])
    breeding = Breeding(*(settings[option] for option in Breeding._fields))
    return evolve(run, jobs, settings["start"], _budget(run, settings), breeding)


def search(run: Run, settings: Settings) -> str:
    if run.closed:
        _search_for(run, settings, BriefSearch.PATIENCE)  # if it is infeasible, the earliest finish
        return "bound"
    return threads.search(run, run.incumbent, _budget(run, settings), run.timer)


def search_briefly(run: Run, settings: Settings) -> str:
    """Search as the first step of a proof."""
    hasty = is_tiny(run.problem.instance) and not run.closed
    return _search_for(run, settings, BriefSearch.TINY_PATIENCE if hasty else BriefSearch.PATIENCE)


def _search_for(run: Run, settings: Settings, patience_per_job: int) -> str:
    if not run.incumbent:
        return "bound"  # some factory cannot get its fewest jobs
    budget, patience = _budget(run, settings), patience_per_job * run.problem.instance.n_jobs
    budget = replace(budget, patience=min(patience, budget.patience or patience))
    seconds = BriefSearch.MOST_SECONDS_IF_INFEASIBLE if run.closed else BriefSearch.MOST_SECONDS
    return threads.search(run, run.incumbent, budget, run.share(BriefSearch.SHARE, seconds))


def _find_earliest_finish(run: Run, settings: Settings) -> None:
    """Make up for a hasty search or for none, once the deadline has turned out to be impossible."""
    hasty = is_tiny(run.problem.instance) or not run.iterations
    if run.closed and run.best is None and hasty:
        _search_for(run, settings, BriefSearch.PATIENCE)


def milp(run: Run, settings: Settings) -> str:
    return solve_milp(run, settings.get("solver") or DEFAULT_SOLVER)


def prove(run: Run, settings: Settings) -> str:
    if run.closed:
        return "bound"
    if dense.is_too_fine(run.problem):
        notices.warning(
            "too many starts are possible for a proof; round the times, or give a --deadline"
        )
        return "memory"
    if not proof.prove(run, run.timer, settings["memory_limit"]):
        notices.warning(
            "the tables for %d jobs would not fit in %d MB, so there is no proof; "
            "auto gives a better schedule and bound at this size",
            run.problem.instance.n_jobs,
            settings["memory_limit"],
        )
        return "memory"
    if run.iterations:
        _find_earliest_finish(run, settings)
    return "bound" if run.closed else "time" if run.timer.expired else "done"


def auto(run: Run, settings: Settings) -> str:
    memory = settings["memory_limit"]
    provable, by_milp = proof.fits(run, memory), bounding.wants_milp(run, Auto.PROMISING_GAP)
    if by_milp and not provable:
        start_solver_early()
    by_flow = flow.fits(run.problem, run.timer.remaining)
    # All of those gain by a good schedule.
    briefly = provable or by_milp or by_flow or run.closed
    if briefly and search_briefly(run, settings) == "target":
        return "target"
    timer = run.share(Auto.PROOF_SHARE)
    if not run.closed and proof.fits(run, memory, timer.remaining):
        proof.prove(run, timer, memory)
    if by_flow:
        flow.improve(run, run.share(Auto.PROOF_SHARE), _budget(run, settings).target)
    # With a thread to spare, the bounds rise beside the search.
    errand = partial(bounding.raise_bound, run) if run.threads > 1 else None
    if not errand:
        bounding.raise_bound(run)
    if run.closed:
        _find_earliest_finish(run, settings)
        return "bound"
    return threads.search(run, run.incumbent, _budget(run, settings), run.timer, errand=errand)
