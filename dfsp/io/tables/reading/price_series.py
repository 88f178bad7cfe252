"""A series of prices in a table: the moment of each row, on the instance's own clock."""

from collections import Counter
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import Any, NamedTuple

from dfsp.core.dates import date_text, read_timezone
from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, zone_question
from dfsp.io.tables.cells import dates, zones
from dfsp.io.tables.cells.contents import CLOCK, unsigned
from dfsp.io.tables.cells.spans import is_dated
from dfsp.io.tables.cells.units import is_amount
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.fields import Columns, Field
from dfsp.io.tables.reading.price_clocks import shown_in
from dfsp.io.tables.reading.scale import Scale

_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)
_REGULAR = 0.8  # the share of equal steps from which a longer one is taken for a gap


class _Price(NamedTuple):
    """Its moments are dates, or numbers in the instance's unit."""

    begin: Any
    end: Any  # if the row says
    price: Any  # `None` for a blank
    row: int


def dates_column(column: Columns) -> Field | None:
    """That of a series. With no column of moments, a title has the day, or only ends are given."""
    titled = (
        one for role, one in column.items() if role in (Role.STEP, Role.CLOCK) and one.line.of
    )
    ends = column.get(Role.END)
    if column.keys() & {Role.BEGIN, Role.HOURS} or not (ends and any(map(is_dated, ends.texts))):
        ends = None
    return column.get(Role.MOMENT) or next(titled, ends)


def dated_rows(field: Field) -> set[int]:
    """Return the rows whose moments are no times from the start."""
    texts = (dates.spelt_out(text, field.line.unit) for text in field.texts)
    timed = [
        field.line.role is Role.MOMENT
        and (not text or is_amount(text) or CLOCK.fullmatch(unsigned(text)))
        for text in texts
    ]
    return {at for at, is_time in enumerate(timed) if not is_time}


def read_series(
    field: Field, column: Columns, prices: dict[int, Any], scale: Scale, own_file: bool
) -> list[list[Any]]:
    """`field` has the dates, and `prices` are by row. A last pair may say where they end."""
    hints, calendar_rows = scale.hints, dated_rows(field)
    dated = {at: price for at, price in prices.items() if at in calendar_rows}
    numbered = {at: price for at, price in prices.items() if at not in calendar_rows}
    found = _numbered(column, numbered, scale) if numbered else []
    found += _dated(field, column, dated, hints, own_file) if dated else []
    if dated and numbered:  # only the instance can check their order
        found.sort(key=lambda one: one.row)
        return [[_stated(one.begin, hints), one.price] for one in found]
    found = _in_order(found, field, hints)
    if not (given := [one for one in found if one.price is not None]):
        raise field.fault("no row has a price")
    steps = Counter(after.begin - one.begin for one, after in pairwise(found)).most_common(1)
    step = next((step for step, count in steps if count >= _REGULAR * (len(found) - 1) > 4), None)
    _announce_gaps(given, found, step, field, hints)
    last = given[-1]
    end = next((one.begin for one in found if one.begin > last.begin), last.end)
    if end is None and own_file and len(given) > 1:
        end = last.begin + (step or last.begin - given[-2].begin)
    pairs = [(one.begin, one.price) for one in given] + [(end, None)] * (end is not None)
    return [[_stated(moment, hints), price] for moment, price in pairs]


def _numbered(column: Columns, prices: dict[int, Any], scale: Scale) -> list[_Price]:
    def times(field: Field) -> list[Any]:
        others = set(field.given) - prices.keys()
        return field.without(others).signed(scale.durations)

    field = column[Role.MOMENT]
    begins = times(field)
    ends = times(column[Role.END]) if Role.END in column else [None] * len(begins)
    if missing := [at for at in prices if begins[at] is None]:
        raise InputError(f"{field.place(missing[0])}: the moment is missing")
    return [_Price(begins[at], ends[at], price, at) for at, price in prices.items()]


def _dated(
    field: Field, column: Columns, prices: dict[int, Any], hints: Hints, own_file: bool
) -> list[_Price]:
    """Return them with the offsets of their clocks, so that they compare as real moments."""
    shown = shown_in(field, column, prices, hints)
    begins = [one.begin for one in shown.values()]
    named = next((one.zone for one in shown.values() if one.zone), field.grid.frame.zone)
    zone = zones.zone_named(named) or read_timezone(hints.timezone)
    zone = zone or (None if Role.STEP in column else _zone_that_repeats(begins))
    # Days such as "1 to 31 March" include the last, unless the next row begins on it.
    whole_days = not any(begin.hour or begin.minute for begin in begins)
    whole_days &= set(begins).isdisjoint(one.end.at for one in shown.values() if one.end)
    newest_first = begins[0].replace(tzinfo=None) > begins[-1].replace(tzinfo=None)
    found, skipped, seen = list[_Price](), list[_Price](), set[tuple[datetime, timedelta]]()
    for at in reversed(shown) if newest_first else shown:
        clock, last, _, later, long = shown[at]
        begin, end = _real(clock, zone, again=(clock, later) in seen) + later, None
        seen.add((clock, later))
        if long:
            end = begin + long
        elif last:
            ends = (_real(last.end if whole_days else last.at, zone, again=a) for a in (0, 1))
            end = min((end for end in ends if end > begin), default=None)
        is_skipped = not clock.tzinfo and _real(clock, zone, again=True) < _real(clock, zone)
        (skipped if is_skipped else found).append(_Price(begin, end, prices[at], at))
    taken = {one.begin for one in found}
    found += (one for one in skipped if one.begin not in taken and one.price is not None)
    for one in [one for one in skipped if one.begin in taken and one.price is not None][:1]:
        hints.notices.append(f"{field.place(one.row)}: left out, as the clocks skip this time")
    offsets = any(begin.tzinfo for begin in begins)
    if not hints.timezone:
        return _on_own_clocks(found, field, bool(zone or offsets), hints)
    if own_file and not (named or offsets):
        hints.notices.append(
            "its moments name no time zone that dfsp knows, so they were read on the clocks of "
            f"{hints.timezone}; name another as in --as tariff=CET or --as tariff=UTC-5"
        )
    return found


