"""Which of the columns that their headings leave open are machines."""

from collections.abc import Sequence
from statistics import median

from dfsp.io.tables.cells.contents import is_blank, rough
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, says
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing.roles.headings import ROLE_OF_SENSE, heads_times, telling_sense
from dfsp.io.tables.guessing.roles.totals import are_sums, size_ratio
from dfsp.io.tables.layout import Role

_OF_JOBS = (Role.QUANTITY, Role.DUE, Role.RELEASE, Role.PRIORITY, Role.SETUP)
_SUM = "its numbers are the sum of the others'"
_FAR_LARGER = 8
_MOST_COMPARED = 30  # columns

Values = dict[Line, list[float]]


def assign_columns(grid: Grid, jobs: list[int]) -> None:
    """`jobs` is a sample of the rows."""
    lines = grid.lines_of(None, Role.MACHINE)
    values = {line: list(map(rough, grid.column(grid.columns.index(line), jobs))) for line in lines}
    for line in grid.lines_of(None) if grid.header else []:
        _by_heading(grid, line, values)
    known = grid.columns_of(Role.MACHINE)
    others = grid.lines_of(Role.OTHER, Role.UNCLEAR, Role.QUANTITY)
    guessed = [line for line in (*others, *grid.lines_of(Role.MACHINE)) if not line.by_option]
    bare = all(line.harmless for line in guessed)
    for at in grid.columns_of(None):
        line = grid.columns[at]
        if bare or not line.label:
            line.assign(Role.MACHINE, "it holds times, and nothing speaks against it")
        elif known and known[0] < at < known[-1]:
            line.assign(Role.MACHINE, "it stands among the machines")
        elif _continues_times(grid, at, known):
            line.assign(Role.MACHINE, "it is like the machines beside it")
        elif _is_sum(values[line], [values[grid.columns[other]] for other in known]):
            line.ask(_SUM, Role.TOTAL, Role.MACHINE)
        else:
            line.ask(
                "dfsp does not know this heading", Role.MACHINE, *_roles_left(grid), Role.OTHER
            )
    _question_numbers(grid, values)


def _roles_left(grid: Grid) -> list[Role]:
    return [role for role in (Role.QUANTITY, Role.DUE, Role.PRIORITY) if not grid.lines_of(role)]


def _by_heading(grid: Grid, line: Line, values: Values) -> None:
    at, said = grid.columns.index(line), line.meaning
    sense = telling_sense(said)
    before = [values[other] for other in grid.columns[:at] if other.role in (None, Role.MACHINE)]
    is_last = not any(other.role in (None, Role.MACHINE) for other in grid.columns[at + 1 :])
    may_be_total = not line.label or said.has("total", "subtotal", *TIMES)
    if is_last and all(map(is_blank, grid.column(at))):
        line.set_aside("it is empty")
    elif not line.label and at == 0:
        line.set_aside("it has no heading")
    elif may_be_total and _is_sum(values[line], before):
        line.assign(Role.TOTAL, "it is the sum of the others")
    elif said.only(*TIMES) and len(values) > 1 and len(line.label) > 1:
        line.ask("its heading may mean a total, or a machine's times", Role.OTHER, Role.MACHINE)
    elif sense:
        _by_mixed_heading(grid, line, ROLE_OF_SENSE[sense], bool(before) and not is_last)
    elif heads_times(line.above):
        line.assign(Role.MACHINE, f"it stands under {line.above!r:.40}")


def _by_mixed_heading(grid: Grid, line: Line, role: Role, inside: bool) -> None:
    """Judge headings of which only a part is known, such as "Date coding" or "Pallet qty"."""
    said = line.meaning
    words = [sense for sense in said.senses if sense not in TIMES]
    about_machine = any(known.label in line.label for known in grid.lines_of(Role.MACHINE))
    timed = said.has(*TIMES) or heads_times(line.above)
    ends_in_work = said.has("process") and words[-1] in ("process", "line", "measure", "machine")
    named_like_work = said.doubtful and not said.unknown and set(words) <= {"end", "capacity"}
    if said.heads_jobs and not grid.lines_of(Role.JOB):
        line.ask("its heading may mean the jobs, or a machine", Role.JOB, Role.MACHINE)
    elif (ends_in_work and not about_machine) or named_like_work:
        line.assign(Role.MACHINE, "its heading names a kind of work")
    elif role is Role.SETUP and not said.doubtful:
        line.assign(role, "its heading speaks of setups")
    elif timed or inside or said.has("process") or (said.doubtful and not said.only("cost")):
        other = [role] if role in _OF_JOBS else []
        cause = f"its heading may mean {f'a {role}' if other else 'other data'}, or a machine"
        if about_machine and said.has("cost"):
            line.set_aside("it is a machine's cost")
        elif (inside or (timed and said.unknown)) and not says(line.label, "bearing"):
            line.ask(cause, Role.MACHINE, *other, Role.OTHER)
        else:
            line.ask(cause, Role.OTHER, Role.MACHINE, *other)
    else:
        line.assign(role, f"its heading speaks of {'other data' if role is Role.OTHER else role}")


def _continues_times(grid: Grid, at: int, known: list[int]) -> bool:
    """Whether it is next to the machines, and has their unit or durations such as 1:30."""
    free = known or grid.columns_of(None, Role.MACHINE)
    nearest = min(free, key=lambda other: abs(other - at)) if known else free[0]
    run = grid.columns[min(at, nearest) : max(at, nearest) + 1]
    units = {unit_in(line.heading).time for line in run}
    clocks = all(":" in cell for line in run for cell in grid.values(line)[:3])
    alike = len(units) == 1 and ("" not in units or clocks)
    return alike and all(line.role in (None, Role.MACHINE) for line in run)


def _is_sum(totals: list[float], parts: Sequence[list[float]]) -> bool:
    """A last row of totals may leave its own total out."""
    count = len(totals) - (len(totals) > 2 and not totals[-1])
    return len(parts) > 1 and are_sums(totals[:count], list(zip(*parts, strict=True))[:count])


def _question_numbers(grid: Grid, values: Values) -> None:
    """Ask about a machine whose numbers are the sum of the others', or are far from them."""
    machines = grid.lines_of(Role.MACHINE)
    if len(machines) > _MOST_COMPARED:
        return
    after_a_gap = False
    for at, line in enumerate(machines):
        own, before = values[line], grid.columns[grid.columns.index(line) - 1]
        after_a_gap |= at > 1 and line.number > before.number + 1
        named = line.meaning.names_machine or line.meaning.has("process")
        if after_a_gap and line.label and not (named or line.by_option):
            line.ask("a blank column parts it from the machines", Role.OTHER, Role.MACHINE)
            continue
        if line.by_option or line.in_series or line.meaning.names_machine or len(own) < 3:
            continue
        others = [value for other in machines if other is not line for value in values[other]]
        ratio = size_ratio(own, others)
        like_codes = min(own) >= 1000 and max(own) < 1.5 * min(own) and ratio > 10 * _FAR_LARGER
        if _is_sum(own, [values[other] for other in machines[:at]]):
            line.ask(_SUM, Role.TOTAL, Role.MACHINE)
        elif line.meaning.has("process", *TIMES):
            continue
        elif like_codes and line is grid.columns[0] and not grid.lines_of(Role.JOB):
            line.ask("its numbers look like the jobs' codes", Role.JOB, Role.MACHINE)
        elif like_codes or (line.label and ratio > _FAR_LARGER and median(own) > max(others)):
            cause = f"its numbers are {ratio:.0f} times those of the machines"
            line.ask(cause, Role.OTHER, Role.MACHINE, *_roles_left(grid))
