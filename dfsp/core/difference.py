"""What changed from one schedule to another. It goes by name, so their instances may differ."""

from bisect import bisect_left
from collections.abc import Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfsp.core.dates import SECONDS_IN
from dfsp.core.instance import Instance
from dfsp.core.limits import MAX_DECIMALS
from dfsp.core.numbers import IntArray, Number, plain
from dfsp.core.schedule import Schedule


@dataclass(frozen=True)
class Move:
    """Where a job was, and where it is. The first job of a line has place 1, and follows none."""

    job: str
    from_factory: str
    from_place: int
    to_factory: str
    to_place: int
    follows: str | None


@dataclass(frozen=True)
class Difference:
    """Jobs are given by name, in the order of their schedule.

    `moved` jobs changed factory. `reordered` ones are the fewest whose moves within their lines
    give the new order. `retimed` ones, moved or not, begin or end at another moment. An added job
    can be `newly_late`, but a removed one is never `no_longer_late`. The costs include lateness.
    """

    moved: tuple[Move, ...]
    reordered: tuple[Move, ...]
    retimed: tuple[str, ...]
    added: tuple[str, ...]
    removed: tuple[str, ...]
    newly_late: tuple[str, ...]
    no_longer_late: tuple[str, ...]
    cost_before: Number
    cost_after: Number


class _Placing(NamedTuple):
    factory: str
    place: int
    follows: str | None
    span: tuple[object, ...]
    late: bool


def difference(
    before: Schedule,
    after: Schedule,
    late_cost: Number | Fraction = 0,
    was_late: Set[str] | None = None,
) -> Difference:
    """`was_late` is for when the first schedule's instance no longer has the due dates of then."""
    # Two versions of an instance may count from different dates, or in different units.
    by_date = None not in (before.instance.start_date, after.instance.start_date)
    old, new = _placings(before, by_date), _placings(after, by_date)
    kept = [job for job in new if job in old]
    moves = [_move(job, old[job], new[job]) for job in kept]
    reordered = []
    for factory in after.instance.factory_names:
        staying = [move for move in moves if move.from_factory == move.to_factory == factory]
        in_order = longest_rising([move.from_place for move in staying])
        reordered += [move for move in staying if move.from_place not in in_order]
    if was_late is None:
        was_late = {job for job in old if old[job].late}
    return Difference(
        moved=tuple(move for move in moves if move.from_factory != move.to_factory),
        reordered=tuple(reordered),
        retimed=tuple(job for job in kept if old[job].span != new[job].span),
        added=tuple(job for job in new if job not in old),
        removed=tuple(job for job in old if job not in new),
        newly_late=tuple(job for job in new if new[job].late and job not in was_late),
        no_longer_late=tuple(job for job in kept if job in was_late and not new[job].late),
        cost_before=plain(sum(before.cost_totals(late_cost).values(), Fraction(0))),
        cost_after=plain(sum(after.cost_totals(late_cost).values(), Fraction(0))),
    )


def times_in(schedule: Schedule, ticks: IntArray, other: Instance) -> NDArray[np.float64]:
    """Return a schedule's moments as times of another version of its instance, none below 0."""
    own = schedule.instance
    times = ticks * float(own.time_unit)
    if own.unit and other.unit:
        times = times * SECONDS_IN[own.unit] / SECONDS_IN[other.unit]
    if own.start_date and other.start_date:
        times = times + float(other.calendar.time_at(own.start_date))
    return np.round(times.clip(0), MAX_DECIMALS)


def shifts(before: Schedule, after: Schedule) -> dict[str, float]:
    """Return by how much each job of both begins or ends at another time, where it does."""
    spans = []
    for schedule in (before, after):
        ticks = np.c_[schedule.start_ticks[:, 0], schedule.end_ticks[:, -1]]
        times = times_in(schedule, ticks, after.instance).tolist()
        spans.append(dict(zip(schedule.instance.job_names, times, strict=True)))
    old, new = spans
    found = {}
    for job in (job for job in new if job in old):
        shift = max(abs(now - then) for now, then in zip(new[job], old[job], strict=True))
        if shift:
            found[job] = shift
    return found


def _move(job: str, old: _Placing, new: _Placing) -> Move:
    return Move(job, old.factory, old.place, new.factory, new.place, new.follows)


def _placings(schedule: Schedule, by_date: bool) -> dict[str, _Placing]:
    instance, found = schedule.instance, {}
    for factory, jobs in zip(instance.factory_names, schedule.sequences, strict=True):
        follows = None
        for place, job in enumerate(jobs, 1):
            ticks = schedule.start_ticks[job, 0], schedule.end_ticks[job, -1]
            times = [int(tick) * instance.time_unit for tick in ticks]
            span = tuple(map(instance.calendar.date_at, times) if by_date else times)
            name = instance.job_names[job]
            found[name] = _Placing(factory, place, follows, span, job in schedule.delays)
            follows = name
    return found


def longest_rising(places: Sequence[int]) -> set[int]:
    """Return a longest rising subsequence of distinct numbers, by patience sorting."""
    tops: list[int] = []
    previous: dict[int, int | None] = {}
    for place in places:
        pile = bisect_left(tops, place)
        previous[place] = tops[pile - 1] if pile else None
        tops[pile : pile + 1] = [place]
    rising, last = set(), tops[-1] if tops else None
    while last is not None:
        rising.add(last)
        last = previous[last]
    return rising
