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


@dataclass(frozen=True, eq=False)
class Begun:
    """The operations that keep their times, in ticks. All others start at `now` or later.

    With an operation are kept those before it, of its job and on its machine. One that starts
    before `now` is fact. A later one is *held*: it is frozen, or its setup has begun.
    """

    now: int
    lines: Lines  # for each factory, the jobs that keep their place
    # [job, machine]
    kept: BoolArray
    starts: IntArray
    ends: IntArray
    # [factory, machine]
    free: IntArray  # when the setup for its next operation can begin, or began
    stopped: IntArray  # from when a pause before that would count

    @cached_property
    def counts(self) -> IntArray:
        """How many operations each machine of each factory keeps."""
        return np.array([self.kept[list(line)].sum(axis=0) for line in self.lines], np.int64)

    @cached_property
    def finished(self) -> BoolArray:
        """The jobs whose last operation has begun, so that their finish is fact."""
        return self.kept[:, -1] & (self.starts[:, -1] < self.now)

    @cached_property
    def last_tick(self) -> int:
        return max(self.now, int(self.ends.max()))

    def in_finer_ticks(self, factor: int) -> "Begun":
        moments = {name: getattr(self, name) * factor for name in _MOMENTS}
        return replace(self, **moments)


_MOMENTS = ("now", "starts", "ends", "free", "stopped")


class Moves(NamedTuple):
    """What it costs to make a job in another factory than it was planned for."""

    homes: tuple[int, ...]  # for each job, or `NOWHERE` if it is new
    cost: Fraction

    def table(self, factories: int) -> IntArray:
        """Return 1 for each job and factory that would be a move."""
        homes = np.array(self.homes)[:, None]
        moved: IntArray = ((homes != np.arange(factories)) & (homes != NOWHERE)).astype(np.int64)
        return moved
