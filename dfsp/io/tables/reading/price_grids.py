"""A grid of prices, as the list that it stands for: a row for each of its cells."""

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.units import is_amount
from dfsp.io.tables.cells.vocabulary import says_just
from dfsp.io.tables.grid import Line
from dfsp.io.tables.layout import OF_PRICE_HEADINGS, Role
from dfsp.io.tables.reading.fields import Columns, Field


def unfolded(priced: list[Field], column: Columns) -> tuple[Field, Columns]:
    """Return all the prices as one column, and the columns that say when each holds."""
    first, grid = priced[0], priced[0].grid
    role = _role_of_headings(first, column)
    for other in (other for other in priced if other.line.unit not in ("", first.line.unit)):
        raise other.fault(f"its unit must be that of {first.line}")
    cells = [
        (row, field)
        for row in range(len(first.rows))
        for field in [one for one in priced if not is_blank(one.texts[row])] or [first]
    ]
    for row, field in cells:
        text = field.texts[row]
        if not (is_blank(text) or is_amount(text) or says_just(text, "unpublished")):
            raise InputError(
                f"{field.place(row)}: {text!r:.40} is no price; if it is a period, put its price "
                "in its place, or give each period rows of its own, with Months, Days and Hours"
            )

    rows = [first.rows[row] for row, _ in cells]

    def place(at: int) -> str:
        row, field = cells[at]
        return field.place(row)

    def repeated(key: Field) -> Field:
        texts = [key.texts[row] for row, _ in cells]
        return Field(grid, key.line, rows, texts, lambda at: key.place(cells[at][0]))

    prices = [field.texts[row] for row, field in cells]
    labels = [field.line.label for _, field in cells]
    keys = {own: repeated(key) for own, key in column.items()}
    keys[role] = Field(grid, Line("row", grid.frame.row, role=role), rows, labels, place)
    return Field(grid, first.line, rows, prices, place), keys


def _role_of_headings(first: Field, column: Columns) -> Role:
    across = first.grid.frame.across
    if across not in OF_PRICE_HEADINGS:
        raise InputError(f"across is {across!r:.40}, and none of: {', '.join(OF_PRICE_HEADINGS)}")
    role = Role(across)
    if Role.MOMENT in column and role in (Role.BEGIN, Role.HOURS):
        role = Role.CLOCK
    if role in column:
        raise column[role].fault(f"it says what the headings of {first.line} and the rest do")
    return role
