"""What the roles come to: a refusal, or notices of everything that was assumed or left out."""

from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.io.draft import FEATURES, Hints, listed, not_in_problem
from dfsp.io.tables.grid import Grid, Line, Role

BEYOND_THE_PROBLEM = {
    Role.ROUTE: FEATURES["route"],
    Role.PARALLEL: FEATURES["parallel"],
}
_READ = (Role.JOB, Role.MACHINE, Role.OPERATION, Role.STEP, Role.TIME, Role.UNIT)
_MOST_NAMED = 60


def refuse_conflicts(grid: Grid, *, columns_chosen: bool = False) -> None:
    """Refuse what would change the problem, and what the evidence leaves open."""
    for column in [] if columns_chosen else grid.columns:
        if column.role in BEYOND_THE_PROBLEM:
            wide = ", or name the machines with --columns" * (not grid.columns_of(Role.TIME))
            raise _beyond_the_problem(column, BEYOND_THE_PROBLEM[column.role], wide)
    for column in grid.columns:
        if column.role is Role.UNCLEAR:
            rate = column.meaning.has("speed")
            remedy = "give its times" if rate else "name all the machines with --columns"
            raise _unclear(column, Role.MACHINE, remedy)
    for row in grid.rows:
        if row.role in BEYOND_THE_PROBLEM:
            raise _beyond_the_problem(row, BEYOND_THE_PROBLEM[row.role])
        if row.role is Role.UNCLEAR:
            raise _unclear(row, Role.JOB, "correct its name, its place or its times")


def _beyond_the_problem(line: Line, feature: str, or_else: str = "") -> InputError:
    remedy = f"; to plan without them, use --ignore {option_name(line)}{or_else}"
    return not_in_problem(line, feature, remedy)


def _unclear(line: Line, role: Role, remedy: str) -> InputError:
    return InputError(
        f"{line}: {line.reason}; if it is no {role}, use --ignore {option_name(line)}, and if "
        f"it is one, {remedy}"
    )


def doubt(line: Line, role: Role, cause: str, hints: Hints) -> None:
    hints.notices.append(
        f"{line} was read as a {role}, though {cause}; if it is none, use --ignore "
        + option_name(line)
    )


def option_name(line: Line) -> str:
    return repr(line.label if 0 < len(line.label) < 60 and "," not in line.label else line.place)


def announce_roles(grid: Grid, hints: Hints) -> None:
    """Say what is left out, and what is kept though it cannot be seen."""
    columns = list(filter(_is_left_out, grid.columns))
    hidden = [line for line in columns if line.hidden]
    if shown := [line for line in columns if not line.hidden]:
        hints.notices.append(f"ignored, as not times: {_labels(shown)}")
    if hidden:
        hints.notices.append(f"ignored, as hidden: {_labels(hidden)}")
    if hints.quantity is None:
        for line in columns:
            if line.role is Role.QUANTITY:
                hints.notices.append(
                    f"times are not multiplied by {line.label!r:.40}; if they are per piece, use "
                    f"--quantity {option_name(line)}"
                )
    left_out: dict[str, list[Line]] = {}
    for line in grid.rows:
        if _is_left_out(line):
            left_out.setdefault(line.reason, []).append(line)
    for reason, lines in left_out.items():
        hints.notices.append(f"left out, as {reason}: {_places(lines)}")
    if hidden := [line for line in grid.rows if line.hidden and line.role in _READ]:
        hints.notices.append(
            f"read, though hidden: {_places(hidden)}; to leave a job out, use --ignore"
        )


def _is_left_out(line: Line) -> bool:
    return line.role not in _READ and not (line.by_option or line.announced)


def announce_machines(names: Sequence[str], hints: Hints) -> None:
    if not hints.columns:
        hints.notices.append(
            f"the machines are {listed(names, _MOST_NAMED)}; dfsp inspect shows why, and "
            "--columns or --ignore changes them"
        )


def _labels(lines: list[Line]) -> str:
    return listed([line.label or line.place for line in lines], _MOST_NAMED)


def _places(lines: list[Line], most: int = 12) -> str:
    more = f" and {len(lines) - most} more" if len(lines) > most else ""
    return ", ".join(map(str, lines[:most])) + more
