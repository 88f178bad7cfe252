"""Rows that sum up the jobs, whatever they are called, and the rows that follow them."""

from typing import NamedTuple

from dfsp.io.tables.cells.contents import is_blank, is_time, rough
from dfsp.io.tables.cells.vocabulary import TIMES
from dfsp.io.tables.grid import Finding
from dfsp.io.tables.guessing.notices import doubt
from dfsp.io.tables.guessing.roles import evidence
from dfsp.io.tables.guessing.roles.row_numbers import NO_JOB, QUALIFIERS, TOTALS, RowNumbers
from dfsp.io.tables.layout import Role

_MOST_CLOSING_ROWS = 12
_FIRST_ROWS = 30  # beyond these, a zero on the first machine is no sign of a total
_LAST_ROWS = 3  # these are always tested in full
_WORTH_A_NOTICE = 0.01  # a sum that is less likely than this, but too likely to act on


class Summed(NamedTuple):
    """The sets of rows that a row may be the total of."""

    section: list[int]  # the jobs since the last total
    above: list[int]
    below: list[int]  # only for a row above all the jobs
    with_ignored: list[int]  # a total knows nothing of --ignore
    shown: list[int]  # and that of a filtered list leaves out its hidden rows


def assign_totals(table: RowNumbers) -> None:
    grid, free = table.grid, table.grid.rows_of(None)
    ignored = [at for at, row in enumerate(grid.rows) if row.by_option]
    filtered = any(row.hidden for row in grid.rows)
    jobs: list[int] = []
    # The full test takes a pass over the jobs, so the first machine's times serve as a quick one.
    section_start, section_sum, whole_sum, largest = 0, 0.0, 0.0, 0.0
    for at in free:
        value, said = rough(grid.cells[at][table.machines[0]]), table.said[at]
        named = said.has(*TOTALS, "statistic", "minutes")
        near = any(evidence.is_near(value, of, len(jobs)) for of in (section_sum, whole_sum))
        worth_a_look = (
            at in (free[0], *free[-_LAST_ROWS:])
            or (named and not (said.unknown or said.numbered))
            or ((near or named) and value >= largest and (value or len(jobs) < _FIRST_ROWS))
        )
        if worth_a_look and _may_be_total(table, at, last=at == free[-1]):
            summed = Summed(
                section=jobs[section_start:],
                above=jobs,
                below=[] if jobs else [row for row in free if row > at and _is_plain(table, row)],
                with_ignored=[*jobs, *(row for row in ignored if row < at)] if ignored else [],
                shown=[row for row in jobs if not grid.rows[row].hidden] if filtered else [],
            )
            if finding := _as_total(table, at, summed):
                grid.rows[at].assign(*finding)
                section_start, section_sum, largest = len(jobs), 0, 0
                continue
            if at in (free[0], free[-1]) and (finding := _by_size(table, at, summed)):
                grid.rows[at].assign(*finding)
        jobs.append(at)
        section_sum, whole_sum = section_sum + value, whole_sum + value
        largest = max(largest, value)
    _judge_rows_after_the_total(table)


def _is_plain(table: RowNumbers, at: int) -> bool:
    return not table.said[at].has(*TOTALS, "statistic")


def _may_be_total(table: RowNumbers, at: int, last: bool) -> bool:
    if not table.named:
        return last
    return not table.grid.rows[at].in_series or table.said[at].has(*TOTALS)


