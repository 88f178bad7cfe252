"""What a method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dfsp.core import display
from dfsp.core.difference import Difference
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, plain
from dfsp.core.schedule import Schedule


class Progress(NamedTuple):
    """The best value and the best lower bound known at a moment of a run."""

    seconds: float
    value: Number | None
    lower_bound: Number | None


@dataclass(frozen=True)
class Pause:
    """A no-idle machine stands before a job. `length` counts only the time for which it is open."""

    factory: str
    machine: str
    job: str
    start: Number
    end: Number
    length: Number


@dataclass(frozen=True)
class Stop:
    """A no-idle machine stops for good, while the plan has jobs left that it might have made."""

    factory: str
    machine: str
    at: Number


@dataclass(frozen=True)
class Goal:
    """One of an objective's goals. Its bound holds among plans no worse in the goals before it."""

    name: str
    value: Number | None
    lower_bound: Number | None


@dataclass(frozen=True)
class EnergyUse:
    """What one machine draws in one period of its tariff, at work and on standby."""

    factory: str
    machine: str
    period: str
    kwh: Number
    cost: Number
    standby_kwh: Number
    standby_cost: Number


def energy_use(schedule: Schedule) -> tuple[EnergyUse, ...]:
    factories, machines = schedule.instance.factory_names, schedule.instance.machine_names
    return tuple(
        EnergyUse(factories[f], machines[i], period, *map(plain, (*work[:2], *standby[:2])))
        for f, i, period, work, standby in schedule.bill_items
    )


def relative_gap(
    value: Number | None, lower_bound: Number | None, earned: float = 0
) -> float | None:
    """What is `earned` at negative prices adds to a plan's size, so a value near 0 has one too."""
    if value is None or lower_bound is None:
        return None
    size = max(abs(value + 2 * earned), value - lower_bound)
    return (value - lower_bound) / size if size else 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, if one was found, and what is proven about it.

    `objective` may list several goals, as in `tardiness,cost`. `value`, `lower_bound` and `gap` are
    those of the last, and `goals` has each one's. `status` is `optimal` (all are proven),
    `feasible`, `infeasible` (proven) or `unknown`.
    `stopped_by` is `done`, `bound`, `target`, `time`, `iterations`, `patience`, `memory` or
    `interrupt`. `earliest_finish` is set when no schedule that was found meets the deadline, and
    `least_tardiness` when none has every job on time. Only a replan has `now`, its `changes` from
    the old plan, and the `pauses` and `stops` of no-idle machines. `notices` repeats what the
    logger `dfsp` was told while the instance was read and solved.
    """

    instance: Instance
    method: str
    objective: str
    min_jobs: int
    deadline: Number | None
    status: str
    value: Number | None
    lower_bound: Number | None
    schedule: Schedule | None = field(repr=False)
    earliest_finish: Number | None
    seconds: float
    seed: int
    threads: int
    iterations: int
    stopped_by: str
    parameters: Mapping[str, Any] = field(repr=False)
    trace: tuple[Progress, ...] = field(repr=False)
    late_cost: Number = field(default=0, repr=False)
    on_time: bool = field(default=False, repr=False)
    least_tardiness: Number | None = field(default=None, repr=False)
    now: Number | None = field(default=None, repr=False)
    move_cost: Number = field(default=0, repr=False)
    changes: Difference | None = field(default=None, repr=False)
    pauses: tuple[Pause, ...] = field(default=(), repr=False)
    stops: tuple[Stop, ...] = field(default=(), repr=False)
    earlier_goals: tuple[Goal, ...] = field(default=(), repr=False)
    notices: tuple[str, ...] = field(default=(), repr=False)

    @property
    def goal(self) -> str:
        """The last of the objective's goals."""
        return self.objective.rpartition(",")[2]

    @property
    def goals(self) -> tuple[Goal, ...]:
        """Each of the objective's goals in order, with its value and its bound."""
        return (*self.earlier_goals, Goal(self.goal, self.value, self.lower_bound))

    @property
    def cost_breakdown(self) -> dict[str, Number]:
        """The cost of `time`, and any of `energy`, `standby`, `jobs`, `moves` and `lateness`."""
        if self.schedule is None:
            return {}
        totals = self.schedule.cost_totals(self.late_cost)
        return {name: plain(cost) for name, cost in totals.items()}

    @property
    def gap(self) -> float | None:
        """`(value - lower_bound) / value`: 0.02 means that at most 2% can still be saved.

        With negative prices, the divisor is all that is paid plus all that is earned.
        """
        earned = 0.0
        if self.schedule and self.goal == "cost" and self.instance.plant.tariffs:
            items = self.schedule.bill_items
            earned = float(sum(item.work.earned + item.standby.earned for item in items))
        return relative_gap(self.value, self.lower_bound, earned)

    @property
    def energy_use(self) -> tuple[EnergyUse, ...]:
        """The kWh and their cost, for each factory, machine and tariff period."""
        return energy_use(self.schedule) if self.schedule else ()

    @property
    def saving_by_waiting(self) -> Number | None:
        """How much more the same sequences would cost if all work started as early as it can."""
        return plain(self.schedule.saving_by_waiting(self.late_cost)) if self.schedule else None

    def _repr_html_(self) -> str:
        facts = {
            "status": self.status,
            **{goal.name: goal.value for goal in self.goals},
            "lower bound": self.lower_bound,
            "gap": None if self.gap is None else f"{self.gap:.2%}",
            "earliest finish": self.earliest_finish,
            "least tardiness": self.least_tardiness,
            "method": self.method,
            "seconds": f"{self.seconds:.2f}",
        }
        known = {name: fact for name, fact in facts.items() if fact is not None}
        summary = display.table(self.instance.name or "Result", list(known), [list(known.values())])
        return summary + (self.schedule._repr_html_() if self.schedule else "")


@dataclass(frozen=True)
class Verdict:
    """Every rule that a schedule breaks. It is timed and valued if each job appears once."""

    violations: tuple[str, ...]
    value: Number | None
    schedule: Schedule | None

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid


@dataclass(frozen=True)
class Front:
    """Plans from fastest to cheapest, none both later and dearer than another.

    Each point's `deadline` is its own makespan. `proven` says that no such plan is missing.
    """

    points: tuple[Result, ...]
    proven: bool
    interrupted: bool

    def _repr_html_(self) -> str:
        caption = "Every plan worth choosing (proven)" if self.proven else "The best plans found"
        rows = [
            (n, plan.deadline, plan.value, plan.status) for n, plan in enumerate(self.points, 1)
        ]
        return display.table(caption, ["plan", "finish", "cost", "status"], rows)
