"""Which rows count: not those that the user leaves out, nor orders that are finished."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from dfsp.io.draft import Hints, listed
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.questions import OpenQuestions, Question, leaving_out, saying, together
from dfsp.io.tables.cells.contents import is_blank, is_time, rough
from dfsp.io.tables.cells.vocabulary import details, folded, says
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.layout import ABOUT_JOBS, OF_TIMES, Holds, Role
from dfsp.io.tables.locating import name_rows

BLANK, OPEN = "blank", "open"
"""What `--as 'Heading[text]=..'` may make of a cell, beside any other text."""

_ENDED = ("finished", "cancelled")
_CODES = re.compile(r"[^\W\da-z]{3,4}( +[^\W\da-z]{3,4})+")
_LEFT_OUT = "the user leaves it out"
_FINISHED = "it is finished or cancelled"
_MOST_COMBINED = 3  # unknown statuses, for which every choice is offered


def apply_changes(grid: Grid) -> None:
    """Do what the user says of some cells: leave out their rows, or give them a new text."""
    for name, new in grid.changes.items():
        if not (named := grid.cells_named(name)):
            continue
        line, old = named
        column, every = grid.columns.index(line), list(range(len(grid.rows)))
        is_key = line.role and new == Role.OTHER and grid.lines_of(line.role)[0] is line
        texts = grid.keys(line.role, every).texts if line.role and is_key else grid.column(column)
        for at in (at for at in every if folded(texts[at]) == folded(old)):
            if new == Role.OTHER:
                grid.rows[at].assign(Role.OTHER, _LEFT_OUT)
            else:
                grid.cells[at] = list(grid.cells[at])  # which the sheet shares
                grid.cells[at][column] = "" if new == BLANK else new
    if grid.changes:
        name_rows(grid)


def settle_entries(grids: Sequence[Grid], hints: Hints) -> None:
    """Leave out what the user or a status says. A job goes from the times too."""
    questions: list[Question] = []
    for grid in grids:
        apply_changes(grid)
        rows = grid.rows_of(Role.JOB, Role.ENTRY)
        ended = set(_used_up(grid, rows))
        for column in grid.columns_of(Role.STATUS):
            line, texts = grid.columns[column], grid.column(column, rows)
            counts = {text: _is_open(text, line) for text in dict.fromkeys(texts)}
            ended.update(at for at, text in zip(rows, texts, strict=True) if counts[text] is False)
            if unknown := [text for text in counts if counts[text] is None]:
                questions.append(_status_question(grid, line, unknown))
        for at in ended:
            grid.rows[at].assign(Role.OTHER, _FINISHED)
        if ended:
            names = dict.fromkeys(
                grid.rows[at].label or grid.rows[at].place for at in sorted(ended)
            )
            hints.notices.append(grid.sheet.at(f"left out as {_FINISHED[6:]}: {listed([*names])}"))
    if questions:
        raise OpenQuestions(questions)
    for grid in (grid for grid in grids if grid.holds is Holds.JOBS):
        _leave_out_of_times(grid, grids)


def _used_up(grid: Grid, rows: list[int]) -> Iterator[int]:
    """Yield the orders of which nothing remains to be made."""
    for column in grid.columns_of(Role.QUANTITY) if grid.holds in ABOUT_JOBS else []:
        remaining = says(grid.columns[column].label, "remaining")
        for at in (at for at in rows if is_time(grid.cells[at][column])):
            done = [rough(grid.cells[at][other]) for other in grid.columns_of(Role.DONE)]
            if (remaining or done) and rough(grid.cells[at][column]) <= sum(done):
                yield at


def _is_open(status: str, line: Line) -> bool | None:
    """Return `None` if the status is not known."""
    if folded(status) in YES_WORDS | NO_WORDS and says(line.label, "active", *_ENDED):
        return (folded(status) in YES_WORDS) == says(line.label, "active")
    words = [senses for term, senses in details(status) if not term.isdigit()]
    if is_blank(status) or (words and all("open" in senses for senses in words)):
        return True
    known = all(senses & {"open", *_ENDED} for senses in words)
    # An ERP lists several codes, of which one tells how far the order is.
    coded = _CODES.fullmatch(status) and not says(status, "held", "except")
    if (words and known) or says(status, "cancelled") or (coded and says(status, "finished")):
        return False
    return True if coded and says(status, "open") else None


def _status_question(grid: Grid, line: Line, unknown: list[str]) -> Question:
    sizes = range(len(unknown) + 1) if len(unknown) <= _MOST_COMBINED else (0, 1, len(unknown))
    answers = []
    for left_out in (some for size in sizes for some in combinations(unknown, size)):
        parts = (
            leaving_out(line.cell(text)) if text in left_out else saying("", line.cell(text), OPEN)
            for text in unknown
            if text in left_out or len(left_out) != 1 or len(unknown) <= _MOST_COMBINED
        )
        text = f"Leave out those with {listed(left_out)}" if left_out else "Plan them"
        answers.append(together(text, parts))
    question = f"should the rows with {listed(unknown)} be planned?"
    return Question(grid.sheet.at(line), question, tuple(answers))


def _leave_out_of_times(jobs: Grid, grids: Sequence[Grid]) -> None:
    if not jobs.columns_of(Role.JOB):
        return
    gone = {folded(row.label) for row in jobs.rows if row.reason in (_LEFT_OUT, _FINISHED)}
    for grid in (g for g in grids if gone and g.holds in (*OF_TIMES, Holds.ORDERS)):
        rows = grid.rows_of(Role.JOB, Role.ENTRY)
        names = grid.keys(Role.JOB, rows).texts if grid.columns_of(Role.JOB) else []
        for at, name in zip(rows, names, strict=False):
            if folded(name) in gone:
                grid.rows[at].assign(Role.OTHER, f"sheet {jobs.sheet.title!r} leaves it out")
