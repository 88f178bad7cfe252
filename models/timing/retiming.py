"""The best starts of a whole schedule: by one cut a line, or where that is too large, by several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dfsp.core.evaluation import evaluate, start_times
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem, Sequences
from dfsp.models.timing.cut import Starts, begin_with, cut, lay_out, make_starts
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need, kernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import Flag, allocate
from dfsp.runtime.replay.shop import make_shop
from dfsp.runtime.replay.timetable import Timetable, make_timetable, replay
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Retiming

WHOLE = 2**40  # a band that leaves nothing out
BAND = Retiming.BAND


class Timing(NamedTuple):
    starts: IntArray  # in ticks, with a row per job
    exact: bool  # no other starts cost less


def needs(problem: Problem | None) -> list[Need]:
    return [Need(retime_line)] if problem is None or problem.energy else []


@kernel
def retime_line(own: Starts, line: Timetable, size: int, quick: int, most: int, stop: Flag) -> bool:
    """Find good starts with cuts of `quick` nodes, then the best if `most` allow. Say if they did."""
    replay(own.shop, own.factory, line, 0, line, 0, 0, size)
    begin_with(own, line, size)
    nodes = lay_out(own, 1, WHOLE)
    if nodes > quick:
        stride = (nodes + quick - 1) // quick
        band = max(min(quick // (2 * size * own.shop.machines), BAND), 1)
        cut(own, lay_out(own, stride, WHOLE), stop)
        while not is_raised(stop):
            before, stride = own.cost, (stride + 1) // 2
            cut(own, lay_out(own, stride, band), stop)
            if stride == 1 and own.cost == before:
                break
        nodes = lay_out(own, 1, WHOLE)  # which are fewer, now that less can be saved
    return nodes <= most and cut(own, nodes, stop)


class Retimer:
    """It remembers the lines that it has timed."""

    def __init__(self, problem: Problem, most_nodes: int = Retiming.NODES_IN_A_RUN) -> None:
        instance = self._instance = problem.instance
        self._problem, self._most = problem, most_nodes
        self._known: dict[tuple[int, tuple[int, ...]], Timing] = {}
        self._line = make_timetable(instance.n_machines, allocate(np.int32, instance.n_jobs + 1))
        # A coarse grid may have a node more for each operation, and a band two.
        nodes = (
            min(instance.ticks.size * (problem.horizon + 1), most_nodes) + 3 * instance.ticks.size
        )
        shop = make_shop(problem, range(instance.n_factories))
        self._starts = make_starts(problem, shop, 0, instance.n_jobs, nodes)

    def line(
        self, factory: int, jobs: Sequence[int], timer: Timer, quickly: bool = False
    ) -> Timing:
        """Return the starts with a row per position. The line must be able to keep the rules."""
        key, own, instance = (factory, tuple(jobs)), self._starts, self._instance
        if key in self._known and (quickly or self._known[key].exact):
            return self._known[key]
        starts, exact = start_times(instance, jobs, factory), True
        if len(jobs):
            own.factory, quick = factory, min(Retiming.QUICK_NODES, self._most)
            np.asarray(self._line.order)[: len(jobs)] = jobs
            most = quick if quickly else self._most
            exact = bool(retime_line(own, self._line, len(jobs), quick, most, timer.flag))
            found = np.asarray(own.start)[: starts.size].reshape(starts.shape[::-1])
            begun, times = instance.plant.begun, instance.ticks_in(factory)[list(jobs)]
            for machine, chosen in enumerate(found):
                moments = instance.hours_of(factory, machine).last_moment(chosen)
                kept = begun.counts[factory, machine] if begun else 0
                starts[kept:, machine] = np.where(times[:, machine], moments, chosen)[kept:]
        if exact or not timer.expired:
            self._known[key] = Timing(starts, exact)
        return Timing(starts, exact)

    def schedule(self, sequences: Sequences, timer: Timer, quickly: bool = False) -> Timing:
        starts, exact = np.empty_like(self._instance.ticks), True
        for factory, jobs in enumerate(sequences):
            starts[list(jobs)], own = self.line(factory, jobs, timer, quickly)
            exact &= own
        return Timing(starts, exact)

    def offer(self, run: Run, sequences: Sequences, timer: Timer) -> None:
        """Give a run some sequences with good starts, and then with the best that time allows."""
        _, finish, overdue, _ = evaluate(self._problem, sequences)
        if finish > self._problem.horizon or overdue or not run.allows(sequences):
            run.offer(sequences)
            return
        for quickly in (True, False):
            starts, exact = self.schedule(sequences, timer, quickly)
            run.offer(sequences, starts)
            if exact or timer.expired:
                return


def offer_well_timed(run: Run, sequences: Sequences, timer: Timer) -> None:
    """Offer sequences with their best starts, which with flat prices are the earliest."""
    if run.problem.energy is None:
        run.offer(sequences)
    else:
        Retimer(run.problem).offer(run, sequences, timer)
