"""Files that begin with their size: Naderi and Ruiz's, VRF's, and bare Taillard matrices."""

from collections.abc import Callable
from dataclasses import replace
from itertools import dropwhile

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.io.draft import Draft, Hints
from dfsp.io.formats import sections
from dfsp.io.formats.matrix import (
    is_prose,
    job_rows,
    machine_rows,
    pair_rows,
    read_size,
    require_no_routes,
    split_lines,
)
from dfsp.io.tables.cells.contents import is_number
from dfsp.io.tables.cells.numbers import Value, is_count
from dfsp.io.tables.cells.sheet import Row, Sheet
from dfsp.io.written.numbers import as_written, written

Layout = Callable[[list[Row], int, int, Hints], list[list[Value]]]

_MOST_LINES_BEFORE = 4  # between the size and the times


def recognises(text: str) -> bool:
    lines = _numeric_part(split_lines(text[:200_000]))
    if not lines or not all(map(is_count, lines[0][1])):
        return False
    widths = [len(words) for _, words in lines]
    if max(widths) == 1:
        return len(lines) > 5 and _regrouped(_numeric_part(split_lines(text))) is not None
    if len(set(widths)) > 1:
        return widths[0] <= 2 or (widths[0] == 3 and widths[1] > 4) or _announces_matrix(lines, 0)
    # Two columns throughout: a table of two machines, unless the first line can be its size.
    first = lines[0][1]
    return widths[0] == 2 and (
        len(lines) == 1
        or ("\t" not in text and "2" in first)
        or first == [str(len(lines) - 1), "2"]
    )


def read(text: str, hints: Hints) -> Draft:
    every = split_lines(text)
    first = len(every) - len(_numeric_part(every))
    if regrouped := _regrouped(every[first:]):
        return hints.choose([_read_instance(regrouped, hints)], [""], "instance")
    later = (at for at in range(first + 2, len(every)) if _begins_instance(every, at))
    starts = [first, *later]
    titles = [
        every[at - 1][1] if at and not is_number(every[at - 1][1][0]) else [] for at in starts
    ]
    names = [" ".join(title).rstrip(":") for title in titles]
    chosen = hints.choose(range(len(starts)), names)
    ends = [start - bool(title) for start, title in zip(starts[1:], titles[1:], strict=True)]
    if first and len(starts) == 1:
        hints.notices.append(f"what stands above row {every[first][0]} was skipped as a title")
    lines = every[starts[chosen] : [*ends, None][chosen]]
    if len(starts) > 1 and hints.rows != "jobs" and _counts_machines_first(lines):
        hints.notices.append(
            "the size was read as the machines and then the jobs, with a row for each machine; if "
            "each row is a job, use --rows jobs"
        )
        lines[:2] = lines[1], lines[0]
        return _read_instance(lines, replace(hints, rows="machines"))
    return _read_instance(lines, hints)


def _regrouped(lines: list[Row]) -> list[Row] | None:
    """Put a file with one number on each line, and each time after its machine, into rows."""
    if len(lines) < 6 or not all(len(words) == 1 for _, words in lines):
        return None
    words = [word for _, (word,) in lines]
    if not all(map(is_count, words[:2])):
        return None
    jobs, machines = map(int, words[:2])
    start = len(words) - 2 * jobs * machines
    if start not in (2, 3) or machines < 2:
        return None
    indexes = [[str(at) for at in range(first, first + machines)] * jobs for first in (0, 1)]
    rows = [
        (lines[at][0], words[at : at + 2 * machines])
        for at in range(start, len(words), 2 * machines)
    ]
    return [*lines[:start], *rows] if words[start::2] in indexes else None


def _counts_machines_first(lines: list[Row]) -> bool:
    """In a collection with its sizes on two lines, the lesser is the number of machines."""
    sizes = [int(words[0]) for _, words in lines[:3] if len(words) == 1 and is_count(words[0])]
    return len(sizes) == 2 and len(lines) - 2 == sizes[0] < sizes[1] == len(lines[-1][1])


def read_sheet(sheet: Sheet, hints: Hints) -> Draft | None:
    """Read such a file that was pasted into a spreadsheet, if that is what the cells are."""
    if hints.header is not None or not sheet.rows or sum(map(bool, sheet.rows[0][1])) > 3:
        return None
    if not all(is_count(cell) for cell in sheet.rows[0][1] if cell):
        return None
    lines = [(number, list(filter(None, cells))) for number, cells in sheet.rows]
    wider = len(lines) > 1 and len(lines[0][1]) < max(len(words) for _, words in lines)
    return _read_instance(lines, hints) if wider and _announces_matrix(lines, 0) else None


def _begins_instance(lines: list[Row], at: int) -> bool:
    """Whether another instance begins here, after a title, a blank line or wider lines."""
    number, words = lines[at]
    before, above = lines[at - 1]
    if len(words) == 1 and len(above) > 1 and len(lines[0][1]) == 1:
        return _announces_matrix(lines, at)
    if len(words) not in (2, 3):
        return False
    apart = number > before + 1 or len(above) != len(words) or not is_number(above[0])
    follows_size = len(above) == 1 and at > 1 and is_number(above[0]) and number == before + 1
    return apart and not follows_size and _announces_matrix(lines, at)


