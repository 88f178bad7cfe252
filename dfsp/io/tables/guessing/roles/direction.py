"""Whether a table's rows are jobs or machines, and which column names them."""

from dfsp.io.draft import Hints
from dfsp.io.questions import asking, choices
from dfsp.io.tables.cells.contents import Kind, is_time, kinds_of
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.vocabulary import counts_up, meaning
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.guessing.roles.headings import telling_sense
from dfsp.io.tables.layout import Role

_ABOUT_JOBS = ("quantity", "due", "priority", "release")
_DIRECTIONS = choices("--rows", jobs="Each row is a job", machines="Each row is a machine")
_LABEL_COLUMNS = 3  # names are looked for among the first few


def put_jobs_in_rows(grid: Grid, corrections: Corrections, hints: Hints) -> None:
    """Turn the grid if its rows are machines, and give one column the role of naming the jobs."""
    if (hints.rows or _rows_hold(grid, hints)) == "machines":
        had_header = grid.header is not None
        grid.turn(_machine_names(grid, hints))
        if had_header:
            grid.columns[0].assign(Role.JOB, "it is the header, and the rows are machines")
    elif not corrections.names_jobs(grid) and (found := _job_names(grid, hints)):
        grid.columns[found[0]].assign(Role.JOB, found[1])
    for names in grid.columns_of(Role.JOB):
        grid.name_rows(names)


def _sample(grid: Grid, column: int) -> list[str]:
    return [cells[column] for cells in grid.cells[:SAMPLE]]


def _is_text(grid: Grid, column: int) -> bool:
    cells = _sample(grid, column)
    return 2 * sum(bool(cell) and not is_time(cell) for cell in cells) > len(cells)


def _rows_hold(grid: Grid, hints: Hints) -> str:
    side = next(
        (at for at in range(min(_LABEL_COLUMNS, len(grid.columns))) if _is_text(grid, at)), 0
    )
    down = [meaning(cell) for cell in _sample(grid, side) if cell]
    across = [column.meaning for column in grid.columns[side + 1 : SAMPLE] if column.label]
    corner = next(filter(None, (line.meaning.corner for line in grid.columns[: side + 1])), None)

    def mostly(found: list[bool]) -> bool:
        return 2 * sum(found) > len(found)

    for_jobs = mostly([one.names_job for one in down]) or mostly([o.names_machine for o in across])
    for_machines = mostly([o.names_machine for o in down]) or mostly([o.names_job for o in across])
    if for_jobs != for_machines:
        return "jobs" if for_jobs else "machines"

    # Rows such as "Due date" are about the jobs across.
    facts = [one for one in down if one.only(*_ABOUT_JOBS, beside=["job", "other", "weight"])]
    down = [one for one in down if one not in facts]
    work_down, work_across = ([one.has("process") for one in said] for said in (down, across))
    about_jobs = any(one.only(*_ABOUT_JOBS, beside=["job", "other"]) for one in across)
    if mostly(work_down) and len(down) > 1 and not (any(work_across) or about_jobs):
        if facts:
            return "machines"
        if corner == "jobs" and len(across) > 1:
            cause = "it says that the rows are jobs, but they are named like machines"
            raise asking(grid.columns[0], cause, *_DIRECTIONS)
        return corner or "machines"
    if corner == "machines" and (about_jobs or sum(work_across) > 1) and not mostly(work_down):
        if any(work_down) or not mostly([o.has("process") for o in across if not telling_sense(o)]):
            cause = "it says that the rows are machines, but the other headings are about jobs"
            raise asking(grid.columns[0], cause, *_DIRECTIONS)
        return "jobs"
    if corner:
        return corner
    if not (about_jobs or mostly(work_across) or any(one.names_machine for one in across)):
        hints.notices.append(
            "no label shows the direction, so each row was read as a job; "
            "if rows are machines, use --rows machines"
        )
    return "jobs"


def _machine_names(grid: Grid, hints: Hints) -> int | None:
    """Find the column that names the machines, where they are the rows."""
    if hints.ids is not False:
        for at, column in enumerate(grid.columns[:_LABEL_COLUMNS]):
            if _is_text(grid, at) and not (at and column.meaning.names_job):
                return at
    return 0 if _first_column_names(grid, hints) else None


def _job_names(grid: Grid, hints: Hints) -> tuple[int, str] | None:
    """Choose among the columns that are headed like jobs, and those that hold words."""
    headed = [at for at in range(len(grid.columns)) if _heads_jobs(grid, at)]
    reasons = dict.fromkeys(headed, "its heading says so")
    if hints.ids is False or not headed:
        reason = _first_column_names(grid, hints)
        if hints.ids is not None or not grid.header:
            return (0, reason) if reason else None
        reasons = {0: reason} if reason else {}
    for at, column in enumerate(grid.columns[: headed[0] if headed else _LABEL_COLUMNS]):
        kinds = kinds_of(_sample(grid, at))
        if 2 * kinds[Kind.TEXT] > kinds.total() and not column.meaning.has("process", "machine"):
            reasons.setdefault(at, "it holds names")
    rows = [cells for cells in grid.cells if any(map(is_time, cells))] if len(reasons) > 1 else []

    def rank(at: int) -> tuple[bool, ...]:
        """Prefer one that tells the jobs apart, a known heading, and then words to numbers."""
        names = [cells[at] for cells in rows if cells[at]]
        poor = len(set(names)) < len(names) or 2 * len(names) <= len(rows)
        other = grid.columns[at].meaning.has("other", "period", "family")
        return poor, at not in headed, other, at in headed and all(map(is_time, names[:1]))

    best = min(reasons, key=rank, default=None)
    return None if best is None else (best, reasons[best])


def _heads_jobs(grid: Grid, at: int) -> bool:
    column = grid.columns[at]
    supported = not column.meaning.doubtful or len(set(_sample(grid, at))) > 2
    return column.meaning.heads_jobs and supported and any(_sample(grid, at))


def _first_column_names(grid: Grid, hints: Hints) -> str | None:
    """Say why the first column holds labels, if it does."""
    if hints.ids is not None:
        return "--ids says so" if hints.ids else None
    cells, first = grid.column(0), grid.columns[0]
    if len(grid.columns) == 1 or not any(cells):
        return None
    cornered = first.meaning.corner and not first.meaning.doubtful
    if grid.header and (not first.label or cornered or _heads_jobs(grid, 0)):
        return "it is under the corner of the header"
    if first.meaning.names_machine or first.meaning.names_job:
        return None
    if _is_text(grid, 0):
        return "it holds names"
    counted = cells if is_time(cells[-1]) else cells[:-1]  # a row of totals has no number
    # Times too may go 7, 8, 9. Ids that begin anywhere must be many, or long.
    firsts = None if len(cells[0]) > 2 or (first.label and len(counted) > 5) else (0, 1)
    if len(counted) > 2 and counts_up(counted, firsts) and not first.meaning.has("process"):
        hints.notices.append(
            f"{first.place} counts {cells[0]}..{counted[-1]}, so it was read as ids; "
            "if it holds times, use --no-ids"
        )
        return "it counts up"
    return None
