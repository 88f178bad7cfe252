"""Which of the columns that their headings leave open are machines.

Each rule compares one column with the others, and returns a finding or `None`. The first finding
holds. A column that no rule speaks against is a machine.
"""

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import is_blank, is_time, rough
from dfsp.io.tables.cells.vocabulary import TIMES, words
from dfsp.io.tables.grid import Finding, Grid
from dfsp.io.tables.guessing.notices import doubt
from dfsp.io.tables.guessing.roles import evidence
from dfsp.io.tables.guessing.roles.column_numbers import ColumnNumbers, as_codes, as_total
from dfsp.io.tables.guessing.roles.headings import (
    LOOSE_SENSES,
    ROLE_OF_SENSE,
    heads_times,
    telling_sense,
)
from dfsp.io.tables.layout import Role

_SUSPICIOUS_RATIO = 4  # of a column's size to that of the machines, where some have known names
_CONFLICTING_RATIO = 8  # the same, where no name is known
_MOST_CLASSES = 5  # priorities, lines and shifts are seldom numbered higher


def assign_columns(grid: Grid, jobs: list[int], hints: Hints) -> None:
    table = ColumnNumbers(grid, jobs, hints)
    rules = [as_codes, as_total]
    if grid.header:
        rules += [_as_times, _by_mixed_heading, _by_bare_heading, _by_size, _by_position]
    for rule in rules:
        for at in grid.columns_of(None):
            if grid.columns[at].role is None and (finding := rule(table, at)):
                grid.columns[at].assign(*finding)
    undecided = grid.columns_of(None)
    for at in undecided if grid.header else []:
        _mention_doubts(table, at)
    for at in undecided:
        grid.columns[at].assign(Role.MACHINE, "it holds times, and nothing speaks against it")
    _question_sums_among_machines(table)
    _question_machines_after_a_gap(table)
    _question_other_data_among_machines(table)


def _as_times(table: ColumnNumbers, at: int) -> Finding | None:
    """Once it is known to be no total, a column that is said to hold times is a machine."""
    column = table.grid.columns[at]
    said = column.meaning
    if said.only(*TIMES) or (telling_sense(said) and not (said.doubtful and column.above)):
        return None
    if heads_times(column.above):
        return Role.MACHINE, f"it stands under {column.above!r:.40}"
    return (Role.MACHINE, "its heading speaks of time") if column.meaning.has(*TIMES) else None


def _by_mixed_heading(table: ColumnNumbers, at: int) -> Finding | None:
    """Judge headings of which only a part is known, such as "Date coding" or "Pallet qty"."""
    column = table.grid.columns[at]
    said, sense = column.meaning, telling_sense(column.meaning)
    if sense is None or (sense == "job" and said.doubtful):
        return None
    role, inside, ratio = ROLE_OF_SENSE[sense], table.is_inside(at), table.size_ratio(at)
    alike = 1 / 3 < ratio < 3
    topic = "other data" if role is Role.OTHER else f"a {role}"
    conflict = Role.UNCLEAR, f"its heading may mean {topic}, but also a machine"
    data = role, f"its heading speaks of {topic}"
    work = Role.MACHINE, "its heading names a kind of work"
    if said.doubtful and sense == "end":  # "Finish" is a stage, unless it is far too long
        return conflict if ratio >= _SUSPICIOUS_RATIO else work
    if said.doubtful and said.only("capacity") and alike:  # and so is "Load"
        return work
    machines = (table.grid.columns[known].label for known in table.machines())
    if said.has("process") and any(label in column.label for label in machines):
        return data  # as "Saw cost" is beside "Saw"
    if sense in LOOSE_SENSES or said.doubtful:
        if said.has("process"):
            return work if 1 / 6 < ratio < 6 else conflict
        if inside and alike:
            return Role.MACHINE, "it stands among the machines, with numbers like theirs"
        bare = said.doubtful and len(said.senses) == 1  # as "Transport" is
        return conflict if alike or bare or role in (Role.RELEASE, Role.SETUP) else data
    if not alike:
        return data
    if said.senses[-1] == "process" and (inside or sense in ("id", "measure")):
        return work  # as "Size grading" is
    about_jobs = sense in ("quantity", "due", "priority", "cost")
    return data if about_jobs and not (inside or said.has("process")) else conflict


def _by_bare_heading(table: ColumnNumbers, at: int) -> Finding | None:
    column = table.grid.columns[at]
    if not table.is_inside(at) and all(map(is_blank, table.grid.column(at))):
        return Role.OTHER, "it is empty"
    if not column.label and at == 0:
        return Role.OTHER, "it has no heading"
    if column.meaning.only(*TIMES) and table.rivals(at) and len(column.label) > 1:
        return Role.UNCLEAR, "its heading may mean a total, or times beside those of machines"
    data = table.grid.columns_of(Role.OTHER, Role.QUANTITY)
    if column.meaning.unknown and not table.rivals(at) and len(data) > 1:
        return Role.UNCLEAR, "nothing shows that it holds times, and no other column does"
    return None


