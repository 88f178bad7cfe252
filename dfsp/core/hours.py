"""When each machine is open. docs/shifts.md has the rules.

*Open time* is a machine's own clock, which stands still while it is closed.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import BoolArray, common_unit, too_many_digits
from dfsp.core.dated_shifts import dated_hours
from dfsp.core.dates import SECONDS_IN, Calendar
from dfsp.core.errors import InputError
from dfsp.core.numbers import IntArray
from dfsp.core.shifts import DAY, Break, Names, Scope, Shift

WEEK = 7 * DAY
NEVER = 2**62

_MONTHS_SAMPLED = 600  # for the steps by which a zone's clocks change
_WEEKS_KEPT = 8  # patterns, since machines that differ only in their breaks share one
_LAST_YEAR = 9000  # dates end soon after


class MachineHours:
    """One machine's closed periods, in ticks. Its methods take a number or an array."""

    def __init__(self, closed: IntArray) -> None:
        self.closed = closed  # a row for each, in order and apart: when it closes, and opens again
        closes, opens = closed.T
        # These have an entry for each period, and one for the time after the last.
        self.opens = np.append(opens, NEVER)
        self.lost = np.append(0, np.cumsum(opens - closes))  # the closed time before it
        self.worked = np.append(closes - self.lost[:-1], NEVER)  # the open time before it

    def open_time(self, moment: Any) -> Any:
        """Return the open time before a moment."""
        if not len(self.closed):
            return moment
        period = np.searchsorted(self.opens, moment, "right")
        return np.minimum(moment - self.lost[period], self.worked[period])

    def first_moment(self, open_time: Any) -> Any:
        """Return the earliest moment with that much open time before it: when such work ends."""
        if not len(self.closed):
            return open_time
        return open_time + self.lost[np.searchsorted(self.worked, open_time, "left")]

    def last_moment(self, open_time: Any) -> Any:
        """Return the latest such moment: when further work starts."""
        return open_time + self.lost[np.searchsorted(self.worked, open_time, "right")]

    def after(self, moment: Any, work: Any) -> Any:
        """Return when work ends that may begin at a moment."""
        return np.maximum(self.first_moment(self.open_time(moment) + work), moment)

    def is_closed(self, moment: Any) -> Any:
        """Whether the machine is closed in the tick that begins at a moment."""
        return self.open_time(moment + 1) == self.open_time(moment)

    def closed_within(self, start: int, end: int) -> IntArray:
        """Return the closed periods that overlap a span of time, cut to it."""
        first = np.searchsorted(self.closed[:, 1], start, "right")
        last = np.searchsorted(self.closed[:, 0], end, "left") if start < end else first
        return np.clip(self.closed[first:last], start, end)


ALWAYS_OPEN = MachineHours(np.zeros((0, 2), np.int64))


def open_in_any(machines: Iterable[MachineHours]) -> MachineHours:
    """Return the hours in which at least one of these machines is open."""
    distinct = list(dict.fromkeys(machines))
    if len(distinct) == 1:
        return distinct[0]
    return MachineHours(_covered(np.concatenate([own.closed for own in distinct]), len(distinct)))


def _covered(periods: IntArray, times: int = 1) -> IntArray:
    """Return the spans that lie in at least so many of the periods, in order and apart."""
    # Before the k-th end, a moment lies in enough periods if k + times - 1 of them have begun.
    begins = np.sort(periods[:, 0])[times - 1 :]
    ends = np.sort(periods[:, 1])[: len(begins)]
    begins, ends = begins[begins < ends], ends[begins < ends]
    apart = np.flatnonzero(ends[:-1] < begins[1:])
    return np.column_stack(
        (np.append(begins[:1], begins[apart + 1]), np.append(ends[apart], ends[-1:]))
    )


