"""`exact` where a running no-idle machine may pause: first the least pause, and then the value.

Each step is a problem with one value, which the tables prove as they do any other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from dfsp.core import limits
from dfsp.core.energy import Energy
from dfsp.core.numbers import IntArray
from dfsp.core.objective import Terms
from dfsp.core.problem import Problem
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run


@dataclass(frozen=True, kw_only=True)
class _WithPauseCost(Problem):
    """Another problem's rules, with a cost on the pause. No schedule above `most` is wanted."""

    base: Problem
    own_terms: Terms
    rate: int
    most: int

    def __post_init__(self) -> None:
        """The rules are those of a valid problem."""

    @cached_property
    def terms(self) -> Terms:
        return self.own_terms

    @cached_property
    def energy(self) -> Energy | None:
        return self.base.energy if self.own_terms is self.base.terms else None

    @cached_property
    def latest(self) -> IntArray | None:
        return self.base.latest

    @cached_property
    def worst_value(self) -> int:
        return self.most

    @property
    def pause_rate(self) -> int:
        return self.rate


def prove_in_turn(run: Run, timer: Timer, prove: Callable[[Run], None]) -> None:
    """Close a run whose schedules rank by their pause first, as far as the time allows."""
    problem = run.problem
    if run.best is None or run.pause > run.least_pause:
        stage = _solved(run, _pause_alone(run, problem.horizon), run.least_pause, prove)
        if stage.closed and stage.best is None:
            run.prove(problem.worst_value + 1)
        run.least_pause = stage.bound
    if run.best is None or run.pause > run.least_pause:
        return
    if problem.objective == "makespan" and run.pause:
        # The pauses add up and the makespans do not, so no one value holds both.
        while not (run.closed or timer.expired):
            stage = _solved(run, _pause_alone(run, run.value - 1), run.pause, prove)
            if stage.closed and stage.best is None:
                run.prove(run.value)
    elif not run.closed and (run.pause + 1) * (run.value + 1) <= limits.MAX_SCALED_VALUE:
        rate = run.value + 1  # no schedule pauses less, so this makes any more pause too dear
        paid = rate * run.pause
        costed = _with_pause_cost(
            problem, problem.objective, problem.terms, problem.horizon, rate, paid + run.value
        )
        run.prove(_solved(run, costed, paid + run.bound, prove).bound - paid)


def _pause_alone(run: Run, horizon: int) -> Problem:
    instance = run.problem.instance
    most = instance.longest * instance.n_machines * instance.n_factories
    terms = Terms(Fraction(1), (0,) * instance.n_factories)
    return _with_pause_cost(
        run.problem, "cost", terms, horizon, 1, most if run.best is None else run.pause
    )


def _with_pause_cost(
    base: Problem, objective: str, terms: Terms, horizon: int, rate: int, most: int
) -> Problem:
    return _WithPauseCost(
        base.instance,
        objective,
        base.min_jobs,
        horizon * base.instance.time_unit,
        pauses_first=False,
        base=base,
        own_terms=terms,
        rate=rate,
        most=most,
    )


def _solved(run: Run, problem: Problem, bound: int, prove: Callable[[Run], None]) -> Run:
    stage = Run(problem, run.timer.remaining, run.seed, run.threads, run.clock)
    stage.iterations = run.iterations  # by which a proof tells whether its start is good
    stage.retimer = run.retimer if problem.energy else None
    if run.best is not None:
        stage.offer(run.best, run.starts if problem.energy else None)
    stage.prove(bound)
    if not stage.closed:
        prove(stage)
    if stage.best is not None:
        run.offer(stage.best, stage.starts)
    return stage