def _by_size(table: ColumnNumbers, at: int) -> Finding | None:
    """A slow oven is as large as a quantity, so size alone never decides. It only objects."""
    known, ratio, values = table.machines(), table.size_ratio(at), table.values[at]
    if table.is_between_machines(at) or not table.grid.columns[at].label:
        return None
    limit = _SUSPICIOUS_RATIO if known else _CONFLICTING_RATIO
    if known and set(values) == {0, 1} and max(table.typical_times(at)) > 3 and len(values) > 2:
        return Role.UNCLEAR, "it has only 0 and 1, like a flag"
    # Under our own corner, with no known name to compare with, it only gets a notice.
    plain = table.grid.columns[0].label == "Job" and not known
    if (
        ratio >= limit
        and table.is_larger(at)
        and (known or len(table.rivals(at)) > 1)
        and not plain
    ):
        return Role.UNCLEAR, f"its numbers are {ratio:.0f} times those of the machines"
    classes = set(values) <= set(range(1, _MOST_CLASSES + 1)) and len(set(values)) < len(values)
    if classes and len(known) > 1 and at < known[0] and ratio <= 1 / _SUSPICIOUS_RATIO:
        chance = evidence.chance_of_larger(table.typical_times(at), values)
        if chance < 10 * evidence.LIKELY:
            return Role.UNCLEAR, "its few small numbers look like classes, such as priorities"
    return None


def _by_position(table: ColumnNumbers, at: int) -> Finding | None:
    """Judge a column that stands outside the machines whose names are known."""
    columns, known = table.grid.columns, table.machines()
    if len(known) < 2 or table.is_between_machines(at) or not columns[at].label:
        return None
    if columns[at].above and all(heads_times(columns[c].above) for c in known):
        return Role.OTHER, "it does not stand under the heading of the times"
    if any(column.role is Role.TOTAL for column in columns[known[-1] : at]):
        return Role.OTHER, "it stands after the total"
    if all(columns[c].meaning.names_machine for c in known):
        if not 0.4 < table.size_ratio(at) < 2.5:
            return Role.OTHER, "the machines are numbered, and its numbers are unlike theirs"
        undecided = table.grid.columns_of(None)
        if not undecided[0] < known[0] < undecided[-1]:
            return Role.UNCLEAR, "its numbers are like times, but the machines are numbered"
    between = columns[at + 1 : known[0]] if at < known[0] else columns[known[-1] + 1 : at]
    if any(column.role not in (None, Role.MACHINE, Role.UNCLEAR) for column in between):
        return Role.UNCLEAR, "other data parts it from the machines"
    return None


def _mention_doubts(table: ColumnNumbers, at: int) -> None:
    column, ratio = table.grid.columns[at], table.size_ratio(at)
    smaller = ratio <= 1 / _SUSPICIOUS_RATIO and len(table.jobs) > 2 and not table.is_inside(at)
    if smaller or (ratio >= 3 and table.is_larger(at)):
        doubt(column, Role.MACHINE, "its numbers are unlike the others'", table.hints)
    elif evidence.chance_of_ranks(table.values[at], table.typical_times(at)) < 0.01:
        doubt(column, Role.MACHINE, "it might number the jobs", table.hints)
    elif table.machines() and not table.is_between_machines(at):
        doubt(column, Role.MACHINE, "its heading is not a known one", table.hints)


def _question_sums_among_machines(table: ColumnNumbers) -> None:
    """A heading such as "Machining time" may well be that of a total."""
    parts: list[int] = []
    for at in table.machines():
        column = table.grid.columns[at]
        named = column.label and not (column.by_option or column.in_series)
        enough = evidence.LIKELY if column.meaning.has(*TIMES) else evidence.CERTAIN / 10
        if named and table.chance_of_sum(at, parts) < enough:
            column.assign(Role.TOTAL, "it is the sum of the machines before it")
            parts = []
        else:
            parts.append(at)


def _question_machines_after_a_gap(table: ColumnNumbers) -> None:
    """Beyond a blank column may stand a table of results, with headings of its own."""
    columns, machines = table.grid.columns, table.machines()
    for cut in range(2, len(machines) - 1):
        at = machines[cut]
        if columns[at].number > columns[at - 1].number + 1 and not columns[at].by_option:
            left, right = table.pooled(machines[:cut]), table.pooled(machines[cut:])
            if evidence.is_unlike(right, left, 2.5):
                reason = "a blank column parts it from the machines, and its numbers differ"
                for beyond in machines[cut:]:
                    columns[beyond].assign(Role.UNCLEAR, reason)
                return


def _question_other_data_among_machines(table: ColumnNumbers) -> None:
    """A machine's name may mean something else in another language, or its times be spoilt."""
    for at in table.grid.columns_of(Role.OTHER, Role.FAMILY):
        column, cells = table.grid.columns[at], table.grid.column(at, table.jobs)
        settled = column.by_option or column.hidden or column.above
        if settled or len(words(column.label)) != 1 or not table.is_inside(at):
            continue
        alike = not evidence.is_unlike(list(map(rough, cells)), table.typical_times(at), 2)
        if column.meaning.only("process"):
            column.assign(Role.UNCLEAR, f"it stands among the machines, but {column.reason}")
        elif alike and all(map(is_time, cells)):
            reason = "its heading means other data, but it is like the machines around it"
            column.assign(Role.UNCLEAR, reason)
