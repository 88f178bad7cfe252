"""An instance together with the objective and the rules that a schedule must keep."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import too_many_digits
from dfsp.core.energy import Energy, Rates, is_priced_by_time
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray, Number, exact, plain, whole
from dfsp.core.objective import OBJECTIVES, Terms, terms_of
from dfsp.core.rules import DEFAULTS, deadline_in, settled

Sequences = Sequence[Sequence[int]]
"""For each factory, its jobs in order, counted from 0."""


@dataclass(frozen=True)
class Problem:
    """What is to be solved. Solvers count time in ticks, and values in `value_unit`."""

    instance: Instance
    objective: str = "cost"
    min_jobs: int = 1
    deadline: Number | Fraction | None = None
    late_cost: Number | Fraction = 0
    on_time: bool = False
    pauses_first: bool = True  # see `may_pause`

    @classmethod
    def of(
        cls,
        instance: Instance,
        objective: str | None = None,
        min_jobs: int | None = None,
        deadline: Number | date | None = None,
        late_cost: Number | None = None,
        on_time: bool | None = None,
        *,
        stated: Mapping[str, Any] | None = None,
    ) -> "Problem":
        """Take each rule as given, else as a plan has `stated` it or the instance sets it."""
        if not isinstance(instance, Instance):
            return cls(instance)  # which says what is wrong
        given = dict(
            zip(DEFAULTS, (objective, min_jobs, deadline, late_cost, on_time), strict=True)
        )
        rules = settled(given, instance.settings if stated is None else stated)
        return cls(
            instance, **rules | {"deadline": deadline_in(instance.calendar, rules["deadline"])}
        )

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise InputError(
                f"expected an Instance, not {self.instance!r:.40}; make one with dfsp.read"
            )
        if self.objective not in OBJECTIVES:
            raise InputError(
                f"unknown objective {self.objective!r}; choose {', '.join(OBJECTIVES)}"
            )
        object.__setattr__(self, "min_jobs", whole(self.min_jobs, "min_jobs", 0))
        # A fraction is ours, and may have more digits than users' numbers or floats can.
        if self.deadline is not None and not (
            isinstance(self.deadline, Fraction) and self.deadline >= 0
        ):
            object.__setattr__(self, "deadline", exact(self.deadline, "the deadline"))
        object.__setattr__(self, "late_cost", exact(self.late_cost or 0, "the late cost"))
        if self.late_cost and self.objective != "cost":
            raise InputError(
                f"--late-cost is a part of the objective cost, not of {self.objective}"
            )
        if self.on_time not in (True, False):
            raise InputError(f"on_time must be true or false, not {self.on_time!r:.40}")
        object.__setattr__(self, "on_time", bool(self.on_time))
        jobs, factories = self.instance.n_jobs, self.instance.n_factories
        if jobs < factories * self.min_jobs:
            raise InputError(
                f"too few jobs: {jobs} cannot give each of {factories} factories at least "
                f"{self.min_jobs}; use fewer factories or a lower --min-jobs"
            )
        most = limits.MAX_PRICED_VALUE if self.energy else limits.MAX_PLANT_VALUE
        if self.features and self.highest_value(self.instance.longest) > most:
            raise too_many_digits()
        if self.features:  # so that one with too many digits is refused now, and not in mid-run
            list(self.steps_to_feasibility())

    @property
    def plain_deadline(self) -> Number | None:
        return None if self.deadline is None else plain(Fraction(self.deadline))

    @property
    def rules(self) -> dict[str, Any]:
        """The objective and the rules, as keywords of `dfsp.solve`."""
        return {
            "objective": self.objective,
            "min_jobs": self.min_jobs,
            "deadline": self.plain_deadline,
            "late_cost": plain(Fraction(self.late_cost)),
            "on_time": self.on_time,
        }

    @cached_property
    def for_earliest_finish(self) -> "Problem":
        """The problem whose optimum says whether the deadline can be met."""
        return Problem(self.instance, "makespan", self.min_jobs, pauses_first=False)

    @cached_property
    def for_least_tardiness(self) -> "Problem":
        """The problem whose optimum says whether every job can be on time."""
        return Problem(self.instance, "tardiness", self.min_jobs, self.deadline, pauses_first=False)

    def steps_to_feasibility(self) -> Iterator[tuple["Problem", int]]:
        """Yield the problems that lead to a feasible schedule, each with the value that is needed.

        Failing that, they find how early the work can finish, or how little it can be late.
        """
        if self.deadline is not None:
            yield self.for_earliest_finish, self.horizon
        if self.latest is not None:
            yield self.for_least_tardiness, self.for_least_tardiness.past_lateness

    @property
    def past_lateness(self) -> int:
        """What the jobs whose finish is fact add to the value by being late."""
        begun, lateness = self.instance.plant.begun, self.terms.lateness
        if begun is None or lateness is None:
            return 0
        delays = np.maximum(begun.ends[:, -1] * lateness.steps - lateness.due, 0)
        return int(lateness.rates @ (delays * begun.finished))

    @cached_property
    def may_pause(self) -> bool:
        """Whether a no-idle machine is running. Schedules then rank by their pause first."""
        begun = self.instance.plant.begun
        running = begun is not None and bool((begun.counts * self.instance.no_idle).any())
        return running and self.pauses_first

    @property
    def pause_rate(self) -> int:
        """What a tick of pause adds to the value. Only the steps of a proof put a cost on it."""
        return 0

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.instance, self.objective, Fraction(self.late_cost))

    @cached_property
    def energy(self) -> Energy | None:
        """Set only where it can pay to wait, so that a schedule is its starts too."""
        if self.objective != "cost" or not is_priced_by_time(self.instance):
            return None
        rates = Rates.of(self.instance)
        return Energy(self.instance, rates, int(rates.unit / self.value_unit), self.horizon)

    def shown(self, value: int) -> Fraction:
        """Return what one of the solvers' values, which are never negative, truly is."""
        return (value + (self.energy.offset if self.energy else 0)) * self.value_unit

    @cached_property
    def features(self) -> list[str]:
        """Name what matters here beyond one table of times, the flags and the weights.

        With none, the problem is *plain*, and all that docs/bounds.md lists of plain ones holds.
        """
        plant, dated = self.instance.plant, self.objective in ("tardiness", "flowtime")
        present = {
            "factories that differ": plant.factory_ticks is not None,
            "release dates": plant.release is not None,
            "setups": plant.setups is not None,
            "shifts or breaks": plant.hours is not None,
            "pins": plant.pins is not None,
            "begun work": plant.begun is not None,
            "tariffs or standby power": self.energy is not None,
            "energy prices or job costs": self.terms.job_costs is not None,
            f"the objective {self.objective}": dated,
            "a late cost": self.terms.lateness is not None and not dated,
            "--on-time": self.latest is not None,
        }
        return [feature for feature, matters in present.items() if matters]

    @cached_property
    def horizon(self) -> int:
        """The most ticks that a factory may take: the deadline, or else more than it can need."""
        longest = self.instance.longest
        if self.deadline is None:
            return longest
        return min(longest, Fraction(self.deadline) // self.instance.time_unit)

    @cached_property
    def latest(self) -> IntArray | None:
        """Under `on_time`, the last tick at which each job may end."""
        instance, plant = self.instance, self.instance.plant
        if not self.on_time or plant.due is None or plant.has_due is None:
            return None
        ticks = [min(due // instance.time_unit, instance.longest) for due in plant.due.exact()]
        bound = plant.has_due & ~plant.begun.finished if plant.begun else plant.has_due
        return np.where(bound, ticks, instance.longest)

    @property
    def rates(self) -> tuple[int, ...]:
        """What a tick of each factory's makespan counts for under this objective."""
        return self.terms.rates

    @property
    def value_unit(self) -> Fraction:
        return self.terms.unit

    @cached_property
    def worst_value(self) -> int:
        """No feasible schedule is worth more, so a bound above this proves that there is none."""
        return self.highest_value(self.horizon)

    def highest_value(self, ticks: int) -> int:
        """Return what no schedule that ends by then is worth more than."""
        _, rates, job_costs, lateness = self.terms
        value = self.value([ticks] * len(rates))
        if job_costs is not None:
            value += sum(job_costs.max(axis=1).tolist())
        if lateness is not None:
            value += sum(lateness.rates.tolist()) * lateness.steps * ticks
        if energy := self.energy:
            widest = sum(map(energy.rates.widest_surcharge, range(len(rates)))) * energy.scale
            value += widest * ticks + sum(energy.bases)
        return value

    def value(self, spans: Sequence[int]) -> int:
        """Return what the factories' makespans add to the objective: all of it, if it is plain."""
        if self.objective == "makespan":
            return max(spans)
        return sum(rate * span for rate, span in zip(self.rates, spans, strict=True))