class Rota(NamedTuple):
    """What closes a machine, for all time."""

    weekly: tuple[tuple[int, int], ...]  # closed periods, in seconds on the clock from Monday 0:00
    calendar: Calendar  # blank unless there are such
    breaks: tuple[tuple[Fraction, Fraction], ...]  # in the instance's unit
    since: Fraction = Fraction(0)  # before this, the breaks are all that closes it

    def unit(self) -> Fraction:
        """Return the largest time of which all its moments are multiples. 0 if it has none."""
        units = [moment for period in self.breaks for moment in period]
        if self.since:
            units.append(self.since)
        if start := self.calendar.start:
            edges = (edge - _into_week(start) for period in self.weekly for edge in period)
            seconds = math.gcd(WEEK, _clock_changes(self.calendar), *edges)
            units.append(Fraction(seconds, SECONDS_IN[str(self.calendar.unit)]))
        return common_unit(units) if units else Fraction(0)

    def hours(self, tick: Fraction, until: int) -> MachineHours:
        """Work out the closed periods up to a tick. After that the machine counts as open."""
        if not (self.weekly or self.breaks):
            return ALWAYS_OPEN
        breaks = [[min(moment // tick, until) for moment in period] for period in self.breaks]
        periods = np.array(breaks, np.int64).reshape(-1, 2)
        if self.weekly:
            weeks = _every_week(self.weekly, self.calendar, tick, until)
            periods = np.concatenate((periods, np.maximum(weeks, min(self.since // tick, until))))
        return MachineHours(_covered(np.clip(periods, 0, until)))


def _weeks_in(calendar: Calendar, time: Fraction) -> int:
    """Count the weeks that a time from the start touches, and one before."""
    return time * SECONDS_IN[str(calendar.unit)] // WEEK + 3


@lru_cache(_WEEKS_KEPT)
def _every_week(
    weekly: tuple[tuple[int, int], ...], calendar: Calendar, tick: Fraction, until: int
) -> IntArray:
    start, seconds = calendar.start, tick * SECONDS_IN[str(calendar.unit)]
    assert start is not None
    # The week before counts too: its last period may run into this one.
    mondays = WEEK * np.arange(-1, _weeks_in(calendar, until * tick) - 1) - _into_week(start)
    edges = (mondays[:, None] + np.ravel(weekly)).ravel()
    if calendar.zone:
        dates = (start + timedelta(seconds=edge) for edge in edges.tolist())
        edges = np.array(list(map(calendar.seconds_to, dates)))
    periods: IntArray = (edges // seconds.numerator * seconds.denominator).reshape(-1, 2)
    return periods[periods[:, 0] < periods[:, 1]]  # the clocks may skip a whole one


def _require_few_periods(rotas: Sequence[Rota], time: Fraction) -> None:
    calendar = next((rota.calendar for rota in rotas if rota.weekly), Calendar())
    if calendar.start is None:
        return
    weeks = _weeks_in(calendar, time)
    years, periods = weeks // 52 + 1, weeks * sum(len(rota.weekly) for rota in rotas)
    if periods > limits.MAX_CLOSED_PERIODS or calendar.start.year + years > _LAST_YEAR:
        raise InputError(
            f"under these shifts a line might take {years:,} years, which is too long to "
            f"plan; are the times really in {calendar.unit}?"
        )


def _into_week(date: datetime) -> int:
    return date.weekday() * DAY + date.hour * 3600 + date.minute * 60 + date.second


@cache
def _clock_changes(calendar: Calendar) -> int:
    """Return the seconds of which every change of the clocks is a multiple."""
    if calendar.zone is None or calendar.start is None or calendar.start.year > _LAST_YEAR:
        return 0
    days = range(-8, 28 * _MONTHS_SAMPLED, 28)
    return math.gcd(*(calendar.seconds_to(calendar.start + timedelta(d)) - d * DAY for d in days))


def _closed_weekly(shifts: Sequence[Shift]) -> tuple[tuple[int, int], ...]:
    """Return the gaps between the shifts that begin in one week, and those of the next."""
    begins = [(day * DAY + shift.begins, shift.seconds) for shift in shifts for day in shift.days]
    periods = [(at + week, at + week + long) for at, long in begins for week in (-WEEK, 0, WEEK)]
    gaps = _covered(np.array(periods, np.int64).reshape(-1, 2)).ravel()[1:-1].reshape(-1, 2)
    return tuple((closes, opens) for closes, opens in gaps.tolist() if 0 <= closes < WEEK)


def _shifts_followed(by_precedence: Sequence[Sequence[Shift]]) -> list[Shift]:
    """Return those of the most exact scope. If all of these have dates, the next counts too."""
    followed: list[Shift] = []
    for shifts in by_precedence:
        followed += shifts
        if not all(shift.is_dated for shift in shifts):
            break
    return followed


class Rotas(NamedTuple):
    distinct: tuple[Rota, ...]
    numbers: IntArray  # [factory, machine]: which of them it has

    def unit(self) -> Fraction:
        return common_unit(rota.unit() for rota in self.distinct)


def find_rotas(
    shifts: Sequence[Shift], breaks: Sequence[Break], names: Names, calendar: Calendar
) -> Rotas | None:
    """Give each machine of each factory its rota, or return `None` if none ever closes."""
    if not (shifts or breaks):
        return None
    shifts_in, breaks_in = defaultdict(list), defaultdict(list)
    for shift in shifts:
        shifts_in[shift.scope].append(shift)
    for period in breaks:
        start, end = period.times(calendar)
        if end > (start := max(start, Fraction(0))):
            breaks_in[period.scope].append((start, end))
    rotas: dict[Rota, int] = {}

    @cache
    def number(scopes: tuple[Scope, ...]) -> int:
        worked = _shifts_followed([shifts_in[scope] for scope in scopes if scope in shifts_in])
        own = {period for scope in scopes for period in breaks_in.get(scope, ())}
        since = Fraction(0)
        if any(shift.is_dated for shift in worked):
            closed, since, worked = dated_hours(worked, calendar)
            own.update(closed)
        weekly = _closed_weekly(worked)
        rota = Rota(weekly, calendar if weekly else Calendar(), tuple(sorted(own)), since)
        return rotas.setdefault(rota, len(rotas))

    def scopes(factory: str, machine: str) -> tuple[Scope, ...]:
        by_precedence = Scope(factory, machine), Scope(None, machine), Scope(factory), Scope()
        return tuple(scope for scope in by_precedence if scope in shifts_in or scope in breaks_in)

    index = [[number(scopes(f, machine)) for machine in names["machine"]] for f in names["factory"]]
    closing = any(rota.weekly or rota.breaks for rota in rotas)
    return Rotas(tuple(rotas), np.array(index, np.int64)) if closing else None


@dataclass(frozen=True, eq=False)
class WorkingHours:
    """All machines' hours, worked out as far as any line can reach."""

    rotas: Rotas
    distinct: tuple[MachineHours, ...]  # for each rota
    longest: int  # no line ends later

    @staticmethod
    def covering(
        rotas: Rotas, tick: Fraction, begin: int, loads: IntArray, least: int
    ) -> "WorkingHours":
        """Work them out for lines that can begin by then, with these loads [factory, machine].

        No line takes longer than if each machine did all its work before the next began. They are
        worked out to the tick `least` in any case.
        """
        until = max(begin + int(loads.sum(axis=1).max()), least) + 1
        while True:
            if until > limits.MAX_SCALED_VALUE:
                raise too_many_digits()
            _require_few_periods(rotas.distinct, until * tick)
            distinct = tuple(rota.hours(tick, until) for rota in rotas.distinct)
            ends = np.full(len(loads), begin)
            for machine, index in enumerate(rotas.numbers.T):
                for hours, here in _grouped(distinct, index):
                    ends[here] = hours.after(ends[here], loads[here, machine])
            if (longest := int(ends.max())) < until:
                return WorkingHours(rotas, distinct, longest)
            until = longest + longest // 2 + 1

    def of(self, factory: int, machine: int) -> MachineHours:
        hours: MachineHours = self.distinct[self.rotas.numbers[factory, machine]]
        return hours

    @cached_property
    def in_any_factory(self) -> tuple[MachineHours, ...]:
        machines = range(self.rotas.numbers.shape[1])
        return tuple(open_in_any(hours for hours, _ in self.by_factory(i)) for i in machines)

    def by_factory(self, machine: int) -> Iterator[tuple[MachineHours, BoolArray]]:
        """Yield each of the hours that a machine has, with the factories in which it has them."""
        return _grouped(self.distinct, self.rotas.numbers[:, machine])

    def facts(self) -> tuple[object, ...]:
        """Return all that they depend on, as plain values. Studies store a digest of its text."""
        rotas = []
        for rota in self.rotas.distinct:
            dated = f" {rota.since}" if rota.since else ""
            rotas.append((rota.weekly, tuple(map(str, rota.calendar)), f"{rota.breaks}{dated}"))
        return tuple(rotas), tuple(self.rotas.numbers.ravel().tolist())


def _grouped(
    distinct: Sequence[MachineHours], index: IntArray
) -> Iterator[tuple[MachineHours, BoolArray]]:
    for number in sorted(set(index.tolist())):
        yield distinct[number], index == number
