"""A user's table of published values, for a study to be measured against."""

import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dfsp.core.errors import InputError, notices
from dfsp.core.numbers import Number, exact, plain
from dfsp.core.problem import Problem
from dfsp.io.flags import no_idle_flags
from dfsp.io.records import read_records
from dfsp.io.tables.cells.numbers import is_count
from dfsp.io.text import about
from dfsp.io.typed import typed_number, typed_numbers
from dfsp.study.suites import Case

_VALUE_HEADINGS = ("best_known", "value", "reference", "upper_bound")


class Published(NamedTuple):
    key: str  # of the problem
    value: Number
    source: str


def read_published(file: str | os.PathLike[str], cases: list[Case]) -> list[Published]:
    """Match rows to cases by `instance`, and by whichever other columns describe the problem."""
    path = Path(file)
    if cases[0].problem.earlier_goals:
        goals = " or ".join(cases[0].problem.goals)
        raise InputError(f"{path}: published values are of one goal; give --objective {goals}")
    by_name: dict[str, list[Case]] = {}
    for case in cases:
        for name in set(_names(case)):
            by_name.setdefault(name, []).append(case)
    found: dict[str, Published] = {}
    for place, record in read_records(path, ["instance"]):
        with about(place):
            value = _value(record)
            name = record["instance"].casefold()
            stem = PurePosixPath(name.replace("\\", "/")).stem
            named = by_name.get(name) or by_name.get(stem, [])
            matching = [case for case in named if _describes(record, case.problem)]
            if len({case.key for case in matching}) > 1:
                raise InputError(
                    f"{record['instance']!r:.40} could be {matching[0].name!r} or "
                    f"{matching[1].name!r}; add a column such as factories or weights"
                )
            for case in matching if value is not None else ():
                row = Published(case.key, value or 0, path.name)
                if found.setdefault(case.key, row) != row:
                    raise InputError(f"an earlier line gives {case.name!r} another value")
    lacking = [case.name for case in cases if case.key not in found]
    if not found:
        raise InputError(
            f"{path}: no line is about an instance of the study, such as {lacking[0]!r}"
        )
    if lacking:
        notices.warning(
            "%s: no value for %d of the instances, such as %r; they get our own reference",
            path,
            len(lacking),
            lacking[0],
        )
    return list(found.values())


def _names(case: Case) -> Iterator[str]:
    """`ta001_2` with two factories also goes by `ta001`."""
    instance = case.problem.instance
    for name in (case.name, instance.name, Path(case.source).stem):
        yield name.casefold()
        yield name.casefold().removesuffix(f"_{instance.n_factories}")


def _value(record: dict[str, str]) -> Number | None:
    cells = {heading.replace(" ", "_"): cell for heading, cell in record.items()}
    headings = [heading for heading in _VALUE_HEADINGS if heading in cells]
    if len(headings) != 1:
        raise InputError(f"exactly one column must be headed {' or '.join(_VALUE_HEADINGS)}")
    number = typed_number(cells[headings[0]] or None, headings[0])
    return None if number is None else plain(exact(number, headings[0]))


def _describes(record: dict[str, str], problem: Problem) -> bool:
    instance = problem.instance
    if factories := record.get("factories"):
        if not is_count(factories):
            raise InputError(f"factories must be a whole number, not {factories!r:.40}")
        if int(factories) != instance.n_factories:
            return False
    if (record.get("objective") or problem.objective).casefold() != problem.objective:
        return False
    weights = typed_numbers(record.get("weights") or None, "weights")
    if weights and problem.objective == "cost" and tuple(weights) != instance.weights:
        return False
    deadline = typed_number(record.get("deadline") or None, "deadline")
    if "deadline" in record and deadline != problem.plain_deadline:
        return False
    flags = record.get("no_idle")
    return not flags or no_idle_flags(flags, instance.machine_names, "no_idle") == instance.no_idle
