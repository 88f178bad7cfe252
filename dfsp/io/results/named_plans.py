"""Plans that go by the names of jobs and factories, and matching them to today's instance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.schedule import Schedule
from dfsp.io.results.matching import quoted, row_numbers, rows_by_name
from dfsp.io.results.ranks import Moment
from dfsp.io.results.stated_starts import Start
from dfsp.io.results.stated_times import StatedTimes, times_of


@dataclass(frozen=True)
class Changes:
    """How the instance's jobs, or its factories, differ from the plan's."""

    kind: str
    plural: str
    added: list[str]
    removed: list[str]

    def sentences(self) -> list[str]:
        found = []
        if self.added:
            found.append(f"{self._subject(self.added)} added: in the instance, but not in the plan")
        if self.removed:
            subject = self._subject(self.removed)
            found.append(f"{subject} removed: in the plan, but not in the instance")
        return found

    def _subject(self, names: list[str]) -> str:
        if len(names) == 1:
            return f"{self.kind} {quoted(names)} was"
        return f"{self.plural} {quoted(names)} were"


@dataclass(frozen=True)
class MatchedPlan:
    """What a plan and an instance have in common, and what they do not."""

    sequences: list[list[int]]  # without what was added or removed
    rows: dict[str, int]  # the instance's, by the plan's names of the jobs
    factory_of_line: list[int | None]  # for each of the plan's own lines
    jobs: Changes
    factories: Changes
    starts: list[Start]  # that it states for the instance's jobs and machines
    own_starts: list[Any] | None  # in the instance's rows, if it has them for every job

    @property
    def changes(self) -> list[str]:
        return [*self.jobs.sentences(), *self.factories.sentences()]

    def by_factory(self, by_line: object) -> object:
        """Put a list with an item for each of the plan's lines in the instance's order."""
        if not isinstance(by_line, list) or len(by_line) != len(self.factory_of_line):
            return by_line
        items = dict(zip(self.factory_of_line, by_line, strict=True))
        return [items.get(factory) for factory in range(len(self.sequences))]


class NamedStart(NamedTuple):
    job: str
    machine: str  # blank for the first
    moment: Moment | None
    place: str


@dataclass(frozen=True)
class NamedPlan:
    source: str
    lines: dict[str, list[str]]  # each factory's jobs, in order
    # The jobs of the instance that it was made for, row by row. `lines` then has all the factories
    # in their order. A table tells neither.
    job_rows: Sequence[str] | None = None
    starts: Sequence[NamedStart] = ()  # a table's, which are only compared with the earliest
    own_starts: Sequence[Any] | None = None  # a schedule's, for `job_rows`, unless the earliest
    # Its own timetable, fitted to an instance. Only replanning needs that, so it is read late.
    times: Callable[[Instance], StatedTimes | None] | None = None
    replanned: bool = False  # so that its times are checked as they are, with its begun work
    goal: Mapping[str, Any] = field(default_factory=dict)  # the settings that it was made for
    may_be_past: bool = False  # so that the instance need have none of its jobs

    @staticmethod
    def of(schedule: Schedule, source: str) -> "NamedPlan":
        jobs, factories = schedule.instance.job_names, schedule.instance.factory_names
        lines = ([jobs[job] for job in line] for line in schedule.sequences)
        starts = schedule.starts.clip(0).tolist() if schedule.own_starts else None
        plant = schedule.instance.plant
        return NamedPlan(
            *(source, dict(zip(factories, lines, strict=True)), jobs),
            own_starts=starts,
            times=partial(_times_of, schedule),
            replanned=bool(plant.begun or plant.moves),
        )

    def if_timed(self, instance: Instance) -> "NamedPlan | None":
        """Return it with its times read, if it has starts that can be placed in time."""
        times = self.times(instance) if self.times else None
        return replace(self, times=lambda _: times) if times else None

    def matched(self, instance: Instance) -> MatchedPlan:
        placed = list(dict.fromkeys(chain.from_iterable(self.lines.values())))
        own_jobs = placed if self.job_rows is None else self.job_rows
        jobs = self._rows(own_jobs, instance.job_names, "jobs")
        factories = self._rows(list(self.lines), instance.factory_names, "factories")
        sequences: list[list[int]] = [[] for _ in instance.factory_names]
        for name, factory in factories.items():
            sequences[factory] = [jobs[job] for job in self.lines[name] if job in jobs]
        # A table has no row for a factory with no jobs, so its silence says nothing.
        unnamed = [] if self.job_rows is None else _unmatched(instance.factory_names, factories)
        own_starts = None
        if self.own_starts is not None and len(jobs) == instance.n_jobs:
            by_name = dict(zip(own_jobs, self.own_starts, strict=True))
            own_starts = [by_name[name] for name in sorted(jobs, key=jobs.__getitem__)]
        return MatchedPlan(
            sequences,
            jobs,
            [factories.get(name) for name in self.lines],
            Changes(
                "job",
                "jobs",
                _unmatched(instance.job_names, jobs),
                [name for name in own_jobs if name not in jobs],
            ),
            Changes(
                "factory",
                "factories",
                unnamed,
                [name for name in self.lines if name not in factories],
            ),
            self._starts(jobs, instance.machine_names),
            own_starts,
        )

    def _starts(self, jobs: dict[str, int], names: Sequence[str]) -> list[Start]:
        own = list(dict.fromkeys(start.machine for start in self.starts))
        machines = {"": 0} | rows_by_name(own, names)
        return [
            Start(jobs[job], machines.get(machine, 0), moment if machine in machines else None, at)
            for job, machine, moment, at in self.starts
            if job in jobs
        ]

    def _rows(self, own: Sequence[str], names: Sequence[str], what: str) -> dict[str, int]:
        """Find the plan's names among the instance's, and return their rows."""
        if rows := rows_by_name(own, names):
            if len(own) != len(names) and what == "jobs" and _are_row_numbers(names):
                notices.warning(
                    "%s: the jobs are named only by their rows, so a row that was inserted or "
                    "deleted has renamed those below it",
                    self.source,
                )
            return rows
        # With no name in common, names that are merely row numbers stand for those rows.
        rows = rows_by_name(own, row_numbers(len(names)))
        is_past = self.may_be_past and what == "jobs"
        # Orders are often numbered, and next week's numbers are not last week's rows.
        is_doubtful = is_past and (len(own) != len(names) or all(map(str.isdigit, names)))
        if len(rows) == len(own) and not is_doubtful:
            reason = f"it numbers the {what} that the instance names"
        elif self.job_rows is not None and len(own) == len(names) and _are_row_numbers(names):
            rows = {name: row for row, name in enumerate(own)}
            reason = f"the instance has no names for its {what}"
        elif is_past:
            return {}
        else:
            raise InputError(
                f"{self.source}: none of its {what} ({quoted(own, 3)}) is in the instance, "
                f"which has {quoted(names, 3)}"
            )
        notices.warning("%s: %s, so they are matched by row", self.source, reason)
        return rows


def _times_of(schedule: Schedule, instance: Instance) -> StatedTimes:
    return times_of(schedule).fitted(instance)


def _are_row_numbers(names: Sequence[str]) -> bool:
    return list(names) == row_numbers(len(names))


def _unmatched(names: Sequence[str], rows: dict[str, int]) -> list[str]:
    matched = set(rows.values())
    return [name for row, name in enumerate(names) if row not in matched]
