"""Setups, release dates and due dates given as numbers, brought to the unit of the times."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.core.numbers import exact
from dfsp.io.draft import Hints
from dfsp.io.tables.cells import Place, Value, parse_numbers
from dfsp.io.tables.contents import CLOCK, is_blank, rough, split_affix
from dfsp.io.tables.vocabulary import UNITS


def read_durations(
    block: Sequence[Sequence[str]],
    place: Place,
    stated: str | None,
    hints: Hints,
    usual: str | None = None,
) -> list[list[Value | None]]:
    """Read cells that are in the `stated` unit unless they name their own. A blank is `None`."""
    values = parse_numbers(block, place, replace(hints, blanks="zero"), usual=usual, affixes=UNITS)
    known: dict[str, Value] = {}
    for cells, numbers in zip(block, values, strict=True):
        known.update(zip(cells, numbers, strict=True))
    units = {cell: _unit_of(cell) or stated for cell in known if rough(cell)}

    def first(cell: str) -> str:
        row = next(at for at, cells in enumerate(block) if cell in cells)
        return f"{place(row, block[row].index(cell))}: {cell!r:.40} is in {units[cell]}"

    named = next((cell for cell, unit in units.items() if unit), None)
    if named and hints.unit is None:
        # Lead times in days are common beside times in hours or minutes.
        if len(set(units.values())) > 1 or units[named] == "days":
            raise InputError(f"{first(named)}, and the times name no unit; give it with --unit")
        hints.notices.append(f"{first(named)}, so the times are taken to be too; see --unit")
    read: dict[str, Value | None] = {
        cell: None if is_blank(cell) else value for cell, value in known.items()
    }
    for cell, unit in units.items():
        if unit and hints.unit not in (None, unit):
            ratio = Fraction(SECONDS_IN[unit], SECONDS_IN[hints.unit or unit])
            read[cell] = exact(known[cell], "a time") * ratio
    return [[read[cell] for cell in cells] for cells in block]


def _unit_of(cell: str) -> str | None:
    return "hours" if CLOCK.fullmatch(cell) else split_affix(cell)[1]
