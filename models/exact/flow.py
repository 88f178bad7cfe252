"""The cheapest flow in a `Network`: a linear program's bound, then whole flows on its best arcs.

The first bound is worked out in whole numbers. The later ones are HiGHS's, on moderate costs only.
"""

from typing import Any

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact import network
from dfsp.models.exact.network import NONE, Arcs, Network
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Flow

_LARGEST = 2**60  # of a cost or a dual in parts, so that four of them add up safely
_FEASIBLE = 2  # HiGHS's status of a solution


def fits(problem: Problem, seconds: float) -> bool:
    most = min(Flow.ARCS_PER_SECOND * seconds, Flow.MOST_ARCS)
    return network.applies(problem) and Network(problem).most_arcs <= most


def improve(run: Run, timer: Timer, target: int | None = None) -> None:
    """Raise the bound and offer schedules, for a problem that the network applies to."""
    if _is_done(run, target):
        return
    net = Network(run.problem)
    arcs, totals = net.arcs(), net.totals()
    dearest = int(abs(arcs.cost).max()) + 1
    scale = max(dearest / Flow.MOST_TRUSTED_COST, 1)  # HiGHS fails on very large costs
    relaxed = _solved(arcs, totals, timer, whole=False, scale=scale)
    if relaxed.getModelStatus().name != "kOptimal":
        return
    parts = max(min(Flow.PARTS, _LARGEST // dearest), 1)
    duals = (np.array(relaxed.getSolution().row_dual) * scale * parts).clip(-_LARGEST, _LARGEST)
    least, reduced = _reduced_costs(arcs, totals, duals.round().astype(np.int64), parts)
    least += net.fixed_cost * parts
    # No flow that takes an arc costs less than this.
    floors = -((-least - reduced.clip(0).astype(object)) // parts)
    _try_whole_flows(run, net, arcs, floors, timer, target)


def _is_done(run: Run, target: int | None) -> bool:
    return run.closed or (target is not None and run.value <= target)


def _reduced_costs(
    arcs: Arcs, totals: IntArray, duals: IntArray, parts: int
) -> tuple[int, IntArray]:
    """Return a bound and the reduced costs, in parts. They hold for any duals."""
    padded = np.append(duals, 0)  # for the row NONE
    reduced = arcs.cost * parts - padded[arcs.tail] - padded[arcs.made] + padded[arcs.head]
    least = totals.astype(object) @ duals + reduced.clip(max=0).astype(object) @ arcs.most
    return int(least), reduced


def _try_whole_flows(
    run: Run, net: Network, arcs: Arcs, floors: Any, timer: Timer, target: int | None
) -> None:
    """Take the arcs with the lowest floors, and twice as many until the rest cannot help."""
    ranked = np.sort(floors)
    run.prove(ranked[0])
    limit = run.bound
    while not _is_done(run, target) and not timer.expired:
        limit = min(limit, run.value - 1)
        kept = arcs.only(floors <= limit)
        count = len(kept.cost)
        highs = _solved(kept, net.totals(), timer, whole=True)
        status, info = highs.getModelStatus().name, highs.getInfo()
        proven = run.problem.worst_value + 1 if status == "kInfeasible" else 0
        if info.primal_solution_status == _FEASIBLE:
            flows = np.rint(highs.getSolution().col_value).astype(np.int64)
            run.offer(*net.schedule(kept.only(np.arange(count).repeat(flows))))
        if status == "kOptimal" and abs(kept.cost).max() <= Flow.MOST_TRUSTED_COST:
            proven = round(info.objective_function_value) + net.fixed_cost
        run.prove(min(proven, ranked[count]) if count < len(ranked) else proven)
        if count == len(ranked) or ranked[count] >= (proven or run.value):
            return
        limit = ranked[min(2 * count, len(ranked) - 1)]


def _solved(arcs: Arcs, totals: IntArray, timer: Timer, *, whole: bool, scale: float = 1) -> Any:
    import highspy

    highs, count, none = highspy.Highs(), len(arcs.cost), np.zeros(0, np.int32)
    highs.silent()
    highs.addRows(len(totals), totals * 1.0, totals * 1.0, 0, none, none, np.zeros(0))
    rows = np.column_stack((arcs.made, arcs.tail, arcs.head))
    columns, places = np.nonzero(rows != NONE)
    highs.addCols(
        count,
        arcs.cost / scale,
        np.zeros(count),
        np.full(count, np.inf),
        len(columns),
        np.searchsorted(columns, np.arange(count)).astype(np.int32),
        rows[columns, places].astype(np.int32),
        np.array([1.0, 1.0, -1.0])[places],
    )
    if whole:
        highs.changeColsIntegrality(
            count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)
        )
    options = Flow.WHOLE if whole else Flow.RELAXED
    for option, value in (options | {"time_limit": timer.remaining}).items():
        highs.setOptionValue(option, value)
    for callback in (highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(timer.expired))
    highs.run()
    return highs
