"""Columns that are not times, and columns that the user names."""

from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables import vocabulary
from dfsp.io.tables.grid import Grid


def refuse_or_ignore(grid: Grid, columns: list[int], hints: Hints, advice: str = "") -> None:
    """Refuse columns that would change the problem, and give notice of the others."""
    header = grid.header or []
    for at in columns:
        feature = vocabulary.changes_problem(header[at])
        if feature and set(grid.column(at)) - {"", "0"}:
            raise InputError(
                f"{grid.column_places[at]} ({header[at]!r:.40}) gives {feature}, which this "
                f"problem does not have; remove it{advice}"
            )
        if vocabulary.is_quantity(header[at]):
            hints.notices.append(
                f"times are not multiplied by {header[at]!r:.40}; give each job's whole time"
            )
    if columns:
        labels = [header[at] or grid.column_places[at] for at in columns]
        hints.notices.append(f"ignored, as not times: {listed(labels)}{advice}")


def chosen_columns(labels: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """Find the machines that `--columns` names, in its order."""
    places = {label.casefold(): at for at, label in enumerate(labels)}
    for name in wanted:
        if str(name).strip().casefold() not in places:
            known = f"there are {listed(labels)}" if labels else "the table has no header"
            raise InputError(f"--columns names {name!r}, but {known}")
    return [places[str(name).strip().casefold()] for name in wanted]
