"""Which columns of a table of energy prices say when each holds."""

from collections.abc import Iterator
from datetime import timedelta

from dfsp.core.errors import InputError
from dfsp.io.questions import Answer, saying
from dfsp.io.starts import days_in
from dfsp.io.tables.cells import dates, weeks
from dfsp.io.tables.cells.contents import is_number, rough
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.spans import clock_in, is_clock, is_dated, part_length, span_in
from dfsp.io.tables.cells.units import is_amount, unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, says, says_just
from dfsp.io.tables.cells.zones import zone_in, zone_named
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing.hours import edge_of
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.layout import OF_PRICE_DATES, OF_PRICE_TIMES, OF_WEEKS, Role

_FEW = 12
_NUMBERS_AS_DATES = ("unix time", "yyyymmdd", "day numbers")
_HOURS_IN_DAY = 24


def speaks_of_money(line: Line) -> bool:
    return names_money(line) or line.meaning.has("cost")


def names_money(line: Line) -> bool:
    """Unlike "Energy (MWh)", which may be a cost or an amount."""
    unit = unit_in(line.heading)
    return says(line.label, "price") or bool(unit.currency or unit.money)


def speaks_of_energy(line: Line) -> bool:
    return bool(unit_in(line.heading).keeping("energy", "power"))


def numeric_columns(grid: Grid) -> list[Line]:
    free = (line for line in grid.lines_of(None) if not line.hidden)
    return [line for line in free if any(map(is_amount, grid.values(line)))]


def _filled(grid: Grid, *roles: Role) -> list[Line]:
    return [line for line in grid.lines_of(*roles) if grid.values(line)]


def assign_times(grid: Grid) -> None:
    for line in grid.lines_of(None):
        if role := _role(line, grid.values(line)):
            line.assign(role, "its heading or its cells say so")
    for line in _filled(grid, Role.STEP) if _filled(grid, Role.BEGIN) else []:
        if edge_of(line.label) is Role.END and not line.by_option:
            line.role = Role.END
    numeric = [] if _filled(grid, *OF_PRICE_TIMES) else numeric_columns(grid)
    if len(numeric) > 1 and not speaks_of_money(numeric[0]):
        numeric[0].assign(Role.MOMENT, "it is the first column of numbers")
    count = len(grid.rows_of(Role.ENTRY, None))
    if full := [line for line in _filled(grid, Role.MOMENT) if len(grid.values(line)) == count]:
        _keep_one_moment(grid, full)


def _role(line: Line, cells: list[str]) -> Role | None:
    label, few, edge = line.label, cells[:_FEW], edge_of(line.label)
    ending = edge is Role.END or says(label, "ending")
    numeric = bool(few) and all(map(is_amount, few))
    if says(label, "holiday"):
        return Role.HOLIDAYS
    if role_of(label) is Role.FACTORY:
        return Role.FACTORY
    if 2 * sum(map(is_amount, few)) >= len(few) and (
        speaks_of_money(line) or speaks_of_energy(line)
    ):
        return None
    for style in (
        _NUMBERS_AS_DATES if numeric and (edge or says(label, "date", "clock", "moment")) else ()
    ):
        if all(dates.spelt_out(cell, style) != cell for cell in few):
            line.unit = line.unit or style
            return Role.END if ending else Role.MOMENT
    if says_just(label, "moment") or 2 * sum(map(is_dated, few)) > len(few):
        return Role.END if ending else Role.MOMENT
    if says(label, "months"):
        return Role.MONTHS
    counts = not label or says(label, "hour", "band") or line.meaning.has("period")
    if counts and edge is not Role.BEGIN and part_length(cells):
        return Role.STEP
    if any(map(weeks.has_hours, few)) and not edge:
        return Role.HOURS
    if ending or edge or 2 * sum(map(is_clock, few)) > len(few):
        return Role.END if ending else Role.BEGIN
    if says(label, "clock") or line.meaning.only(*TIMES - {"days"}):
        return Role.BEGIN
    if line.meaning.has("days") or says(label, "days", "weekdays"):
        return Role.DAYS
    if numeric:
        return None
    if 2 * sum(len(cell) > 2 and bool(weeks.weekdays(cell)) for cell in few) > len(few):
        return Role.DAYS
    return Role.PERIOD if says(label, "band", "tariff") or line.meaning.only("id") else None


