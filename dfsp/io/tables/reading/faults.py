"""A fault in cells, a column or a sheet, as a question of how to go on without them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from dfsp.core.errors import InputError
from dfsp.io.draft import listed
from dfsp.io.questions import Answer, OpenQuestions, asking, leaving_out, saying, together
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import ABOUT_JOBS, OF_TIMES, Role
from dfsp.io.tables.reading.entries import BLANK
from dfsp.io.tables.reading.fields import Field

Values = TypeVar("Values")

_MOST_PROBED = 300  # different cells


def read_or_ask(field: Field, read: Callable[[Field], Values]) -> Values:
    """Read a column. If that fails, offer to do without its faulty cells, their rows, or itself."""
    try:
        return read(field)
    except OpenQuestions:
        raise
    except InputError as error:
        answers = list(_without_cells(field, _faulty_texts(field, read)))
        if field.line.role is not Role.TIME:
            answers.append(leaving_out(field.line.name, f"Leave out {field.line}"))
        if not answers:
            raise
        raise _as_question(error, answers) from None


def _as_question(error: InputError, answers: Sequence[Answer]) -> OpenQuestions:
    """A message begins with its place."""
    parts = str(error).split(": ")
    count = 1 + parts[0].startswith("sheet ") if len(parts) > 2 else len(parts) - 1
    return asking(": ".join(parts[:count]), ": ".join(parts[count:]), *answers)


def _faulty_texts(field: Field, read: Callable[[Field], object]) -> list[str]:
    firsts = {field.texts[at]: at for at in reversed(field.given) if not field.texts[at].isdigit()}
    faulty = []
    for text, at in list(firsts.items())[:_MOST_PROBED] if field.rows else []:
        alone = replace(field, rows=[field.rows[at]], texts=[text], place=lambda _: "")
        try:
            read(alone)
        except OpenQuestions:
            continue
        except InputError:
            faulty.append(text)
    return faulty


def _without_cells(field: Field, texts: list[str]) -> Iterator[Answer]:
    if not texts or len(texts) == len(set(field.texts) - {""}) > 1:
        return
    cells, shown = list(map(field.line.cell, texts)), listed(texts)
    if field.grid.holds in OF_TIMES and field.line.role in (Role.MACHINE, Role.TIME):
        yield together(f"Read {shown} as no time", (saying("", cell, "0") for cell in cells))
    else:
        yield together(f"Read {shown} as blank", (saying("", cell, BLANK) for cell in cells))
    if field.grid.holds in ABOUT_JOBS:
        yield together(f"Leave out the rows with {shown}", map(leaving_out, cells))


@contextmanager
def dispensable(grids: Sequence[Grid]) -> Iterator[None]:
    """Turn a fault in these tables into the question whether their sheets may be left out."""
    titles = list(dict.fromkeys(grid.sheet.title for grid in grids))
    try:
        yield
    except OpenQuestions:
        raise
    except InputError as error:
        if not titles:
            raise
        titles = [title for title in titles if f"sheet {title!r}" in str(error)] or titles
        text = f"Correct it, or plan without sheet {listed(titles)}"
        raise _as_question(error, [together(text, map(leaving_out, titles))]) from None
