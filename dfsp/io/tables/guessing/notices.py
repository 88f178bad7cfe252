"""Saying what was left out, and what was assumed in spite of a doubt."""

from dfsp.io.draft import Hints, listed
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.layout import OF_TIMES, Role

_UNREAD = (Role.OTHER, Role.TOTAL, Role.QUANTITY, Role.FAMILY, Role.PRIORITY)
_MOST_NAMED = 60


def doubt(line: Line, role: Role, cause: str, hints: Hints) -> None:
    hints.notices.append(
        f"{line} was read as a {role}, though {cause}; if it is none, use "
        + line.as_one_of(Role.OTHER)
    )


def announce_roles(grid: Grid, hints: Hints) -> None:
    """Say what is left out, and what is kept though it cannot be seen."""
    left_out: dict[str, list[str]] = {}
    sheet = "" if grid.holds in OF_TIMES else f", on sheet {grid.sheet.title!r}"
    for at, line in enumerate(grid.columns):
        if _is_left_out(line) and (not sheet or any(grid.column(at))):
            why = ", as hidden" if line.hidden else ", as not times"
            left_out.setdefault(sheet or why, []).append(line.label or line.place)
    hints.notices += (
        f"ignored{why}: {listed(labels, _MOST_NAMED)}" for why, labels in left_out.items()
    )
    rows: dict[str, list[Line]] = {}
    for row in grid.rows:
        if _is_left_out(row):
            rows.setdefault(f"left out{sheet}, as {row.reason}: {{}}", []).append(row)
        elif row.hidden and row.role in (Role.JOB, Role.ENTRY):
            rows.setdefault(
                f"read, though hidden{sheet}: {{}}; to leave a job out, use --ignore", []
            ).append(row)
    for notice, lines in rows.items():
        more = f" and {len(lines) - 12} more" if len(lines) > 12 else ""
        hints.notices.append(notice.replace("{}", ", ".join(map(str, lines[:12])) + more))


def _is_left_out(line: Line) -> bool:
    return line.role in _UNREAD and not (line.by_option or line.announced)


def announce_machines(names: list[str], hints: Hints) -> None:
    if not hints.columns:
        hints.notices.append(
            f"the machines are {listed(names, _MOST_NAMED)}; dfsp inspect shows why, and "
            "--columns or --ignore changes them"
        )
