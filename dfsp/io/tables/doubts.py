"""The questions about sheets, rows and columns whose role is not settled."""

from collections.abc import Iterable, Iterator, Sequence

from dfsp.io.questions import Answer, OpenQuestions, Question
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import WIDE, Role

BEYOND_THE_PROBLEM: dict[Role | None, str] = {
    Role.ROUTE: "routes",
    Role.PARALLEL: "parallel machines",
}


def require_settled(grids: Sequence[Grid], more: Iterable[Question] = ()) -> None:
    """Ask about every line that has no role, or one that dfsp cannot plan with."""
    if questions := [*(question for grid in grids for question in _questions(grid)), *more]:
        raise OpenQuestions(questions)


def _questions(grid: Grid) -> Iterator[Question]:
    unsettled = (Role.UNCLEAR, *BEYOND_THE_PROBLEM)
    columns = grid.lines_of(None, *unsettled)
    for line in (*columns, *(grid.rows[at] for at in grid.rows_of(*unsettled))):
        usual: list[str | Answer] = [Role.MACHINE if line in columns else Role.JOB]
        cause = line.reason
        choices = line.choices or [*(usual if grid.holds in WIDE else ()), Role.OTHER]
        if feature := BEYOND_THE_PROBLEM.get(line.role):
            cause = f"it gives {feature}, which this problem does not have"
            choices = [Role.OTHER]
        elif line.role is None:
            cause = "it is not in the layout"
        yield line.question(grid.sheet.at(line), cause, choices)