def _announces_matrix(lines: list[Row], at: int) -> bool:
    """Whether a size stands at this line, and as many numbers follow as it says."""
    if not all(map(is_count, lines[at][1])):
        return False
    try:
        (_, words), _, rest = _split_header(lines[at : at + 4])
    except InputError:
        return False
    if len(words) < 2 or not all(map(is_count, words[:2])):
        return False
    jobs, machines, start = int(words[0]), int(words[1]), at + len(lines[at : at + 4]) - len(rest)
    shapes = (jobs, machines), (jobs, 2 * machines), (machines, jobs)
    return any(width > 1 and _is_matrix(lines, start, count, width) for count, width in shapes)


def _is_matrix(lines: list[Row], start: int, count: int, width: int) -> bool:
    if not 0 < count <= len(lines) - start or not is_number(lines[start][1][0]):
        return False
    return all(len(lines[at][1]) == width for at in range(start, start + count))


def _read_instance(lines: list[Row], hints: Hints) -> Draft:
    size, factories, body = _split_header(lines)
    jobs, machines = read_size(size)
    if len(size[1]) > 3:
        hints.notices.append(f"row {size[0]}: the numbers after the size are ignored")
    start = _first_line_of_times(body, jobs, machines)
    before, body = body[:start], body[start:]
    require_no_routes(body[:jobs], machines)
    numeric = next((at for at, (_, words) in enumerate(body) if is_prose(words)), len(body))
    layout = _layout(body[:numeric], jobs, machines, factories, hints)
    if factories is None and body and len(body[0][1]) == 2 == machines:
        hints.notices.append(f"row {size[0]} was read as the size; if it is a job, use --no-header")
    count, kind = (machines, "machine") if layout is machine_rows else (jobs, "job")
    matrix, after = body[:count], body[count:]
    draft = Draft(layout(matrix, jobs, machines, hints), factories=factories)
    sections.require_no_more_times(after, matrix, count, kind)
    sections.read_sections(before, draft, hints)
    sections.read_sections(after, draft, hints)
    return draft


def _first_line_of_times(body: list[Row], jobs: int, machines: int) -> int:
    """Pass over captions, and over a line with a number for each job or for each stage."""
    for start in range(min(_MOST_LINES_BEFORE, len(body))):
        words = body[start][1]
        by_job = any(_is_matrix(body, start, jobs, width) for width in (machines, 2 * machines))
        if by_job and len(words) == machines and _is_matrix(body, start, jobs + 1, machines):
            ends = not _is_matrix(body, start, jobs + 2, machines)
            if ends and jobs > 2 and sections.counts_machines(words, body[start + 1 :]):
                return start + 1
        if by_job or (_is_matrix(body, start, machines, jobs) and len(words) != machines):
            return start
        if not (is_prose(words) or len(words) in (jobs, machines)):
            break
    return 0


def _layout(
    body: list[Row], jobs: int, machines: int, factories: int | None, hints: Hints
) -> Layout:
    width = len(body[0][1]) if body else 0
    alike = next((at for at, (_, words) in enumerate(body) if len(words) != width), len(body))
    indexed = bool(body) and body[0][1][0] in ("0", "1") and alike != machines
    if width == 2 * machines and (alike == jobs or width != jobs or indexed):
        return pair_rows
    if hints.rows:
        return job_rows if hints.rows == "jobs" else machine_rows
    if jobs == machines == width > 1 and factories is None and len(body) < jobs * (machines + 1):
        raise InputError(
            f"the matrix is square ({jobs} x {jobs}), and nothing shows its direction; "
            "use --rows jobs or --rows machines"
        )
    if width in (machines, jobs):
        return job_rows if width == machines else machine_rows
    if len(body) == machines != jobs and factories is None:
        return machine_rows
    return pair_rows if max((len(w) for _, w in body), default=0) > machines else job_rows


def _numeric_part(lines: list[Row]) -> list[Row]:
    """Skip a title. Rows of a table that begin with a name are not skipped far."""
    rest = list(dropwhile(lambda line: _is_title(line[1]), lines))
    return rest if len(lines) - len(rest) <= 5 else []


def _is_title(words: list[str]) -> bool:
    return is_prose(words) or (len(words) == 2 and not is_number(words[0]))  # "Instance 7"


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
        raise InputError(f"row {lines[used - 1][0]}: expected the number of factories")
    return (number, words), int(words[2]) if len(words) == 3 else None, lines[used:]


def write(instance: Instance) -> str:
    """Write Naderi and Ruiz's format, which has no place for weights or names."""
    lines = [f"{instance.n_jobs} {instance.n_machines}", str(instance.n_factories)]
    for ticks in instance.ticks.tolist():
        times = written(ticks, instance.time_unit)
        lines.append("".join(f"\t{machine}\t{time}" for machine, time in enumerate(times)))
    if due := instance.plant.due:
        lines += ["Duedate", *as_written(due)]
    return "\n".join(lines) + "\n"


def write_with_flags(instance: Instance) -> str:
    """Write Pan and Ruiz's format, which has the no-idle flags in place of the factories."""
    size, _, *jobs = write(instance).splitlines()
    flags = " ".join(str(int(flag)) for flag in instance.no_idle)
    return "\n".join([size, *jobs, "NOIDLE", "1", flags, ""])
