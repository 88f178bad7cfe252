"""Parts for one's own heuristic: the kernels' speed, on plain lists of jobs."""

import threading
from array import array
from collections.abc import Iterable
from operator import itemgetter

import numpy as np

from dfsp.core import evaluation
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, plain, whole
from dfsp.core.problem import Problem
from dfsp.core.waiting import with_room_to_wait
from dfsp.heuristics import probe
from dfsp.heuristics.kernels.kinds import empty_solution
from dfsp.models.timing import retiming
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.building import Build
from dfsp.runtime.compiling.kernels import Interpreter
from dfsp.runtime.compiling.records import allocate
from dfsp.runtime.tuning.effort import Interpreting, is_tiny
from dfsp.solving.preparation import wait_for

_KEPT = 8  # instances and objectives whose tables each thread keeps


def evaluate(
    instance: Instance,
    jobs: Iterable[int],
    factory: int = 0,
    objective: str = "makespan",
    *,
    late_cost: Number = 0,
) -> Number:
    """Return what one factory's line adds to an objective: by default, its makespan.

    `jobs` are in order, and need not be all. Jobs and factories count from 0. Under `cost`,
    `late_cost` is what a unit of tardiness costs, and a line that can gain by waiting is retimed.
    """
    return _evaluator(instance, objective, late_cost).evaluate(jobs, None, factory)[1]


def best_insertion(
    instance: Instance,
    jobs: Iterable[int],
    job: int,
    factory: int = 0,
    objective: str = "makespan",
    *,
    late_cost: Number = 0,
) -> tuple[int, Number]:
    """Return the best position in a line for another job, and what `evaluate` gives with it there.

    Of equal positions the end wins, and then the earliest.
    """
    return _evaluator(instance, objective, late_cost).evaluate(jobs, job, factory)


class _Evaluator:
    def __init__(self, problem: Problem) -> None:
        self.problem, instance = problem, problem.instance
        self._fetched = not is_tiny(instance)
        if self._fetched:
            wait_for(probe.needs(problem))
        self._solution = empty_solution(problem)
        jobs = instance.n_jobs
        self._probe = probe.Probe(jobs=allocate(np.int32, jobs), last_seen=allocate(np.int64, jobs))
        units = [rate * problem.value_unit for rate in self._solution.rates]
        self._units = [unit.numerator if unit.denominator == 1 else unit for unit in units]

    def evaluate(self, jobs: Iterable[int], job: int | None, factory: int) -> tuple[int, Number]:
        if not self._fetched and Interpreter.seconds > Interpreting.ALLOWANCE:
            self._fetched = bool(Build(probe.needs(self.problem)))
        if type(factory) is not int or not 0 <= factory < len(self._units):
            factory = whole(factory, "the factory", 0, len(self._units) - 1)
        try:
            line = array("i", jobs)
            if job is not None:
                line.append(job)
        except (TypeError, OverflowError):
            raise InputError("jobs must be whole numbers, counted from 0") from None
        if len(line) > len(self._probe.jobs):
            raise InputError(f"the line has {len(line)} jobs, which is more than the instance has")
        self._probe.jobs[: len(line)] = line
        inserting = job is not None
        at = probe.score_line(
            self._solution, self._probe, factory, len(line) - inserting, inserting
        )
        if at >= 0:
            raise InputError(f"job {line[at]} (from 0) {self._fault(line[at], line[:at], factory)}")
        value = self._probe.value * self._units[factory]
        return self._probe.position, value if isinstance(value, int) else plain(value)

    def _fault(self, job: int, before: "array[int]", factory: int) -> str:
        if not 0 <= job < self.problem.instance.n_jobs:
            return f"is unknown: there are {self.problem.instance.n_jobs}"
        return "is repeated" if job in before else f"cannot be made in factory {factory}"


class _RetimingEvaluator(_Evaluator):
    """Each order is timed by a cut, which is far slower."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(Problem(problem.instance, "makespan", 0))  # which checks the lines
        self._priced = with_room_to_wait(problem)
        wait_for(retiming.needs(problem))
        self._retimer = retiming.Retimer(self._priced)

    def evaluate(self, jobs: Iterable[int], job: int | None, factory: int) -> tuple[int, Number]:
        super().evaluate(line := list(jobs), job, factory)
        if job is None:
            return 0, self._cost(line, factory)
        places = [len(line), *range(len(line))]
        costs = {k: self._cost([*line[:k], job, *line[k:]], factory) for k in places}
        return min(costs.items(), key=itemgetter(1))

    def _cost(self, jobs: list[int], factory: int) -> Number:
        problem, lines = (
            self._priced,
            [jobs * (f == factory) for f in range(len(self._priced.rates))],
        )
        assert problem.energy is not None
        starts = self._retimer.starts(lines, Timer(), exactly=True)
        value = evaluation.evaluate(problem, lines, starts).value
        return plain((value + problem.energy.offset_of(jobs)) * problem.value_unit)


class _Recent(threading.local):
    def __init__(self) -> None:
        # An evaluator holds its instance, so no other can take that identity meanwhile.
        self.evaluators: dict[tuple[int, str, str], _Evaluator] = {}


_recent = _Recent()


def _evaluator(instance: Instance, objective: str, late_cost: Number) -> _Evaluator:
    evaluators, key = _recent.evaluators, (id(instance), objective, repr(late_cost))
    if key not in evaluators:
        if len(evaluators) == _KEPT:
            del evaluators[next(iter(evaluators))]
        problem = Problem(instance, objective, min_jobs=0, late_cost=late_cost)
        evaluators[key] = (_RetimingEvaluator if problem.energy else _Evaluator)(problem)
    return evaluators[key]
