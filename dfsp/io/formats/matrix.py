"""The block of numbers that the benchmark formats share."""

import sys

from dfsp.core.errors import InputError
from dfsp.core.limits import require_size
from dfsp.io.draft import Hints, not_in_problem, transposed, unknown_layout
from dfsp.io.tables.cells.contents import is_number
from dfsp.io.tables.cells.numbers import Value, is_count, parse_numbers
from dfsp.io.tables.cells.sheet import Row


def split_lines(text: str) -> list[Row]:
    """Return the words of each line that is neither blank nor a comment."""
    # Millions of setups are a few hundred different words, which are held once each.
    split = (list(map(sys.intern, line.split())) for line in text.split("\n"))
    lines = enumerate(split, 1)
    return [(number, words) for number, words in lines if words and not words[0].startswith("#")]


def is_prose(words: list[str]) -> bool:
    return not is_number(words[0]) and 2 * sum(map(is_number, words[:20])) < len(words[:20])


def read_size(line: Row) -> tuple[int, int]:
    number, words = line
    if len(words) < 2 or not all(map(is_count, words[:2])):
        raise InputError(f"row {number}: expected the numbers of jobs and machines")
    require_size(int(words[0]), int(words[1]))
    return int(words[0]), int(words[1])


def job_rows(lines: list[Row], jobs: int, machines: int, hints: Hints) -> list[list[Value]]:
    _require_shape(lines, jobs, machines, "job")
    return _numbers(lines, hints)


def machine_rows(lines: list[Row], jobs: int, machines: int, hints: Hints) -> list[list[Value]]:
    _require_shape(lines, machines, jobs, "machine")
    return transposed(_numbers(lines, hints))


def pair_rows(lines: list[Row], jobs: int, machines: int, hints: Hints) -> list[list[Value]]:
    """Read a row per job, in which each time follows its machine's index."""
    _require_shape(lines, jobs, 2 * machines, "job")
    first = int(lines[0][1][0] == "1" and "0" not in lines[0][1][::2])
    in_order = [str(first + machine) for machine in range(machines)]
    for number, words in lines:
        if words[::2] != in_order:
            shuffled = sorted(words[::2]) == sorted(in_order)
            cause = "jobs with routes of their own are not part of this problem"
            raise InputError(
                f"row {number}: the machines are not {first}..{in_order[-1]} in order; "
                + (cause if shuffled else "is a number missing or mistyped?")
            )
    return _numbers([(number, words[1::2]) for number, words in lines], hints)


def require_no_routes(lines: list[Row], machines: int) -> None:
    """Refuse lines of (machine, time) pairs in which jobs visit different numbers of machines."""
    if len({len(words) for _, words in lines}) < 2 or any(len(words) % 2 for _, words in lines):
        return
    known = {str(machine) for machine in range(machines + 1)}
    routes = [words[::2] for _, words in lines]
    if all(len(set(route) & known) == len(route) for route in routes):
        longest = max(routes, key=len)
        if (
            any(route != longest for route in routes[:-1])
            or longest[: len(routes[-1])] != routes[-1]
        ):
            number = next(
                n for (n, _), route in zip(lines, routes, strict=True) if route != longest
            )
            raise not_in_problem(f"row {number}", "a job a route of its own")


def _require_shape(lines: list[Row], count: int, width: int, kind: str) -> None:
    for number, words in lines[:count]:
        if len(words) != width:
            cause = f"row {number}: expected {width} numbers, found {len(words)}"
            if (number == lines[0][0] and len(lines) > 1) or len(words) > 2 * width:
                raise unknown_layout(cause)
            cut = number == lines[-1][0] and len(words) < width
            raise InputError(cause + "; is the file cut short?" * cut)
    if len(lines) < count:
        raise InputError(
            f"it ends after {len(lines)} of its {count} {kind}s; is the file cut short?"
        )
    if len(lines) > count:
        raise InputError(f"row {lines[count][0]}: there is more than the {count} {kind}s announced")


def _numbers(lines: list[Row], hints: Hints) -> list[list[Value]]:
    rows = [words for _, words in lines]
    return parse_numbers(rows, lambda row, at: f"row {lines[row][0]}, time {at + 1}", hints)
