"""What all the runs of one study must have in common."""

from dataclasses import asdict, dataclass, field
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, whole
from dfsp.core.problem import Problem
from dfsp.solving.options import seconds

_DATE_RULES = ("late_cost", "on_time")


@dataclass(frozen=True)
class Settings:
    objective: str | None = None  # until `design.settle` has chosen one
    min_jobs: int = 1
    deadline: Number | None = None
    time_limit: float | None = None
    time_factor: float | None = None  # milliseconds for each job on each machine
    iterations: int | None = None
    threads: int = 1
    # These stay out of the `repr`, from which a study's default folder is named.
    late_cost: Number | None = field(default=None, repr=False)
    on_time: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.time_limit is not None and self.time_factor is not None:
            raise InputError("give --time-limit or --time-factor, not both")
        for name in ("time_limit", "time_factor"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, seconds(value, name.replace("_", " ")))
        if self.iterations is not None:
            object.__setattr__(self, "iterations", whole(self.iterations, "iterations", 0))
        object.__setattr__(self, "threads", whole(self.threads, "the number of threads", 1))
        object.__setattr__(self, "min_jobs", whole(self.min_jobs, "min_jobs", 0))
        if self.objective is None and (self.late_cost is not None or self.on_time):
            object.__setattr__(self, "objective", "cost")
        checked = self._problem(Instance([[1]]), 0).rules
        for rule in ("objective", "deadline", *_DATE_RULES):
            if getattr(self, rule) is not None:
                object.__setattr__(self, rule, checked[rule])

    def problem(self, instance: Instance) -> Problem:
        """Return an instance's problem under the study's rules."""
        return self._problem(instance, self.min_jobs)

    def _problem(self, instance: Instance, min_jobs: int) -> Problem:
        objective = "cost" if self.objective is None else self.objective
        return Problem(
            instance, objective, min_jobs, self.deadline, self.late_cost or 0, self.on_time
        )

    def date_rules(self) -> dict[str, Any]:
        """Return those that are set."""
        return {rule: value for rule in _DATE_RULES if (value := getattr(self, rule))}

    def stored(self) -> dict[str, Any]:
        """Return the settings as a study keeps them, with `None` for a rule that is not set."""
        return asdict(self) | dict.fromkeys(_DATE_RULES) | self.date_rules()

    def seconds_for(self, instance: Instance) -> float | None:
        if self.time_factor is None:
            return self.time_limit
        return self.time_factor * instance.n_jobs * instance.n_machines / 1000
