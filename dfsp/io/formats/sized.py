"""Files that begin with their size: Naderi and Ruiz's, VRF's, and bare Taillard matrices."""

import re
from itertools import dropwhile

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.io.draft import Draft, Hints
from dfsp.io.formats.matrix import (
    is_prose,
    job_rows,
    machine_rows,
    pair_rows,
    read_size,
    split_lines,
)
from dfsp.io.tables.cells import is_count, written
from dfsp.io.tables.grid import Row

_DUE_DATES = re.compile(r"due[ _]?dates?:?", re.IGNORECASE)


def recognises(text: str) -> bool:
    lines = _numeric_part(split_lines(text[:200_000]))
    if not lines or not all(map(is_count, lines[0][1])):
        return False
    widths = [len(words) for _, words in lines]
    if len(set(widths)) > 1:
        return widths[0] <= 2 or (widths[0] == 3 and widths[1] > 4)
    # Two columns throughout: a table of two machines, unless the first line can be its size.
    first = lines[0][1]
    return widths[0] == 2 and (
        len(lines) == 1
        or ("\t" not in text and "2" in first)
        or first == [str(len(lines) - 1), "2"]
    )


def read(text: str, hints: Hints) -> Draft:
    every = split_lines(text)
    lines = _numeric_part(every)
    if len(lines) < len(every):
        hints.notices.append(f"what stands above line {lines[0][0]} was skipped as a title")
    size, factories, body = _split_header(lines)
    jobs, machines = read_size(size)
    body = _without_due_dates(body, hints)
    width = len(body[0][1]) if body else 0
    if factories is None and width == 2 == machines:
        hints.notices.append(
            f"line {size[0]} was read as the size; if it is a job, use --no-header"
        )

    indexed = bool(body) and body[0][1][0] in ("0", "1") and len(body) != machines
    if width == 2 * machines and (len(body) == jobs or width != jobs or indexed):
        layout = pair_rows
    elif hints.rows:
        layout = job_rows if hints.rows == "jobs" else machine_rows
    elif jobs == machines == width > 1 and factories is None:
        raise InputError(
            f"the matrix is square ({jobs} x {jobs}), and nothing shows its direction; "
            "use --rows jobs or --rows machines"
        )
    elif width in (machines, jobs):
        layout = job_rows if width == machines else machine_rows
    elif len(body) == machines != jobs and factories is None:
        layout = machine_rows
    else:
        layout = pair_rows if max((len(w) for _, w in body), default=0) > machines else job_rows
    return Draft(layout(body, jobs, machines, hints), factories=factories)


def _numeric_part(lines: list[Row]) -> list[Row]:
    """Skip a title. Rows of a table that begin with a name are not skipped far."""
    rest = list(dropwhile(lambda line: is_prose(line[1]), lines))
    return rest if len(lines) - len(rest) <= 5 else []


def _split_header(lines: list[Row]) -> tuple[Row, int | None, list[Row]]:
    """Accept `n m`, then perhaps `F`, on one line or on lines of their own."""
    number, words = lines[0][0], list(lines[0][1])
    used = 1
    while len(words) < 3 and used < len(lines) and len(lines[used][1]) == 1:
        if len(words) == 2 and "1" in words and all(len(w) == 1 for _, w in lines[used:]):
            rest = str(len(lines) - used)
            if sorted(words) == sorted(["1", rest]):
                break  # a matrix of one column, not the number of factories
        words += lines[used][1]
        used += 1
    if len(words) == 3 and not is_count(words[2]):
        raise InputError(f"line {lines[used - 1][0]}: expected the number of factories")
    return (number, words), int(words[2]) if len(words) == 3 else None, lines[used:]


def _without_due_dates(body: list[Row], hints: Hints) -> list[Row]:
    for at, (number, words) in enumerate(body):
        if _DUE_DATES.fullmatch(" ".join(words[:3])):
            for later, words in body[at + 1 :]:
                if is_prose(words):
                    raise InputError(f"line {later}: unknown section {words[0]!r:.40}")
            hints.notices.append(f"the due dates from line {number} on are ignored")
            return body[:at]
    return body


def write(instance: Instance) -> str:
    """Write Naderi and Ruiz's format, which has no place for weights or names."""
    lines = [f"{instance.n_jobs} {instance.n_machines}", str(instance.n_factories)]
    for ticks in instance.ticks.tolist():
        times = written(ticks, instance.time_unit)
        lines.append("".join(f"\t{machine}\t{time}" for machine, time in enumerate(times)))
    return "\n".join(lines) + "\n"