def _real(clock: datetime, zone: tzinfo | None, *, again: int = 0) -> datetime:
    """A time that comes `again` is after the clocks went back."""
    ahead = clock.replace(tzinfo=clock.tzinfo or zone or UTC, fold=again).utcoffset()
    return clock.replace(tzinfo=timezone(ahead or timedelta()))


def _zone_that_repeats(clocks: list[datetime]) -> tzinfo | None:
    """Where nothing names a zone, a day of 25 hours still shows that the clocks went back."""
    twice = [clock for clock, count in Counter(clocks).items() if count > 1]
    for zone in map(read_timezone, zones.COMMON if twice else ()):
        if all(_real(clock, zone, again=True) > _real(clock, zone) for clock in twice):
            return zone
    return None


def _on_own_clocks(found: list[_Price], field: Field, zoned: bool, hints: Hints) -> list[_Price]:
    """With no zone, the instance's clocks are those of the table as they stand at the start."""
    before = (one.begin for one in found if one.begin.replace(tzinfo=None) <= hints.start_date)
    fixed = max(before, default=min(one.begin for one in found)).tzinfo
    if zoned and fixed and not fixed.utcoffset(None):
        raise zone_question(field.grid.sheet.at(field.line), "its moments are in UTC")
    if zoned:
        changing = any(one.begin.tzinfo != fixed for one in found)
        hints.notices.append(
            field.grid.sheet.at(
                f"the plant has no time zone, so its clocks were taken to be the prices', {fixed}"
                + ", and to stay so when those change" * changing
                + "; give the plant's own with --timezone"
            )
        )

    def shown(moment: datetime | None) -> datetime | None:
        return moment and moment.astimezone(fixed).replace(tzinfo=None)

    return [one._replace(begin=shown(one.begin), end=shown(one.end)) for one in found]


def _stated(moment: Any, hints: Hints) -> Any:
    """Only the second pass through an hour that the clocks repeat needs its offset."""
    if not (isinstance(moment, datetime) and moment.tzinfo):
        return moment
    moment = moment.astimezone(read_timezone(hints.timezone))
    return moment.replace(tzinfo=timezone(moment.utcoffset()) if moment.fold else None, fold=0)


def _text(moment: Any, hints: Hints) -> str:
    moment = _stated(moment, hints)
    return date_text(moment) if isinstance(moment, datetime) else f"{float(moment):.10g}"


def _in_order(found: list[_Price], field: Field, hints: Hints) -> list[_Price]:
    """The same row may come twice, as where two downloads were joined."""
    kept: list[_Price] = []
    for one in sorted(found, key=lambda one: (one.begin, one.price is None)):
        last = kept[-1] if kept else None
        # An end in the hour that the clocks repeat may look an hour late.
        slack = _HOUR if isinstance(one.begin, datetime) else 0
        if not last or (one.begin > last.begin and not (last.end and last.end > one.begin + slack)):
            kept.append(one)
        elif one.price not in (None, last.price):
            remedy = _parted_by(field, one.row, last.row)
            if slack and not (remedy or hints.timezone):
                remedy = "; if the clocks go back then, give --timezone"
            raise InputError(
                f"{field.place(one.row)}: {_text(one.begin, hints)} has another price in "
                f"{field.grid.rows[field.rows[last.row]].place}; keep one{remedy}"
            )
    return kept


def _parted_by(field: Field, one: int, other: int) -> str:
    """A download may list several markets, one under the other."""
    grid, rows = field.grid, [field.rows[one], field.rows[other]]
    for at in grid.columns_of(Role.OTHER):
        own, others = grid.column(at, rows)
        if own != others and not (is_amount(own) or is_dated(own)):
            return f" of {others!r:.40} and {own!r:.40} in {grid.columns[at]}"
    return ""


def _announce_gaps(
    given: list[_Price], found: list[_Price], step: Any, field: Field, hints: Hints
) -> None:
    following = {one.begin: after.begin for one, after in pairwise(found)}
    gaps = []
    for one, after in pairwise(given):
        # A day may have 25 hours.
        late = _HOUR if isinstance(step, timedelta) and step >= _DAY else step and step * 0
        regular = one.begin + step if step and after.begin > one.begin + step + late else None
        if (end := min(one.end or regular or after.begin, following[one.begin])) < after.begin:
            gaps.append((end, after))
    for end, after in gaps[:1]:
        more = f", and in {len(gaps) - 1} more gaps" * (len(gaps) > 1)
        hints.notices.append(
            f"{field.place(after.row)}: there is no price from {_text(end, hints)} to "
            f"{_text(after.begin, hints)}{more}, so the one before holds"
        )
