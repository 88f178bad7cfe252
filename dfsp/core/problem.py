"""An instance together with the objective and the rules that a schedule must keep."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import Scaled, too_many_digits
from dfsp.core.energy import Energy, Rates, is_priced_by_time
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray, Number, exact, plain, whole
from dfsp.core.objective import Terms, default_objective, read_goals, terms_of
from dfsp.core.rules import DEFAULTS, deadline_in, settled

Sequences = Sequence[Sequence[int]]
"""For each factory, its jobs in order, counted from 0."""


@dataclass(frozen=True)
class Problem:
    """What is to be solved. Solvers count time in ticks, and values in `value_unit`.

    An objective such as `tardiness,cost` is parted into the `earlier_goals` and the last one, of
    which every value speaks. Solvers take only problems with one goal: see `solving.goals`.
    """

    instance: Instance
    objective: str = "cost"
    min_jobs: int = 1
    deadline: Number | Fraction | None = None
    late_cost: Number | Fraction = 0
    on_time: bool = False
    earlier_goals: tuple[str, ...] = ()
    last_ticks: tuple[int, ...] | None = None  # by which each job must end, whatever its due date
    # It is for a replan's result, whose deleted jobs count towards `min_jobs` but are not read yet.
    lacks_past: bool = False

    @classmethod
    def of(
        cls,
        instance: Instance,
        objective: str | Sequence[str] | None = None,
        min_jobs: int | None = None,
        deadline: Number | date | None = None,
        late_cost: Number | None = None,
        on_time: bool | None = None,
        *,
        stated: Mapping[str, Any] | None = None,
        lacks_past: bool = False,
    ) -> "Problem":
        """Take each rule as given, else as a plan has `stated` it or the instance sets it."""
        if not isinstance(instance, Instance):
            return cls(instance)  # which says what is wrong
        _require_prices(instance)
        given = dict(
            zip(DEFAULTS, (objective, min_jobs, deadline, late_cost, on_time), strict=True)
        )
        rules = settled(given, instance.settings if stated is None else stated)
        if rules["objective"] is None:
            is_about_cost = rules["late_cost"] is not None or rules["on_time"]
            rules["objective"] = "cost" if is_about_cost else default_objective(instance)
        rules["deadline"] = deadline_in(instance.calendar, rules["deadline"])
        return cls(instance, **rules, lacks_past=lacks_past)

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise InputError(
                f"expected an Instance, not {self.instance!r:.40}; make one with dfsp.read"
            )
        *earlier, last = read_goals(self.objective)
        object.__setattr__(self, "earlier_goals", (*self.earlier_goals, *earlier))
        object.__setattr__(self, "objective", last)
        object.__setattr__(self, "min_jobs", whole(self.min_jobs, "min_jobs", 0))
        # A fraction is ours, and may have more digits than users' numbers or floats can.
        if self.deadline is not None and not (
            isinstance(self.deadline, Fraction) and self.deadline >= 0
        ):
            object.__setattr__(self, "deadline", exact(self.deadline, "the deadline"))
        object.__setattr__(self, "late_cost", exact(self.late_cost or 0, "the late cost"))
        if self.late_cost and "cost" not in self.goals:
            raise InputError(
                f"--late-cost is a part of the objective cost, not of {','.join(self.goals)}"
            )
        if self.on_time not in (True, False):
            raise InputError(f"on_time must be true or false, not {self.on_time!r:.40}")
        object.__setattr__(self, "on_time", bool(self.on_time))
        jobs, factories = self.instance.n_jobs, self.instance.n_factories
        if jobs < sum(self.fewest_jobs) and not self.lacks_past:
            raise InputError(
                f"too few jobs: {jobs} cannot give each of {factories} factories at least "
                f"{self.min_jobs}; use fewer factories or a lower --min-jobs"
            )
        most = limits.MAX_PRICED_VALUE if self.energy else limits.MAX_PLANT_VALUE
        if self.features and self.highest_value(self.instance.longest) > most:
            raise too_many_digits()
        if self.features:  # so that one with too many digits is refused now, and not in mid-run
            list(self.steps_to_feasibility())

    @cached_property
    def fewest_jobs(self) -> tuple[int, ...]:
        """For each factory, `min_jobs` less the jobs that it began and that were deleted."""
        begun = self.instance.plant.begun
        deleted = begun.deleted_jobs if begun else (0,) * self.instance.n_factories
        return tuple(max(self.min_jobs - count, 0) for count in deleted)

    @property
    def goals(self) -> tuple[str, ...]:
        return (*self.earlier_goals, self.objective)

    @property
    def waiting_pays(self) -> bool:
        """Whether some goal may gain from starts that are later than the earliest."""
        return "cost" in self.goals and is_priced_by_time(self.instance)

    def for_goal(self, goal: str) -> "Problem":
        """Return the problem with the same rules, and one goal alone."""
        if self.goals == (goal,) and type(self) is Problem:
            return self
        if goal not in self._by_goal:
            late_cost = self.late_cost if goal == "cost" else 0
            rules = self.min_jobs, self.deadline, late_cost, self.on_time
            self._by_goal[goal] = Problem(
                self.instance, goal, *rules, last_ticks=self.last_ticks, lacks_past=self.lacks_past
            )
        return self._by_goal[goal]

    @cached_property
    def _by_goal(self) -> dict[str, "Problem"]:
        return {}

    @property
    def plain_deadline(self) -> Number | None:
        return None if self.deadline is None else plain(Fraction(self.deadline))

    @property
    def rules(self) -> dict[str, Any]:
        """The objective and the rules, as keywords of `dfsp.solve`."""
        return {
            "objective": ",".join(self.goals),
            "min_jobs": self.min_jobs,
            "deadline": self.plain_deadline,
            "late_cost": plain(Fraction(self.late_cost)),
            "on_time": self.on_time,
        }

    @cached_property
    def for_earliest_finish(self) -> "Problem":
        """The problem whose optimum says whether the deadline can be met."""
        return Problem(self.instance, "makespan", self.min_jobs)

    @cached_property
    def for_least_tardiness(self) -> "Problem":
        """The problem whose optimum says whether every job can be on time."""
        return Problem(self.instance, "tardiness", self.min_jobs, self.deadline)

    @cached_property
    def for_last_ticks(self) -> "Problem":
        """The problem whose optimum is 0 if every job can end by its `latest`."""
        instance, latest = self.instance, self.latest
        assert latest is not None
        has_due = latest < instance.longest
        due = Scaled(latest * has_due, instance.time_unit)
        dated = instance.with_plant(due=due, has_due=has_due, priorities=None)
        return Problem(dated, "tardiness", self.min_jobs, self.deadline)

    def steps_to_feasibility(self) -> Iterator[tuple["Problem", int]]:
        """Yield the problems that lead to a feasible schedule, each with the value that is needed.

        Failing that, they find how early the work can finish, or how little it can be late.
        """
        if self.deadline is not None:
            yield self.for_earliest_finish, self.horizon
        if self.last_ticks is not None:
            yield self.for_last_ticks, 0
        elif self.latest is not None:
            yield self.for_least_tardiness, self.for_least_tardiness.past_lateness

    @property
    def past_lateness(self) -> int:
        """What the jobs whose finish is fact add to the value by being late."""
        begun, lateness = self.instance.plant.begun, self.terms.lateness
        if begun is None or lateness is None:
            return 0
        delays = np.maximum(begun.ends[:, -1] * lateness.steps - lateness.due, 0)
        return int(lateness.rates @ (delays * begun.finished))

    @property
    def least_span(self) -> int:
        """In a replan, solvers charge every factory until now. `shown` takes off what is unpaid."""
        begun = self.instance.plant.begun
        return begun.now if begun and self.objective == "cost" else 0

    @property
    def pause_rate(self) -> int:
        """What a tick of pause adds to the value. It has a cost only where ties are broken."""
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
        if self.energy:
            value += self.energy.offset
        if self.least_span and (begun := self.instance.plant.begun):
            value -= sum(rate * begun.unpaid_ticks(f) for f, rate in enumerate(self.rates))
        return value * self.value_unit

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
        """The last tick at which each job may end, by `on_time` and by `last_ticks`."""
        instance, plant = self.instance, self.instance.plant
        latest = None if self.last_ticks is None else np.minimum(self.last_ticks, instance.longest)
        if not self.on_time or plant.due is None or plant.has_due is None:
            return latest
        ticks = [min(due // instance.time_unit, instance.longest) for due in plant.due.exact()]
        bound = plant.has_due & ~plant.begun.finished if plant.begun else plant.has_due
        by_due = np.where(bound, ticks, instance.longest)
        return by_due if latest is None else np.minimum(latest, by_due)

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
        return value + self.pause_rate * ticks * self.instance.n_machines * len(rates)

    def value(self, spans: Sequence[int]) -> int:
        """Return what the factories' makespans add to the objective: all of it, if it is plain."""
        if self.objective == "makespan":
            return max(spans)
        paid = (max(span, self.least_span) for span in spans)
        return sum(rate * span for rate, span in zip(self.rates, paid, strict=True))


def _require_prices(instance: Instance) -> None:
    """Where some factory pays for energy, another must not get it free for want of a price."""
    plant = instance.plant
    if plant.tariffs and plant.prices is None and None in plant.tariffs:
        name = instance.factory_names[plant.tariffs.index(None)]
        raise InputError(
            f"factory {name!r:.40} has neither a tariff nor a price for its energy; give it a "
            "--tariff too, or a price, which may be 0"
        )
