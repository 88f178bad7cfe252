"""The best starts of a whole schedule: by one cut a line, or by several if it is too large."""

import threading
from typing import NamedTuple

import numpy as np

from dfsp.core.evaluation import start_times
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem, Sequences
from dfsp.models.timing.cut import WHOLE, Starts, begin_with, cut, lay_out, make_starts
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need, kernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import Flag, allocate
from dfsp.runtime.replay.shop import make_shop
from dfsp.runtime.replay.timetable import Timetable, make_timetable, replay
from dfsp.runtime.tuning.proofs import Retiming

BAND = Retiming.BAND


class Timing(NamedTuple):
    starts: IntArray  # in ticks, with a row per job
    exact: bool  # no other starts cost less


def needs(problem: Problem | None) -> list[Need]:
    return [Need(retime_line)] if problem is None or problem.energy else []


@kernel
def retime_line(own: Starts, line: Timetable, size: int, quick: int, most: int, stop: Flag) -> bool:
    """Find good starts by cuts of `quick` nodes, then the best if `most` will do. Say if so."""
    replay(own.shop, own.factory, line, 0, line, 0, 0, size)
    begin_with(own, line, size)
    nodes = lay_out(own, 1, WHOLE)
    if nodes > quick:
        stride = (nodes + quick - 1) // quick
        while lay_out(own, stride, WHOLE) > quick + size * own.shop.machines:
            stride *= 2  # there were too many to count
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
    """It remembers the lines that it timed last. Threads take turns in it."""

    def __init__(self, problem: Problem, most_nodes: int = Retiming.NODES_IN_A_RUN) -> None:
        instance = self._instance = problem.instance
        self._most, self._lock = most_nodes, threading.Lock()
        self._known: dict[tuple[int, tuple[int, ...], bool], Timing] = {}
        self._line = make_timetable(instance.n_machines, allocate(np.int32, instance.n_jobs + 1))
        shop = make_shop(problem, range(instance.n_factories))
        self._starts = make_starts(problem, shop, most_nodes)

    def starts(self, sequences: Sequences, timer: Timer, *, exactly: bool = False) -> IntArray:
        return self.timing(sequences, timer, exactly=exactly).starts

    def timing(self, sequences: Sequences, timer: Timer, *, exactly: bool = False) -> Timing:
        """The lines must be able to keep the rules. Rows of jobs that are in none mean nothing."""
        starts, exact = np.zeros_like(self._instance.ticks), True
        with self._lock:
            for factory, jobs in enumerate(map(list, sequences)):
                if jobs:
                    timing = self._recalled(factory, jobs, timer, exactly=False)
                    if exactly and not timing.exact:
                        best = self._recalled(factory, jobs, timer, exactly=True)
                        timing = best if best.exact else timing
                    starts[jobs], exact = timing.starts, exact and timing.exact
        return Timing(starts, exact)

    def _recalled(self, factory: int, jobs: list[int], timer: Timer, *, exactly: bool) -> Timing:
        key = factory, tuple(jobs), exactly
        timing = self._known.pop(key, None) or self._timed(factory, jobs, timer, exactly=exactly)
        if timing.exact or not timer.expired:
            self._known[key] = timing
        if len(self._known) > Retiming.LINES_KEPT:
            del self._known[next(iter(self._known))]
        return timing

    def _timed(self, factory: int, jobs: list[int], timer: Timer, *, exactly: bool) -> Timing:
        """Return the starts with a row per position."""
        own, instance = self._starts, self._instance
        quick = Retiming.QUICK_NODES_PER_OPERATION * len(jobs) * instance.n_machines
        quick = min(max(quick, Retiming.FEWEST_QUICK_NODES), Retiming.MOST_QUICK_NODES, self._most)
        own.factory = factory
        np.asarray(self._line.order)[: len(jobs)] = jobs
        most = self._most if exactly else quick
        exact = bool(retime_line(own, self._line, len(jobs), quick, most, timer.flag))
        starts, begun = start_times(instance, jobs, factory), instance.plant.begun
        times = instance.ticks_in(factory)[jobs]
        by_machine = np.asarray(own.start)[: starts.size].reshape(-1, len(jobs))
        for machine, chosen in enumerate(by_machine):
            moments = instance.hours_of(factory, machine).last_moment(chosen)
            kept = begun.counts[factory, machine] if begun else 0
            starts[kept:, machine] = np.where(times[:, machine], moments, chosen)[kept:]
        return Timing(starts, exact)
