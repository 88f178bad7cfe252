"""Every set of jobs that one line can make within a horizon, found with no table over all sets.

It assumes a plain problem. There, a sequence without its last job ends sooner by at least that
job's time on the last machine, and likewise without its first. So sets grow a job at a time, from
those that fit. Only where no inner machine is no-idle must a set fit without *any* one job.
"""

import math
from dataclasses import dataclass

import numpy as np

from dfsp.core.arrays import BoolArray
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact.evaluator import Evaluator
from dfsp.models.exact.subsets import HASH_FACTOR
from dfsp.runtime.compiling.kernels import kernel
from dfsp.runtime.compiling.primitives import is_raised, lowest_bit
from dfsp.runtime.compiling.records import Flag, Integers, Record, allocate, record

BYTES_PER_SET = 160  # at the peak: in the table that grows a level, or beside the duals


class TooManySetsError(Exception):
    """They would not fit the memory."""


@dataclass
class ShortLines:
    """Sets of jobs, each with a bound on its least makespan, and the makespan of some sequence."""

    subsets: IntArray
    lower: IntArray
    upper: IntArray

    def where(self, chosen: BoolArray) -> "ShortLines":
        return ShortLines(self.subsets[chosen], self.lower[chosen], self.upper[chosen])


@record
class Level(Record):
    """A hash table of the sets that are one job larger than those that are known to fit."""

    subset: Integers
    parents: Integers  # how many of those it contains
    by_first: Integers  # the least of their bounds, plus the job's time on the first machine
    by_last: Integers
    first_times: Integers
    last_times: Integers


def lines_within(
    problem: Problem, horizon: int, evaluator: Evaluator, megabytes: float, stop: Flag
) -> ShortLines:
    """Return all the sets that fit, with as many jobs as a factory may have; if stopped, some."""
    instance, none = problem.instance, np.zeros(1, np.int64)
    most = instance.n_jobs - (instance.n_factories - 1) * problem.min_jobs
    levels, room = [ShortLines(none, none, none)], megabytes * 2**20 / BYTES_PER_SET
    while len(levels) <= most and len(levels[-1].subsets) and not stop[0]:
        size = len(levels)
        subsets, lower = _candidates(problem, levels[-1], size, room, stop)
        subsets, lower = subsets[lower <= horizon], lower[lower <= horizon]
        cutoffs = np.full(len(subsets), horizon)
        upper, done = evaluator.evaluate(subsets, cutoffs, cutoffs, stop)
        levels.append(ShortLines(subsets, lower, upper).where(done & (upper <= horizon)))
        room -= len(levels[-1].subsets)
    kept = [ShortLines(none[:0], none[:0], none[:0]), *levels[problem.min_jobs :]]
    return ShortLines(*map(np.concatenate, zip(*(vars(v).values() for v in kept), strict=True)))


def _candidates(
    problem: Problem, smaller: ShortLines, size: int, room: float, stop: Flag
) -> tuple[IntArray, IntArray]:
    """Return the sets of this size that have enough smaller ones that fit, and their bounds."""
    instance, jobs = problem.instance, problem.instance.n_jobs
    count = min(math.comb(jobs, size), len(smaller.subsets) * (jobs - size + 1))
    if count > room:
        raise TooManySetsError
    slots = 1 << (count + count // 2).bit_length()
    level = Level(
        **{
            name: allocate(np.int64, slots) for name in ("subset", "parents", "by_first", "by_last")
        },
        first_times=instance.ticks[:, 0].copy().data,
        last_times=instance.ticks[:, -1].copy().data,
    )
    grow(level, smaller.subsets.data, smaller.lower.data, stop)
    if stop[0]:
        return smaller.subsets[:0], smaller.lower[:0]
    needed = min(size, 2) if any(instance.no_idle[1:-1]) else size
    found = np.flatnonzero(np.asarray(level.parents) >= needed)
    found = found[np.argsort(np.asarray(level.subset)[found])]
    bounds = np.maximum(np.asarray(level.by_first)[found], np.asarray(level.by_last)[found])
    return np.asarray(level.subset)[found], bounds


@kernel
def grow(level: Level, subsets: Integers, bounds: Integers, stop: Flag) -> None:
    """Enter each subset with each further job."""
    everything, last_slot = (1 << len(level.first_times)) - 1, len(level.subset) - 1
    for at in range(len(subsets)):
        others = 0 if is_raised(stop) else everything ^ subsets[at]
        while others:
            job = lowest_bit(others)
            others &= others - 1
            larger = subsets[at] | 1 << job
            slot = larger * HASH_FACTOR >> 32 & last_slot
            while level.subset[slot] and level.subset[slot] != larger:
                slot = slot + 1 & last_slot
            first, last = bounds[at] + level.first_times[job], bounds[at] + level.last_times[job]
            if level.parents[slot]:
                first, last = min(first, level.by_first[slot]), min(last, level.by_last[slot])
            level.subset[slot], level.by_first[slot], level.by_last[slot] = larger, first, last
            level.parents[slot] += 1
