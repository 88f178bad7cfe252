"""Recognising a table with a row per operation, by its headings and the pattern of its rows."""

import re
from collections.abc import Iterator
from itertools import accumulate, groupby, permutations

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.questions import Answer, asking, together
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, Meaning, folded, meaning, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing.dates import mark_clocks
from dfsp.io.tables.guessing.roles import headings
from dfsp.io.tables.guessing.roles.totals import TOTALS
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.locating import carry_down

_MOST_COMPARED = 2000  # rows
_MOST_KEYS = 10  # columns
_FIELD_NAME = re.compile(r"\([A-Z_]{5,}\)$")  # a database's, after its heading
_OF_JOBS = (Role.QUANTITY, Role.DUE, Role.RELEASE, Role.PRIORITY, Role.SETUP)
_KEYS = (Role.JOB, Role.MACHINE, Role.STEP, Role.TIME)


def recognise_operations(grid: Grid, corrections: Corrections, hints: Hints) -> bool:
    """If each row is an operation, give the columns and the rows their roles."""
    told = {line: corrections.of_heading(grid.sheet, line.label) for line in grid.columns}
    if Role.TIME not in told.values():
        named = (line for line in told if told[line] is Role.MACHINE)
        holds_times = any(all(map(is_time, grid.values(line))) for line in named)
        if holds_times or hints.rows or any(line.meaning.names_machine for line in told):
            return False
    left_out = {folded(str(name)) for name in (*(hints.ignore or []), hints.quantity or "*")}
    labels = {
        line: told[line] or _own_part(line, grid)
        for line in told
        if told[line] in (None, *_KEYS) and left_out.isdisjoint((folded(line.label), line.place))
    }
    if not (roles := _find_keys(grid, labels)):
        return False
    for line, role in roles.items():
        line.assign(role, "its heading and its cells say so")
    grid.holds = Holds.OPERATIONS
    grid.name_rows(grid.columns_of(Role.JOB)[0])
    carry_down(grid)
    corrections.apply(grid)
    if any(line.role is not role for line, role in roles.items() if role is not Role.STEP):
        raise InputError("--ignore and --quantity cannot name the job, the machine or the time")
    mark_clocks(grid)
    headings.assign_by_heading(grid, list(range(min(SAMPLE, len(grid.rows)))))
    for line in grid.lines_of(None, Role.MACHINE, Role.OTHER):
        if line in roles or line.by_option or line.harmless:
            continue
        role = headings.role_of(_own_part(line, grid))
        if role in _OF_JOBS and not says(line.label, "bearing"):
            line.assign(role, "its heading says so")
        else:
            line.assign(Role.OTHER, "it is not the job, the machine or the time")
            line.harmless = any(_names_the_same(grid, line, key) for key in roles)
    _assign_rows(grid, *(grid.columns_of(role)[0] for role in (Role.MACHINE, Role.TIME)))
    return True


def _own_part(line: Line, grid: Grid) -> str:
    """A database puts its table's name before each heading, as in `Work Orders/Duration`."""
    table, mark, rest = re.split(r"([/_.]|$)", line.heading, maxsplit=1)
    shared = sum(other.label.startswith(table + mark) for other in grid.columns) > 2
    return rest if rest and shared and len(table) > 3 else line.heading


def _names_the_same(grid: Grid, line: Line, key: Line) -> bool:
    """Whether it is another name for the job or the machine, such as a name beside a code."""
    own, keys = _cells(grid, line), _cells(grid, key)
    named = line.meaning.has("machine", "step", "job", "id", "description")
    pairs = set(zip(keys, own, strict=True))
    return named and not says(line.label, "bearing") and len(pairs) == len({*own}) == len({*keys})


def _assign_rows(grid: Grid, machine: int, time: int) -> None:
    said = {name: meaning(name) for name in set(grid.column(machine))}
    totals = {name for name, one in said.items() if one.has(*TOTALS) and not one.has("process")}
    setups = {name for name, one in said.items() if one.certain and one.only("setup", beside=TIMES)}
    for row, cells in ((grid.rows[at], grid.cells[at]) for at in grid.rows_of(None)):
        name = cells[machine]
        if name in totals or (not name and any(meaning(cell).has(*TOTALS) for cell in cells)):
            row.assign(Role.TOTAL, "its label says so")
        elif name in setups:
            row.assign(Role.SETUP, "its machine's name says so")
        elif not name and not is_time(cells[time]):
            row.set_aside("it has no machine and no time")
        else:
            row.assign(Role.ENTRY, "it has a machine and a time")


def heads_operations(labels: list[str]) -> bool:
    """Whether a header has a machine or a step, a time, and something for them to be of."""
    said = list(map(meaning, labels))
    kinds = [kind for kind in ("machine", "step") if any(_heads(one, kind) for one in said)]
    keyed = any(map(_heads_jobs, labels)) or any(one.has("id", "route") for one in said)
    return bool(kinds) and keyed and any(map(_heads_time, labels))


