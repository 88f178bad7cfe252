"""Schedules that another program made, as runs of a study."""

import os
from collections.abc import Iterator
from pathlib import Path

from dfsp.core.errors import InputError
from dfsp.io.records import read_records
from dfsp.io.results.schedules import typed
from dfsp.io.tables.cells.numbers import is_count
from dfsp.io.text import about
from dfsp.io.typed import typed_number
from dfsp.study.store import RunKey
from dfsp.study.suites import Case
from dfsp.study.tasks import Outcome, judge


def read_runs(file: str | os.PathLike[str], cases: list[Case]) -> Iterator[tuple[RunKey, Outcome]]:
    """Read the columns `instance` and `sequences`, and `method`, `seed`, `seconds` and `value`."""
    path = Path(file)
    by_name = {case.name: case for case in cases}
    seen = set()
    for place, record in read_records(path, ["instance", "sequences"]):
        with about(place):
            name, seed = record["instance"], record.get("seed") or "0"
            case = by_name.get(name) or by_name.get(Path(name).stem)
            if case is None:
                raise InputError(
                    f"the study has no instance {name!r}; it has {cases[0].name!r} and so on"
                )
            if not is_count(seed):
                raise InputError(f"the seed must be a whole number, not {seed!r:.40}")
            key = RunKey(case.name, record.get("method") or path.stem, int(seed))
            if key in seen:
                raise InputError("this instance, method and seed appear twice; add a seed column")
            seen.add(key)
            outcome = judge(
                case.problem, typed(record["sequences"]).sequences(case.problem.instance)
            )
            claimed = typed_number(record.get("value") or None, "value")
            if outcome.value is not None and claimed not in (None, outcome.value):
                fault = (
                    f"the file gives the value as {claimed}, but the timetable has {outcome.value}"
                )
                outcome = Outcome("invalid", error=fault)
            try:
                seconds = (
                    float(record["seconds"].replace(",", ".")) if record.get("seconds") else None
                )
            except ValueError:
                raise InputError(f"seconds is not a number: {record['seconds']!r:.40}") from None
        yield key, outcome._replace(seconds=seconds)
