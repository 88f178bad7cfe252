"""The tags of scheptk, the thesis's library: `[JOBS=5]`, and `PT` with a row per machine."""

import re

from dfsp.core.arrays import Scaled
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.limits import require_size
from dfsp.io.draft import Draft, Hints, listed, not_in_problem, transposed
from dfsp.io.tables.cells.numbers import Value, is_count, parse_numbers
from dfsp.io.written.numbers import as_written, written

_OPENING = re.compile(r"\[\s*(\w+)\s*=")
_TAG = re.compile(_OPENING.pattern + r"([^\[\]]*)(\]?)")
_OURS = ("JOBS", "MACHINES", "FACTORIES", "PT", "WI")
_CHANGES_PROBLEM = {
    "RT": "gives each job its own route",
    "EST": "describes parallel machines per stage",
    "M_EST": "describes parallel machines per stage",
    "BUFFER": "limits the room between machines",
}
_SETUPS = ("S", "SS", "ST")
_PER_JOB = {"R": "release", "DD": "due", "W": "priorities"}

Tags = dict[str, tuple[str, list[list[str]]]]
"""Each tag's place in the file, and its rows of values."""


def recognises(text: str) -> bool:
    return any(tag[1].upper() in _OURS for tag in _OPENING.finditer(text))


def read(text: str, hints: Hints) -> Draft:
    tags = _tags(text, hints)
    for name, meaning in _CHANGES_PROBLEM.items():
        if name in tags and not _harmless(name, tags[name][1]):
            raise InputError(f"{tags[name][0]} {meaning}, which this problem does not have")
    for name in _SETUPS:
        if name in tags and not _harmless(name, tags[name][1]):
            raise not_in_problem(tags[name][0], "setup times")
    for name in ("JOBS", "MACHINES", "PT"):
        if name not in tags:
            raise InputError(f"the tag {name} is missing")
    # Without due dates the jobs' weights count for nothing.
    per_job = [name for name in _PER_JOB if name in tags and (name != "W" or "DD" in tags)]
    if ignored := [name for name in tags if name not in (*_OURS, *per_job)]:
        hints.notices.append(f"ignored tags: {listed(ignored)}")

    jobs, machines = _count(tags, "JOBS"), _count(tags, "MACHINES")
    require_size(jobs, machines)
    place, rows = tags["PT"]
    if len(rows) == 1 < machines and len(rows[0]) == jobs:
        raise not_in_problem(f"{place}, with one time per job,", "parallel machines")
    if len(rows) != machines:
        raise InputError(f"{place} has {len(rows)} rows, but MACHINES is {machines}")
    for number, row in enumerate(rows, 1):
        if len(row) != jobs:
            raise InputError(f"{place} has {len(row)} times in row {number}, but JOBS is {jobs}")
    draft = Draft(
        transposed(_numbers(tags, "PT", hints)),
        weights=[w for row in _numbers(tags, "WI", hints) for w in row] if "WI" in tags else None,
        factories=_count(tags, "FACTORIES") if "FACTORIES" in tags else None,
    )
    for name in per_job:
        values = [value for row in _numbers(tags, name, hints) for value in row]
        if len(values) != jobs:
            raise InputError(f"{tags[name][0]} has {len(values)} values, but JOBS is {jobs}")
        setattr(draft, _PER_JOB[name], values)
    if "DD" in tags:
        hints.notices.append("read the due dates of DD")
    return draft


def _tags(text: str, hints: Hints) -> Tags:
    tags: Tags = {}
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    line, read_to = 1, 0
    for tag in _TAG.finditer(text):
        line, read_to = line + text.count("\n", read_to, tag.start()), tag.start()
        name = tag[1].upper()
        place = f"row {line}: {name}"
        if not tag[3]:
            raise InputError(f"{place} has no closing bracket; is the file cut short?")
        if name in tags:
            raise InputError(f"{place} appears twice")
        rows = tag[2].strip().removesuffix(";").split(";")
        tags[name] = place, [[cell.strip() for cell in row.split(",")] for row in rows]
    outside = _TAG.sub("", text).strip()
    if "[" in outside or "]" in outside:
        raise InputError(f"a tag is broken at {outside!r:.40}; is the file cut short?")
    if outside:
        hints.notices.append(f"ignored text outside the tags: {outside!r:.40}")
    return tags


def _harmless(name: str, rows: list[list[str]]) -> bool:
    if name == "RT":
        return all(row == [str(step) for step in range(len(row))] for row in rows)
    return name != "BUFFER" and all(cell == "0" for row in rows for cell in row)


def _count(tags: Tags, name: str) -> int:
    place, rows = tags[name]
    if len(rows) > 1 or len(rows[0]) > 1 or not is_count(rows[0][0]):
        raise InputError(f"{place} must be one whole number")
    return int(rows[0][0])


def _numbers(tags: Tags, name: str, hints: Hints) -> list[list[Value]]:
    place, rows = tags[name]
    return parse_numbers(rows, lambda row, at: f"{place}, row {row + 1}, value {at + 1}", hints)


def write(instance: Instance) -> str:
    rows = (",".join(written(ticks, instance.time_unit)) for ticks in instance.ticks.T.tolist())
    weights = ",".join(written(instance.rates, instance.rate_unit))
    values = instance.n_jobs, instance.n_machines, instance.n_factories, ";".join(rows), weights
    tags, plant = dict(zip(_OURS, values, strict=True)), instance.plant
    if not instance.has_weights:
        del tags["WI"]
    release = None if plant.release is None else Scaled(plant.release, instance.time_unit)
    for tag, numbers in zip(_PER_JOB, (release, plant.due, plant.priorities), strict=True):
        if numbers:
            tags[tag] = ",".join(as_written(numbers))
    return "".join(f"[{tag}={value}]\n" for tag, value in tags.items())
