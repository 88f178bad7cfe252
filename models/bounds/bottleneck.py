"""A bound for real plants, from a linear program on one machine. docs/bounds.md has the proof.

HiGHS only suggests a charge on that machine's time in each factory and period. What the charges
prove is worked out in whole numbers. It assumes what `machine_time` does.
"""

from collections.abc import Iterator

import numpy as np

from dfsp.core.evaluation import evaluate, makespan
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem, Sequences
from dfsp.models.bounds.machine_time import MachineTime
from dfsp.models.bounds.prefixed import earliest_surcharge
from dfsp.models.bounds.shares import Shares
from dfsp.runtime.budget import Timer
from dfsp.runtime.tuning.proofs import Bottleneck

_NEVER = 2**61

Charges = list[IntArray]  # [factory][period], for a tick, in parts of the value's unit


def applies(problem: Problem) -> bool:
    wanted = problem.features and problem.objective != "makespan" and problem.instance.free_jobs
    return bool(wanted) and _periods(problem) >= Bottleneck.FEWEST_PERIODS


def _periods(problem: Problem) -> int:
    jobs, factories = len(problem.instance.free_jobs), problem.instance.n_factories
    affordable = min(Bottleneck.MOST_CELLS // jobs, Bottleneck.MOST_ROWS) // factories
    return min(Bottleneck.PERIODS, affordable)


def bounds_by_machine(problem: Problem, plan: Sequences, timer: Timer) -> Iterator[int]:
    """Yield a bound for each likely machine. The plan only suggests where to cut the periods."""
    busy_until = max(makespan(problem.instance, jobs, f) for f, jobs in enumerate(plan))
    for machine in _likely_machines(problem):
        if not timer.expired:
            yield _Relaxation(problem, machine, busy_until).bound(timer)


def _likely_machines(problem: Problem) -> list[int]:
    """Return those that take longest over their share of the work, and the dearest to run."""
    instance, factories = problem.instance, range(problem.instance.n_factories)
    loads = instance.ticks[instance.free_jobs].sum(axis=0)
    spans = [
        sum(int(instance.hours_of(f, i).first_moment(load // len(factories))) for f in factories)
        for i, load in enumerate(loads)
    ]
    ranked = sorted(range(len(spans)), key=spans.__getitem__, reverse=True)
    likely = [i for i in ranked if spans[i] >= Bottleneck.LIKELY_LOAD * spans[ranked[0]]]
    dearest = [int((loads * 1.0 * problem.energy.power).argmax())] if problem.energy else []
    return list(dict.fromkeys(dearest + likely))[: Bottleneck.MOST_MACHINES]


class _Relaxation:
    def __init__(self, problem: Problem, machine: int, busy_until: int) -> None:
        instance, periods = problem.instance, _periods(problem)
        self._problem = problem
        self._sites = [
            MachineTime(problem, factory, machine, busy_until, periods)
            for factory in range(instance.n_factories)
        ]
        # With these limits, no choice's cost and charge together pass 2**60.
        self._parts = max(min(Bottleneck.PARTS, 2**59 // (problem.worst_value + 1)), 1)
        self._dearest = 2**59 // (instance.longest + 1)
        self._rates = [
            np.full(len(site.edges) - 1, min(rate * self._parts, self._dearest))
            for site, rate in zip(self._sites, problem.rates, strict=True)
        ]
        alone = evaluate(problem, instance.prefixes).value - earliest_surcharge(problem)
        spans = [makespan(instance, jobs, f) for f, jobs in enumerate(instance.prefixes)]
        self._settled = alone - problem.value(spans)

    def bound(self, timer: Timer) -> int:
        charges = self._good_charges(timer)
        # The program does not see the setups, which cost only what the cheapest period does.
        raised = list(map(np.maximum, charges, self._rates))
        return max(self._proven_by(charges), self._proven_by(raised))

    def _good_charges(self, timer: Timer) -> Charges:
        """Generate columns for a sample of the jobs, each of which stands for others too."""
        times = np.min([site.times for site in self._sites], axis=0)
        count = min(Bottleneck.SAMPLE, len(times))
        rows = times.argsort(kind="stable")[(2 * np.arange(count) + 1) * len(times) // (2 * count)]
        weight = max(int(times.sum()), 1) / max(int(times[rows].sum()), 1)
        program, best = Shares(self._sites, rows, weight), -np.inf
        charges = best_charges = self._rates
        while not timer.expired:
            jobs, lines = self._priced(charges, rows)
            cheapest = np.min([costs.min(axis=1) for costs in jobs], axis=0)
            value = weight * cheapest.sum(dtype=float) + sum(float(own.min()) for own in lines)
            if (value := value / self._parts) > best:
                best, best_charges = value, charges
            if program.value - best <= Bottleneck.CLOSE_ENOUGH * abs(best):
                break
            if not program.add([costs / self._parts for costs in jobs], lines):
                break
            duals = program.solve(timer.remaining)
            charges = [(own * self._parts).clip(0, self._dearest).astype(np.int64) for own in duals]
        return best_charges

    def _priced(
        self, charges: Charges, rows: IntArray | slice
    ) -> tuple[list[IntArray], list[IntArray]]:
        """Return the cost of each choice of some jobs, and of each line. Lines earn the charges."""
        jobs, lines = [], []
        for site, own in zip(self._sites, charges, strict=True):
            total, (starts, ends, costs) = site.at_charges(own).total, site.jobs
            priced = costs[rows] * self._parts + total(ends[rows]) - total(starts[rows])
            jobs.append(np.where(site.able[rows, None], priced, _NEVER))
            lines.append(site.line.costs * self._parts - total(site.line.ends))
        return jobs, lines

    def _proven_by(self, charges: Charges) -> int:
        jobs, lines = self._priced(charges, slice(None))
        by_factory = np.array([costs.min(axis=1) for costs in jobs])
        if (by_factory.min(axis=0) == _NEVER).any():
            return self._problem.worst_value + 1
        value = sum(by_factory.min(axis=0).tolist()) + sum(int(own.min()) for own in lines)
        return self._settled - (-(value + self._setups(charges, by_factory)) // self._parts)

    def _setups(self, charges: Charges, by_factory: IntArray) -> int:
        """A family's jobs that are cheapest in a factory need a setup there, or go elsewhere."""
        instance, paid = self._problem.instance, 0
        if instance.plant.family is None or instance.plant.setups is None:
            return 0
        families, homes = instance.plant.family[instance.free_jobs], by_factory.argmin(axis=0)
        least, second = np.sort(np.vstack((by_factory, 0 * homes + _NEVER)), axis=0)[:2]
        for factory, (site, own) in enumerate(zip(self._sites, charges, strict=True)):
            regrets, here = np.zeros(len(site.setups), object), homes == factory
            np.add.at(regrets, families[here], (second - least)[here].astype(object))
            costs = np.minimum(regrets, site.setups.astype(object) * int(own.min()))
            paid += costs.sum() - costs.max()  # the first family may need none
        return int(paid)
