"""Pins: the factory in which a job must be made, and the jobs with which a line must begin."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from dfsp.core.arrays import Axis, BoolArray, as_list, flattened
from dfsp.core.errors import InputError

Lines = tuple[tuple[int, ...], ...]


class Pins(NamedTuple):
    homes: tuple[tuple[int, int], ...]  # a job and its factory, by job
    fixed: Lines  # for each factory, the jobs that begin its line


def read_pins(
    pinned: Any, fixed: Any, names: Mapping[str, Sequence[str]], eligible: BoolArray | None
) -> Pins | None:
    """Turn names into numbers. `names` has those of each `job` and each `factory`."""
    if pinned is None and fixed is None:
        return None
    jobs, factories = _Finder(names, "job"), _Finder(names, "factory")
    if not isinstance(pinned or {}, Mapping):
        raise InputError(f"pinned must give factories by the names of jobs, not {pinned!r:.40}")
    homes = {
        jobs.row(job, "pinned"): factories.row(factory, f"pinned, job {job!r:.40}")
        for job, factory in (pinned or {}).items()
        if factory is not None
    }
    lines = _read_fixed(fixed, jobs, factories)
    placed: dict[int, int] = {}
    for factory, job in ((f, job) for f, line in enumerate(lines) for job in line):
        subject = f"{jobs.called(job)} is fixed in {factories.called(factory)}"
        if job in placed:
            again = "" if placed[job] == factory else f", in {factories.called(placed[job])}"
            raise InputError(f"{subject}, and once more{again}")
        if homes.get(job, factory) != factory:
            raise InputError(f"{subject}, but pinned to {factories.called(homes[job])}")
        placed[job] = factory
    for job, factory in (homes | placed).items():
        if eligible is not None and not eligible[job, factory]:
            raise InputError(
                f"{jobs.called(job)} is pinned to {factories.called(factory)}, which cannot make it"
            )
    if not (homes or placed):
        return None
    return Pins(tuple(sorted(pair for pair in homes.items() if pair[0] not in placed)), lines)


class _Finder:
    def __init__(self, names: Mapping[str, Sequence[str]], kind: str) -> None:
        self.names, self._kind = names[kind], kind
        self._rows = {name: row for row, name in enumerate(self.names)}

    def row(self, name: Any, place: str) -> int:
        if str(name) not in self._rows:
            near = get_close_matches(str(name)[:60], self.names, 1)
            guess = "".join(f"; is it {other!r:.60}?" for other in near)
            raise InputError(f"{place}: there is no {self._kind} named {str(name)!r:.40}{guess}")
        return self._rows[str(name)]

    def called(self, row: int) -> str:
        return f"{self._kind} {self.names[row]!r:.40}"


def _read_fixed(fixed: Any, jobs: _Finder, factories: _Finder) -> Lines:
    lines: list[Any] = [None] * len(factories.names)
    if isinstance(fixed, Mapping):
        for factory, line in fixed.items():
            lines[factories.row(factory, "fixed")] = line
    elif fixed is not None:
        lines = flattened(fixed, "fixed", [Axis(len(lines), "factory")])
    places = (f"fixed, {factories.called(factory)}" for factory in range(len(lines)))
    return tuple(
        () if line is None else tuple(jobs.row(job, place) for job in as_list(line, f"{place},"))
        for line, place in zip(lines, places, strict=True)
    )
