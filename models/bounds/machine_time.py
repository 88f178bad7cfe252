"""One machine of one factory, on which each job must take some of the open time.

The time is cut into periods. Whatever a tick of each is charged, a job's cost is at least linear
in its start between the starts that are listed here, so one of those is the cheapest.

It assumes that the other machines may idle and never have a queue, and that appending a job lowers
no finish. docs/bounds.md has the proof.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dfsp.core.energy import Curve
from dfsp.core.evaluation import makespan
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.bounds.plant import ends_alone
from dfsp.models.bounds.prefixed import free_from
from dfsp.runtime.tuning.proofs import Bottleneck


class Spans(NamedTuple):
    """Choices of a span of open time. All three broadcast together."""

    starts: IntArray
    ends: IntArray
    costs: IntArray


class MachineTime:
    """Rows are the free jobs. `busy_until` is when the work of a good plan ends, roughly."""

    def __init__(
        self, problem: Problem, factory: int, machine: int, busy_until: int, periods: int
    ) -> None:
        instance, free = problem.instance, problem.instance.free_jobs
        self._problem, self._factory, self._machine = problem, factory, machine
        hours = [instance.hours_of(factory, i) for i in range(instance.n_machines)]
        self._own, self._onward = hours[machine], hours[machine + 1 :]
        table = instance.ticks_in(factory)
        alone = ends_alone(instance, table, hours, since := free_from(instance, factory))[free]
        self.times, self._tails = table[free, machine], table[free, machine + 1 :]
        self._earliest = self._own.open_time(np.maximum(alone[:, machine], since[machine]))
        self._alone = alone[:, -1]
        limit = np.full(len(free), problem.horizon)
        if problem.latest is not None:
            limit = np.minimum(limit, problem.latest[free])
        self._latest = np.maximum(self._last_end(limit) - self.times, self._earliest)
        self.able = self._alone <= limit
        if instance.allowed is not None:
            self.able &= instance.allowed[free, factory]
        first = int(self._earliest[self.able].min()) if self.able.any() else 0
        last = int((self._latest + self.times)[self.able].max(initial=first + 1))
        self.edges = self._edges(first, int(self._own.open_time(busy_until)), last, periods)

    def _edges(self, first: int, busy: int, last: int, periods: int) -> IntArray:
        """Periods are equal while the machine is likely to work, and then ever longer."""
        busy = min(max(busy, first + 1), last)
        edges = np.linspace(first, busy, periods + 1).astype(np.int64)
        later = busy + ((busy - first) // periods + 1) * 3 ** np.arange(Bottleneck.LATER_PERIODS)
        if energy := self._problem.energy:
            changes = energy.curves[self._factory][self._machine].begins
            changes = changes[changes < later[Bottleneck.LATER_PERIODS // 2]]
            if len(changes) <= Bottleneck.PRICES_PER_PERIOD * periods:
                edges = np.append(edges, changes)
        return np.unique(np.hstack((edges, later, first, last)).clip(first, last))

    def _last_end(self, finishes: IntArray) -> IntArray:
        """Return the open time by which each job must leave the machine, to finish by then."""
        for hours, times in zip(self._onward[::-1], self._tails.T[::-1], strict=True):
            starts = hours.last_moment(np.maximum(hours.open_time(finishes) - times, 0))
            finishes = np.minimum(starts, finishes)
        ends: IntArray = self._own.open_time(finishes)
        return ends

    def _finishes(self, ends: IntArray, tails: IntArray) -> tuple[IntArray, IntArray]:
        """Return each finish, and whether it is sure to be as much later as the end is."""
        finishes = left = self._own.first_moment(ends)
        for hours, times in zip(self._onward, tails.T, strict=True):
            finishes = hours.after(finishes, times[:, None])
        return finishes, finishes == left + tails.sum(axis=1, keepdims=True)

    def at_charges(self, charges: IntArray) -> Curve:
        """Return the running total of a charge on each period's ticks, from the first edge on."""
        return Curve.through(self.edges, np.append(charges, 0))

    @cached_property
    def jobs(self) -> Spans:
        """Each job's choices: what making it costs here, its lateness, and its surcharge."""
        problem, free, times = self._problem, self._problem.instance.free_jobs, self.times[:, None]
        _, _, job_costs, lateness = problem.terms
        marks = [np.broadcast_to(self.edges, (len(times), len(self.edges))), self.edges - times]
        if lateness is not None:
            on_time = self._last_end(lateness.due[free] // lateness.steps)[:, None] - times
            marks += [on_time, on_time + 1]
        starts = np.sort(np.hstack(marks)).clip(self._earliest[:, None], self._latest[:, None])
        starts = np.where(self.able[:, None], starts, self.edges[0])
        costs = 0 * starts + (0 if job_costs is None else job_costs[free, self._factory][:, None])
        if lateness is not None:
            finishes, follows = self._finishes(starts + times, self._tails)
            delays = finishes * lateness.steps - lateness.due[free, None]
            slopes = lateness.steps * (follows & (delays >= 0))
            costs += lateness.rates[free, None] * _from_below(starts, delays.clip(0), slopes)
        if problem.energy:
            paid = self.at_charges(self._least_surcharges()).total
            costs += paid(starts + times) - paid(starts)
        return Spans(starts, starts + times, costs)

    def _least_surcharges(self) -> IntArray:
        """Return the least of a tick's work in each period."""
        energy = self._problem.energy
        assert energy is not None
        begins, prices, _ = energy.curves[self._factory][self._machine]
        marks = np.union1d(begins[(begins > self.edges[0]) & (begins < self.edges[-1])], self.edges)
        prices = prices[begins.searchsorted(marks[:-1], "right") - 1]
        least = np.minimum.reduceat(prices, marks.searchsorted(self.edges[:-1]))
        above: IntArray = least - energy.rates.least[self._factory]
        return above * int(energy.power[self._machine])

    @cached_property
    def line(self) -> Spans:
        """The choices of how long the machine works, each with what the line's makespan costs."""
        problem, factory, first = self._problem, self._factory, self.edges[:1]
        prefix = problem.instance.prefixes[factory]
        least = makespan(problem.instance, prefix, factory)
        ends, spans = first[:0], first[:0]
        if self.able.any():
            fine = np.linspace(self.edges[:-1], self.edges[1:], Bottleneck.ENDS_PER_PERIOD)
            ends = np.union1d(fine.astype(np.int64).clip(first, self.edges[-1]), self.edges)
            tails = self._tails[self.able].min(axis=0, keepdims=True)
            (finishes,), (follows,) = self._finishes(ends[None], tails)
            floor = max(least, self._alone[self.able].min())
            spans = _from_below(ends, finishes.clip(floor), follows & (finishes >= floor))
        if len(prefix) >= problem.fewest_jobs[factory] or not len(
            ends
        ):  # it may take no further job
            ends, spans = np.append(first, ends), np.append(least, spans)
        rate, base = problem.rates[factory], 0
        if energy := problem.energy:  # standby earns only while its line lasts
            rate, base = rate - energy.gains[factory], energy.bases[factory]
        spans = spans.clip(0, problem.horizon) if rate >= 0 else 0 * spans + problem.horizon
        return Spans(first, ends, base + rate * spans.clip(problem.least_span))

    @cached_property
    def setups(self) -> IntArray:
        """For each family, the least setup that can lead to it from another."""
        plant = self._problem.instance.plant
        assert plant.setups is not None
        table = plant.setups[self._machine]
        others = ~np.eye(len(table), dtype=np.bool_)
        least: IntArray = table.min(axis=0, where=others, initial=table.max())
        return least


def _from_below(marks: IntArray, values: IntArray, slopes: IntArray) -> IntArray:
    """Give each mark the value that the slope from the mark before leads to, which is no higher."""
    lowered = values.copy()
    lowered[..., 1:] = values[..., :-1] + slopes[..., :-1] * np.diff(marks)
    return lowered
