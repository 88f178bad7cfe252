"""A workbook's sheet of machines, which says of each whether it is no-idle."""

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.vocabulary import folded, meaning

_YES = frozenset(["yes", "y", "true", "1", "x", "si", "sim", "oui", "ja", "evet", "tak", "是"])
_NO = frozenset(["no", "n", "false", "0", "nao", "non", "nein", "hayir", "nie", "否"])
_HEADER_WITHIN = 5  # rows


def as_flag(cell: str, place: str) -> bool:
    if (word := folded(cell)) not in _YES | _NO:
        raise InputError(f"{place}: write yes or no, not {cell!r:.40}")
    return word in _YES


def _header(sheet: Sheet) -> tuple[int, int, int] | None:
    """Find the row of headings, and in it the columns of the names and of the flags."""
    for at, (_, cells) in enumerate(sheet.rows[:_HEADER_WITHIN]):
        said = [meaning(cell) for cell in cells[:20]]
        names = [column for column, one in enumerate(said) if one.only("machine", beside=["id"])]
        flags = [column for column, one in enumerate(said) if one.only("noidle")]
        if names and flags:
            return at, names[0], flags[0]
    return None


def lists_machines(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read_machines(sheet: Sheet, draft: Draft, hints: Hints) -> None:
    header, names, flags = _header(sheet) or (0, 0, 0)
    machines = draft.machine_names or [str(at + 1) for at in range(len(draft.times[0]))]
    places = {folded(name): at for at, name in enumerate(machines)}
    found: dict[int, bool] = {}
    for number, cells in sheet.rows[header + 1 :]:
        name, flag = (cells[column] if column < len(cells) else "" for column in (names, flags))
        machine = machines.index(name) if name in machines else places.get(folded(name))
        if not (name or flag) or (machine is None and (hints.columns or hints.ignore)):
            continue
        place = f"row {number}, column {names + 1}"
        if machine is None:
            raise InputError(
                f"{place}: {name!r:.40} is no machine; the times have {listed(machines)}"
            )
        if machine in found:
            raise InputError(f"{place}: {name!r:.40} is listed twice")
        found[machine] = as_flag(flag, f"row {number}, column {flags + 1}")
    if missing := [name for at, name in enumerate(machines) if at not in found]:
        raise InputError(f"it has no row for the machine {missing[0]!r:.40}")
    headings = sheet.rows[header][1]
    if ignored := [cell for at, cell in enumerate(headings) if cell and at not in (names, flags)]:
        hints.notices.append(f"ignored, of the machines: {listed(ignored)}")
    draft.no_idle = [found[machine] for machine in range(len(machines))]
