"""A schedule: each factory's jobs in order, with every operation's start and end."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from dfsp.core.checker import assignment_violations
from dfsp.core.errors import InputError
from dfsp.core.evaluation import end_times
from dfsp.core.instance import Instance, as_list
from dfsp.core.numbers import IntArray, Number, plain, plain_array
from dfsp.core.problem import Sequences

if TYPE_CHECKING:
    import pandas as pd


def as_sequences(sequences: Any) -> tuple[tuple[int, ...], ...]:
    """Return users' lists of jobs, one per factory, as tuples of plain integers."""
    lines = [as_list(jobs, "a factory's jobs") for jobs in as_list(sequences, "a schedule")]
    for job in (job for jobs in lines for job in jobs if type(job) is not int):
        if isinstance(job, bool) or not isinstance(job, Integral):
            raise InputError(f"a job in a schedule must be a whole number, not {job!r:.40}")
    return tuple(tuple(map(int, jobs)) for jobs in lines)


@dataclass(frozen=True, init=False)
class Schedule:
    """The earliest timetable for `sequences`, whose jobs are counted from 0."""

    instance: Instance
    sequences: tuple[tuple[int, ...], ...]

    def __init__(self, instance: Instance, sequences: Sequences) -> None:
        object.__setattr__(self, "instance", instance)
        object.__setattr__(self, "sequences", as_sequences(sequences))
        if violations := assignment_violations(instance, self.sequences):
            raise InputError("not a schedule: " + "; ".join(violations))

    @cached_property
    def end_ticks(self) -> IntArray:
        """Internal: when each operation ends, in ticks, with a row per job."""
        ends = np.empty_like(self.instance.ticks)
        for jobs in self.sequences:
            ends[list(jobs)] = end_times(self.instance, jobs)
        ends.flags.writeable = False
        return ends

    @property
    def start_ticks(self) -> IntArray:
        """Internal: when each operation starts, in ticks, with a row per job."""
        return self.end_ticks - self.instance.ticks

    @property
    def span_ticks(self) -> list[int]:
        """Internal: each factory's makespan in ticks."""
        return [int(self.end_ticks[jobs[-1], -1]) if jobs else 0 for jobs in self.sequences]

    @property
    def idle_ticks(self) -> IntArray:
        """Internal: how long each machine pauses between its jobs, with a row per factory."""
        idle = np.zeros((len(self.sequences), self.instance.n_machines), dtype=np.int64)
        for factory, jobs in enumerate(map(list, self.sequences)):
            times, ends = self.instance.ticks[jobs], self.end_ticks[jobs]
            idle[factory] = (ends[1:] - times[1:] - ends[:-1]).sum(axis=0)
        return idle

    @property
    def makespans(self) -> tuple[Number, ...]:
        """When each factory finishes."""
        return tuple(plain(span * self.instance.time_unit) for span in self.span_ticks)

    @property
    def makespan(self) -> Number:
        """When the last factory finishes."""
        return max(self.makespans)

    @property
    def costs(self) -> tuple[Number, ...]:
        """Each factory's weight times its makespan."""
        return tuple(map(self._in_money, self._scaled_costs()))

    @property
    def cost(self) -> Number:
        """The sum of the factories' costs."""
        return self._in_money(sum(self._scaled_costs()))

    def _scaled_costs(self) -> list[int]:
        return [r * span for r, span in zip(self.instance.rates, self.span_ticks, strict=True)]

    def _in_money(self, scaled: int) -> Number:
        return plain(scaled * self.instance.time_unit * self.instance.rate_unit)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row per operation: `factory`, `job` and `machine` by name, `start` and `end`."""
        import pandas as pd

        instance = self.instance
        machines = instance.n_machines
        jobs = [job for sequence in self.sequences for job in sequence]
        operations = [len(sequence) * machines for sequence in self.sequences]
        return pd.DataFrame(
            {
                "factory": np.array(instance.factory_names, dtype=object).repeat(operations),
                "job": np.array(instance.job_names, dtype=object)[jobs].repeat(machines),
                "machine": instance.machine_names * len(jobs),
                "start": plain_array(self.start_ticks[jobs].ravel(), instance.time_unit),
                "end": plain_array(self.end_ticks[jobs].ravel(), instance.time_unit),
            }
        )

    def __str__(self) -> str:
        """The schedule as the command line takes it, counting from 1: `1 4; 2 3 5`."""
        return "; ".join(" ".join(str(job + 1) for job in jobs) for jobs in self.sequences)
