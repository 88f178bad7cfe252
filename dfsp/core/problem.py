"""An instance together with the objective and the rules that a schedule must keep."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, exact, plain, whole

OBJECTIVES = ("cost", "makespan")

Sequences = Sequence[Sequence[int]]
"""For each factory, its jobs in order, counted from 0."""


@dataclass(frozen=True)
class Problem:
    """What is to be solved. Solvers count time in ticks, and values in `value_unit`."""

    instance: Instance
    objective: str = "cost"
    min_jobs: int = 1
    deadline: Number | Fraction | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise InputError(
                f"expected an Instance, not {self.instance!r:.40}; make one with dfsp.read"
            )
        if self.objective not in OBJECTIVES:
            raise InputError(f"unknown objective {self.objective!r}; choose cost or makespan")
        object.__setattr__(self, "min_jobs", whole(self.min_jobs, "min_jobs", 0))
        # A fraction is ours, and may have more digits than users' numbers or floats can.
        if self.deadline is not None and not (
            isinstance(self.deadline, Fraction) and self.deadline >= 0
        ):
            object.__setattr__(self, "deadline", exact(self.deadline, "the deadline"))
        jobs, factories = self.instance.n_jobs, self.instance.n_factories
        if jobs < factories * self.min_jobs:
            raise InputError(
                f"too few jobs: {jobs} cannot give each of {factories} factories at least "
                f"{self.min_jobs}; use fewer factories or a lower --min-jobs"
            )

    @property
    def plain_deadline(self) -> Number | None:
        return None if self.deadline is None else plain(Fraction(self.deadline))

    @cached_property
    def horizon(self) -> int:
        """The most ticks that a factory may take: the deadline, or else more than it can need."""
        total = int(self.instance.ticks.sum())
        if self.deadline is None:
            return total
        return min(total, Fraction(self.deadline) // self.instance.time_unit)

    @property
    def rates(self) -> tuple[int, ...]:
        """What a tick of each factory's makespan counts for under this objective."""
        return self.instance.rates if self.objective == "cost" else (1,) * self.instance.n_factories

    @property
    def value_unit(self) -> Fraction:
        unit = self.instance.time_unit
        return unit * self.instance.rate_unit if self.objective == "cost" else unit

    @cached_property
    def worst_value(self) -> int:
        """No feasible schedule is worth more, so a bound above this proves that there is none."""
        return self.value([self.horizon] * self.instance.n_factories)

    def value(self, spans: Sequence[int]) -> int:
        """Return the objective's value, given each factory's makespan in ticks."""
        if self.objective == "makespan":
            return max(spans)
        return sum(rate * span for rate, span in zip(self.rates, spans, strict=True))
