"""Schedules that users bring: in a result file, or typed."""

import os
import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.schedule import Schedule, as_sequences
from dfsp.io.formats import json_format
from dfsp.io.results import documents
from dfsp.io.tables.cells.numbers import is_count
from dfsp.io.text import about, read_text


@dataclass
class GivenSchedule:
    """A schedule as it was given, and whatever else its result file states."""

    source: str
    lines: list[list[str]]
    stated: dict[str, Any] = field(default_factory=dict)

    def sequences(self, instance: Instance) -> list[list[int]]:
        """Resolve the jobs, which are numbers from 1 or else names, to numbers from 0."""
        words = [word for line in self.lines for word in line]
        by_name = {name: job for job, name in enumerate(instance.job_names)}
        numbered = all(is_count(word) and 1 <= int(word) <= instance.n_jobs for word in words)
        if not self.stated and by_name.keys() >= set(words):
            if not numbered:
                return [[by_name[word] for word in line] for line in self.lines]
            if any(by_name[word] != int(word) - 1 for word in words):
                notices.warning(
                    'jobs are counted by row here; to go by their names, quote each: "3"'
                )

        def resolve(word: str) -> int:
            if is_count(word.removeprefix("-")):
                return int(word) - 1
            name = word.strip('"')
            if name not in by_name:
                guess = "".join(
                    f"; is it {near!r}?" for near in get_close_matches(name, by_name, 1)
                )
                raise InputError(f"{self.source}: {name!r:.40} is no job's number or name{guess}")
            return by_name[name]

        return [list(map(resolve, line)) for line in self.lines]


def typed(text: str, source: str = "the schedule") -> GivenSchedule:
    """Read `1 4; 2 3 5`. Lines can stand for the semicolons, and what is in quotes is a name."""
    lines: list[list[str]] = [[]]
    separator = ";" if ";" in text else "\n"
    for word in re.findall(r'"[^"]*"|[;\n]|[^\s,;]+', text.strip()):
        if word == separator:
            lines.append([])
        elif word != "\n":
            lines[-1].append(word)
    return GivenSchedule(source, lines)


def read_schedule(source: str) -> GivenSchedule:
    """Read a result file, a file with a typed schedule, or a typed schedule itself."""
    if not _is_file(source):
        if re.fullmatch(r"[^;]*\.(json|txt|csv|xlsx)", source, re.IGNORECASE):
            raise InputError(f"{source}: no such file")
        return typed(source)
    if Path(source).suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{source}: a schedule is a JSON result, or text such as '1 4; 2 3 5'")
    with about(source):
        text = read_text(Path(source))
        if not json_format.recognises(text):
            return typed(text, source)
        document = json_format.load(text, documents.FORMAT)
        if document.get("sequences") is None:
            raise InputError('it holds no schedule: there are no "sequences"')
        lines = [list(map(str, jobs)) for jobs in as_sequences(document["sequences"])]
        return GivenSchedule(source, lines, document)


def read_start(source: str, instance: Instance) -> Schedule:
    if source.isidentifier() and not _is_file(source):
        raise InputError(f"the start {source!r} is no method, file or schedule")
    given = read_schedule(source)
    sequences = given.sequences(instance)
    with about(given.source if _is_file(source) else "the start"):
        return Schedule(instance, sequences)


def _is_file(source: str) -> bool:
    return os.path.isfile(source)  # noqa: PTH113 - `Path` raises on text too long for a name
