"""From the sheets of setups to a matrix for each machine, by job or by family."""

from collections import Counter

import numpy as np

from dfsp.core.errors import InputError
from dfsp.core.limits import require_setups
from dfsp.io.draft import Draft, Hints, JobColumn, listed
from dfsp.io.tables.contents import is_blank
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.sheets.changes import Changes, read_changes
from dfsp.io.tables.sheets.listing import Names
from dfsp.io.tables.vocabulary import folded
from dfsp.io.text import about


def read_setups(
    sheets: list[Sheet], jobs: Names, machines: Names, draft: Draft, hints: Hints
) -> None:
    changes: list[Changes] = []
    for sheet in sheets:
        with about(f"sheet {sheet.title!r}"):
            if draft.setups is not None:
                raise InputError("the table of times has setups too; keep one")
            changes += read_changes(sheet, machines, hints)
    if not changes:
        return
    mentioned = dict.fromkeys(change.previous for change in changes)
    apart: set[str] = set()
    for targets in {id(change.targets): change.targets for change in changes}.values():
        mentioned.update(dict.fromkeys(targets))
        # Red and red are one family, unless a matrix has a column for each.
        spellings = Counter(map(folded, set(targets)))
        apart.update(name for name in targets if spellings[folded(name)] > 1)
    kinds = _families(list(mentioned), apart, jobs, draft, hints) or jobs
    require_setups(len(machines) * len(kinds) ** 2)
    draft.setups = _matrices(changes, kinds, len(machines), draft, hints).tolist()


def _families(
    mentioned: list[str], apart: set[str], jobs: Names, draft: Draft, hints: Hints
) -> Names | None:
    """Take the column of families that the setups name most, unless they name the jobs more."""
    first: dict[str, str] = {}
    for name in filter(None, mentioned):
        first.setdefault(name if name in apart else folded(name), name)
    names = list(first.values())
    families = Names("family", names, 0)

    def matches(column: JobColumn) -> int:
        return len({families.find(cell) for cell in column.cells} - {None})

    column = max(draft.family_columns, key=matches, default=None)
    by_job = sum(jobs.find(name) is not None for name in names)
    if column and (by_job == 0 or matches(column) >= by_job or _covers(column, families)):
        with about(f"sheet {column.sheet!r}"):
            draft.families = [_family_of(job, column, jobs, families) for job in range(len(jobs))]
        draft.family_names = names
        if unused := [name for at, name in enumerate(names) if at not in draft.families]:
            hints.notices.append(f"the setups name families that no job has: {listed(unused)}")
    else:
        column = None
    if others := [other.label for other in draft.family_columns if other is not column]:
        hints.notices.append(f"ignored, as the setups do not go by it: {listed(others)}")
    return column and families


def _covers(column: JobColumn, families: Names) -> bool:
    return all(families.find(cell) is not None for cell in column.cells)


def _family_of(job: int, column: JobColumn, jobs: Names, families: Names) -> int:
    if is_blank(cell := column.cells[job]):
        raise InputError(
            f"{column.place(job)}: {jobs.names[job]!r:.40} has no family, and the setups "
            "go by family"
        )
    if (family := families.find(cell)) is None:
        raise InputError(
            f"{column.place(job)}: no setup is from or to {cell!r:.40}, only "
            f"{listed(families.names)}; check the spelling, or add a setup of 0"
        )
    return family


def _matrices(
    changes: list[Changes], kinds: Names, machines: int, draft: Draft, hints: Hints
) -> np.ndarray:
    """A machine's own setups come before those for all machines. What is not given is 0."""
    given = np.full((machines + 1, len(kinds), len(kinds)), None, dtype=object)
    places: dict[str, int | None] = {}
    for change in changes:
        with about(f"sheet {change.listing.title!r}"):
            if not places.keys() >= {change.previous, *change.targets}:
                places |= {name: _require(kinds, name, place) for name, place in change.named()}
            if (previous := places[change.previous]) is None:
                continue
            line = given[machines if change.machine is None else change.machine, previous]
            for name, column, time in zip(
                change.targets, change.columns, change.times, strict=True
            ):
                if time is not None and (following := places[name]) is not None:
                    if line[following] not in (None, time):
                        raise InputError(
                            f"{change.listing.place(change.row, column)}: the setup from "
                            f"{change.previous!r:.40} to {name!r:.40} is given twice, differently"
                        )
                    line[following] = time
    setups = np.where(np.equal(given[:-1], None), given[-1], given[:-1])  # type: ignore[call-overload]
    absent = np.equal(setups, None)  # type: ignore[call-overload]
    used = sorted(set(draft.families or range(len(kinds))))
    gaps = absent[~absent.all(axis=(1, 2))][:, used][:, :, used] & ~np.eye(len(used), dtype=bool)
    if gaps.any():
        source, target = (kinds.names[used[at]] for at in np.argwhere(gaps)[0][1:])
        hints.notices.append(
            f"changes with no setup take no time, such as from {source!r:.40} to {target!r:.40}"
        )
    setups[absent] = 0
    return setups


def _require(kinds: Names, name: str, place: str) -> int | None:
    try:
        return kinds.require(name, place)
    except InputError as error:
        by_family = "; for setups by family, give each job a Family" * (
            kinds.kind == "job" and name != ""
        )
        raise InputError(f"{str(error).removesuffix('?' * bool(by_family))}{by_family}") from None