def _keep_one_moment(grid: Grid, moments: list[Line]) -> None:
    """A column that names its zone is the surest. Beside it, weekdays or months add nothing."""

    def rank(line: Line) -> tuple[bool, ...]:
        first = dates.spelt_out(grid.values(line)[0], line.unit)
        return line.by_option, is_dated(first), bool(zone_in(line.heading)), ":" in first

    moment = max(moments, key=rank)
    cells = (dates.spelt_out(cell, moment.unit) for cell in grid.values(moment)[:SAMPLE])
    bare = all(is_dated(cell) and clock_in(cell) is None for cell in cells)
    clocks = _filled(grid, Role.BEGIN, Role.HOURS, Role.STEP)[:bare]
    zones = "", zone_in(moment.heading)
    ends = [line for line in _filled(grid, Role.END) if zone_in(line.heading) in zones][:1]
    for line in (o for o in _filled(grid, *OF_PRICE_TIMES, Role.PERIOD) if not o.by_option):
        if line in clocks and not ends and _ends_at_midnight(grid.values(line)):
            line.assign(Role.END, "it runs to 24:00, and not from 0:00")
        elif line in clocks and line.role is not Role.STEP:
            line.assign(Role.CLOCK, "it holds the time of day")
        elif line not in (moment, *clocks, *ends):
            line.set_aside(f"{moment} gives the moments")
    if not (ends or clocks or moment.by_option) and _are_ends(grid.values(moment)):
        moment.ask("its stamps run to midnight, and not from it", *_ends_or_begins(moment))


def _are_ends(cells: list[str]) -> bool:
    """Whether a day's first stamp is a step after midnight, and the last is on it."""
    if len(cells) < 3 or span_in(cells[0]).end:
        return False
    first, second, last = map(clock_in, (cells[0], cells[1], cells[-1]))
    return bool(first) and first is not None and second == 2 * first and not last


def _ends_or_begins(line: Line) -> tuple[Answer, Answer]:
    ends = saying("Each is the end of its price", line.name, Role.END)
    return ends, saying("Each is the start of its price", line.name, Role.MOMENT)


def _ends_at_midnight(cells: list[str]) -> bool:
    clocks = set(map(clock_in, set(cells)))
    return {timedelta(hours=1), timedelta(days=1)} <= clocks and timedelta(0) not in clocks


def settle_times(grid: Grid, titles: set[str], *, has_start: bool) -> None:
    """Decide what needs the whole table. `titles` are the dates that stand above it."""
    moments, ends = _filled(grid, Role.MOMENT), _filled(grid, Role.END)
    begins = _filled(grid, Role.BEGIN, Role.HOURS, Role.STEP)[:1]
    begun = moments or begins or _filled(grid, Role.CLOCK)
    if ends and not (begun or any(map(is_dated, grid.values(ends[0])))):
        cause = "it gives the end of each price; add a column of starts"
        raise InputError(grid.sheet.at(f"{ends[0]}: {cause}"))
    for line in [] if moments or grid.frame.across or _filled(grid, *OF_WEEKS) else begins:
        cells = [cell for one in (line, *ends) for cell in grid.values(one)]
        in_day = (ends or says(line.label, "hour")) and max(map(rough, cells)) <= _HOURS_IN_DAY
        if len(titles) == 1 and len(grid.rows) >= _HOURS_IN_DAY - 1:
            line.assign(Role.STEP if line.role is Role.STEP else Role.CLOCK, "a title has the day")
            line.of = line.of or min(titles)
        elif (
            line.role is Role.BEGIN
            and not (line.by_option or (in_day and has_start))
            and all(map(is_amount, cells))
        ):
            line.assign(Role.MOMENT, "it holds times from the start")
    dated = _filled(grid, *OF_PRICE_DATES)
    cells = [part for line in dated for cell in grid.values(line) for part in cell.split(", ")]
    spans = (span_in(cell)[:2] for cell in (*titles, *cells))
    days = {moment.partition(" ")[0] for span in spans for moment in span}
    order = dates.evident_order(days) or _order_of_a_run(days)
    for line in dated:
        counted = line.role in (Role.MOMENT, Role.END) and is_number(grid.values(line)[0])
        line.unit = line.unit or (unit_in(line.heading).time if counted else order)
    timed = _filled(grid, *OF_PRICE_TIMES)
    near = [*(line.heading for line in timed), *_zones_in_cells(grid), *grid.captions]
    grid.frame.zone = next(filter(None, map(zone_in, near)), "")


def _order_of_a_run(texts: set[str]) -> str:
    """Prices run from day to day, and only one order of day and month may show such a run."""
    orders = []
    for order in (dates.DAY_FIRST, dates.MONTH_FIRST):
        days = days_in(texts, order)
        if len(days) > 1 and days[-1] - days[0] <= timedelta(days=len(days)):
            orders.append(order)
    return orders[0] if len(orders) == 1 else ""


def _zones_in_cells(grid: Grid) -> Iterator[str]:
    """Yield the zone of a column that holds nothing else."""
    for line in grid.lines_of(None):
        cells = sorted(set(grid.values(line)))
        if not cells or any(zone_in(cell) != cell for cell in cells):
            continue
        if len(set(map(zone_named, cells))) == 1:
            line.assign(Role.ZONE, "its cells say so")
            yield cells[0]
        else:
            line.ask("it names several time zones; write each beside its moment", Role.OTHER)
