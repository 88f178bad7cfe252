"""What an earlier plan leaves to a new one: the work that stays, and where each job was."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dfsp.core.arrays import BoolArray
from dfsp.core.numbers import IntArray
from dfsp.core.pins import Lines

NOWHERE = -1
NO_STANDBY = -1

Span = tuple[int, int]


class DeletedOperation(NamedTuple):
    """Work that was done on a job which the instance no longer has."""

    factory: int
    machine: int
    position: int  # how many of the line's jobs came before it
    end: int  # negative if that was before the instance's start
    family: str | None
    setups: IntArray  # [job]: what the machine needs if that one comes next


@dataclass(frozen=True, eq=False)
class Begun:
    """The operations that keep their times, in ticks. All others start at `now` or later.

    With an operation are kept those before it, of its job and on its machine. One that starts
    before `now` is fact. A later one is *held*: it is frozen, or its setup has begun.
    docs/replanning.md has the rules.
    """

    now: int
    lines: Lines  # for each factory, the jobs that keep their place
    # [job, machine]
    kept: BoolArray
    stated_starts: IntArray  # negative for work from before the instance's start
    stated_ends: IntArray
    owed: IntArray  # the factory whose machine may not pause before this operation, or `NOWHERE`
    # [factory, machine]
    free: IntArray  # when the setup for its next operation can begin, or began
    running: BoolArray  # it is no-idle, and has not stood still before `free`
    deleted: tuple[DeletedOperation, ...]  # the last before each position
    deleted_jobs: tuple[int, ...]  # how many each factory had begun
    # For each factory, the spans from when it had run out of work until a replan.
    unpaid: tuple[tuple[Span, ...], ...]

    @cached_property
    def starts(self) -> IntArray:
        """Values count from time 0, so work from before it is taken to have begun then."""
        return self.stated_starts.clip(0)

    @cached_property
    def ends(self) -> IntArray:
        return self.stated_ends.clip(0)

    @cached_property
    def counts(self) -> IntArray:
        """How many operations each machine of each factory keeps."""
        return np.array([self.kept[list(line)].sum(axis=0) for line in self.lines], np.int64)

    @cached_property
    def owed_counts(self) -> IntArray:
        """How many of the old plan's operations each machine must do before it may pause."""
        return np.array([(self.owed == factory).sum(axis=0) for factory in range(len(self.lines))])

    @cached_property
    def has_worked(self) -> BoolArray:
        """[factory, machine]: whether it has a kept operation, or a deleted one."""
        worked: BoolArray = self.counts > 0
        for operation in self.deleted:
            worked[operation.factory, operation.machine] = True
        return worked

    @cached_property
    def is_fact(self) -> BoolArray:
        """[job, machine]: whether the operation has begun."""
        return self.kept & (self.stated_starts < self.now)

    @cached_property
    def finished(self) -> BoolArray:
        """The jobs whose last operation has begun, so that their finish is fact."""
        return self.is_fact[:, -1]

    @cached_property
    def last_tick(self) -> int:
        return int(self.ends.max(initial=self.now))

    @cached_property
    def longest_first_setups(self) -> IntArray:
        """[machine]: the most that a deleted job's setups can add to a line."""
        longest = np.zeros(self.kept.shape[1], np.int64)
        for operation in self.deleted:
            longest[operation.machine] = max(longest[operation.machine], operation.setups.max())
        return longest

    @cached_property
    def standby_from(self) -> list[IntArray]:
        """For each factory, [position, machine]: since when it waits for that operation.

        It holds for the kept operations and the first after them.
        """
        tables = []
        for line in self.lines:
            none = np.full(self.kept.shape[1], NO_STANDBY)
            tables.append(np.vstack((none, self.ends[list(line)])))
        for factory, machine, position, end, *_ in self.deleted:
            tables[factory][position, machine] = max(tables[factory][position, machine], end, 0)
        for table, line, spans in zip(tables, self.lines, self.unpaid, strict=True):
            starts = np.full_like(table, self.last_tick)
            starts[:-1] = np.where(self.kept[list(line)], self.starts[list(line)], self.last_tick)
            for _, replan in spans:
                table[(table != NO_STANDBY) & (table < replan) & (replan <= starts)] = replan
            np.minimum(table, starts, out=table)
        return tables

    def unpaid_ticks(self, factory: int) -> int:
        """Return for how much of the past a factory pays no weight. It pays for all the rest."""
        return sum(end - start for start, end in self.unpaid[factory])

    def in_finer_ticks(self, factor: int) -> "Begun":
        deleted = (
            operation._replace(end=operation.end * factor, setups=operation.setups * factor)
            for operation in self.deleted
        )
        unpaid = (
            tuple((start * factor, end * factor) for start, end in spans) for spans in self.unpaid
        )
        moments = {name: getattr(self, name) * factor for name in _MOMENTS}
        return replace(self, **moments, deleted=tuple(deleted), unpaid=tuple(unpaid))


_MOMENTS = ("now", "stated_starts", "stated_ends", "free")


class Moves(NamedTuple):
    """What it costs to make a job in another factory than it was planned for."""

    homes: tuple[int, ...]  # for each job, or `NOWHERE` if it is new
    cost: Fraction

    def table(self, factories: int) -> IntArray:
        """Return 1 for each job and factory that would be a move."""
        homes = np.array(self.homes)[:, None]
        moved: IntArray = ((homes != np.arange(factories)) & (homes != NOWHERE)).astype(np.int64)
        return moved