def _as_total(table: RowNumbers, at: int, summed: Summed) -> Finding | None:
    if not (summed.above or summed.below):
        return None
    row, said, values = table.grid.rows[at], table.said[at], table.values(at)
    hinted = said.has(*TOTALS) or said.only(*TIMES) or (table.named and not row.label)
    enough = 1 if hinted else evidence.LIKELY if table.named else evidence.CERTAIN
    chance = 1.0
    for rows in filter(None, summed):
        first = next(table.by_machine(rows))
        statistic = said.has("statistic") or said.only("minutes")  # "Min" is no unit here
        averaged = abs(values[0] - sum(first) / len(first)) < 0.06
        if not (statistic or averaged or evidence.may_be_sum(values[0], first)):
            continue
        parts = list(table.by_machine(rows))
        chance = min(chance, evidence.chance_of_sums(values, parts))
        if chance < enough and (len(rows) > 1 or said.has(*TOTALS)):
            return Role.TOTAL, "it is the sum of the jobs"
        if statistic and evidence.is_statistic(values, parts):
            return Role.TOTAL, "it sums up the jobs"
        if table.named and evidence.chance_of_means(values, parts) < evidence.CERTAIN:
            return Role.TOTAL, "it is the mean of the jobs"
    if chance < _WORTH_A_NOTICE:
        doubt(row, Role.JOB, "it is the sum of other rows", table.hints)
    return _by_label(table, at, summed)


def _by_label(table: RowNumbers, at: int, summed: Summed) -> Finding | None:
    """A total may be out of date, or count quantities. Even so it is above every job."""
    said, parts = table.said[at], table.by_machine(summed.above or summed.below)
    above_all = all(v >= max(some) for v, some in zip(table.values(at), parts, strict=True) if v)
    if said.only(*TOTALS, "statistic", beside=QUALIFIERS | {"capacity", "cost"}):
        qualified = said.has("subtotal") or (said.has("total") and len(said.senses) > 1)
        if above_all or qualified or not all(map(is_time, table.cells(at))):
            return Role.TOTAL, "its label says so"
        if summed.above or said.has("total"):
            return Role.UNCLEAR, "it is named like a total, but its numbers are none"
        doubt(table.grid.rows[at], Role.JOB, "its name has another meaning too", table.hints)
    elif said.has(*TOTALS) and above_all:
        return Role.UNCLEAR, "it is named like a total, but is not the sum of the jobs"
    return None


def _by_size(table: RowNumbers, at: int, summed: Summed) -> Finding | None:
    values, others = table.values(at), table.typical_times(at)
    after_a_total = summed.above and not summed.section
    if after_a_total or not table.named or len(values) < 2 or len(others) <= 2 * len(values):
        return None
    ratio = evidence.size_ratio(values, others)
    larger = ratio >= 5 and evidence.chance_of_larger(values, others) < evidence.CERTAIN
    if larger and len(set(values)) == 1:
        return Role.UNCLEAR, "it has one large number throughout, like a capacity"
    shares = 0 < min(values) < max(values) < 1
    if shares and ratio <= 1 / 8 and min(filter(None, others), default=0) > 1:
        return Role.UNCLEAR, "its numbers are all below 1, like shares"
    if not 1 / 5 < ratio < 5:
        doubt(table.grid.rows[at], Role.JOB, "its numbers are unlike the others'", table.hints)
    return None


def _judge_rows_after_the_total(table: RowNumbers) -> None:
    grid, free = table.grid, table.grid.rows_of(None)
    total = max((at for at in grid.rows_of(Role.TOTAL) if free and at > free[0]), default=None)
    if total is None:
        return
    said, after = table.said[total], [at for at in free if at > total]
    partial = said.has("subtotal", "period") or (said.has("total") and said.unknown)
    if partial or said.numbered or not grid.rows[total].label or len(after) > _MOST_CLOSING_ROWS:
        return
    for at in (at for at in after if not grid.rows[at].in_series):
        sparse = 2 * sum(map(is_blank, table.cells(at))) > len(table.machines)
        unlike = evidence.is_unlike(table.values(at), table.typical_times(at, before=total))
        if sparse or unlike or table.said[at].has(*NO_JOB, "minutes"):
            grid.rows[at].assign(Role.OTHER, "it stands after the total, and is unlike a job")
        else:
            grid.rows[at].assign(Role.UNCLEAR, "it is like a job, but stands after the total")