def _heads(said: Meaning, sense: str) -> bool:
    return said.only(sense, beside=["id", "description"])


def _heads_jobs(label: str) -> bool:
    said = meaning(label)
    product = says(label, "product") and said.only("other", "job", beside=["id"])
    return product or said.only("job", "id", beside=["description"])


def _heads_time(label: str) -> bool:
    said, unit = meaning(_FIELD_NAME.sub("", label)), unit_in(label)
    plain = said.only(*TIMES, beside=["step", "machine", "process", "quantity", "job"])
    per_piece = bool(unit.time and unit.amount) and not said.has("setup", "capacity", "cost")
    return unit.speed or ((plain or per_piece) and not says(label, "bearing"))


def _cells(grid: Grid, line: Line) -> list[str]:
    return grid.column(grid.columns.index(line), range(min(len(grid.rows), _MOST_COMPARED)))


def _find_keys(grid: Grid, labels: dict[Line, str]) -> dict[Line, Role] | None:
    """Find the job, the machine, the time and the step. Unknown headings need a plain pattern."""
    said = {line: meaning(label) for line, label in labels.items()}
    cells = {line: _cells(grid, line) for line in labels}
    numeric = [line for line in labels if any(map(is_time, cells[line]))]
    counted = [line for line in numeric if all(map(is_time, filter(None, cells[line])))]
    jobs = [line for line in labels if _heads_jobs(labels[line])]
    places = [o for o in labels if _heads(said[o], "machine") or _heads(said[o], "step")]
    steps = [line for line in places if line in counted and said[line].has("step")]
    times = [line for line in numeric if labels[line] == Role.TIME]
    times = times or [line for line in numeric if _heads_time(labels[line])]
    others = [o for o in numeric if o not in (*jobs, *places, *times)]
    others = [
        o for o in others if not (headings.telling_sense(said[o]) or says(o.label, "bearing"))
    ]
    if sum(said[line].has("process") for line in (*others, *times)) > 1:
        return None

    def may_name(line: Line) -> bool:
        data = said[line].has("factory", "line", "quantity", "due", "cost", "setup", "family")
        return line not in times and not data and (line not in counted or bool(said[line].senses))

    def rank(pair: tuple[Line, Line]) -> tuple[object, ...]:
        """Of a work centre and its machines, the machines do the work. Names beat numbers."""
        job, machine = pair
        scattered = len(list(groupby(filter(None, cells[job])))) > len(set(cells[job]))
        doubtful = scattered and not said[job].has("job")
        by_job = not _are_visits(cells[job], cells[machine]), doubtful, job not in jobs
        by_machine = not said[machine].has("machine"), machine in counted, machine not in places
        finest = -len(set(cells[machine])), grid.columns.index(job)
        return *by_job, *by_machine, not said[job].has("job"), *finest

    pairs = [(job, place) for job in jobs for place in places]
    unheaded = permutations([line for line in labels if may_name(line)][:_MOST_KEYS], 2)
    pairs += (p for p in unheaded if p[0] not in places and _are_visits(*map(cells.__getitem__, p)))
    if not pairs:
        return None
    job, machine = min(pairs, key=rank)
    repeats = len(set(cells[job])) < len(cells[job])
    others = [line for line in others if line not in (job, machine)]
    if (others and not repeats) or not (times or len(others) == 1):
        return None
    if len(times) > 1:
        answers = [_as_the_time(line, times) for line in times]
        raise asking(listed([line.label for line in times]), "which holds the times?", *answers)
    roles = {job: Role.JOB, machine: Role.MACHINE, (times or others)[0]: Role.TIME}
    return dict.fromkeys(steps[:1], Role.STEP) | roles


def _are_visits(jobs: list[str], machines: list[str]) -> bool:
    """Whether each of several jobs visits several machines once, and most visit the same ones."""
    named: Iterator[str] = accumulate(jobs, lambda above, name: name or above)
    visits = [(job, at) for job, at in zip(named, machines, strict=True) if at]
    visits = [(job, at) for job, at in visits if not meaning(at).has(*TOTALS)]
    counts = len({job for job, _ in visits}), len({at for _, at in visits})
    dense = len(visits) >= max(4, 2 * counts[0] - 1, 0.6 * counts[0] * counts[1])
    return min(counts) > 1 and dense and len(set(visits)) == len(visits)


def _as_the_time(line: Line, rivals: list[Line]) -> Answer:
    roles = (one.answer(Role.TIME if one is line else Role.OTHER) for one in rivals)
    return together(f"{line.label!r:.40}; leave out the others", roles)
