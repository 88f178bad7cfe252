"""The cases of a study: from suites, suite files, folders, globs and single instances."""

import glob
import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.keywords import keywords_of
from dfsp.core.problem import Problem
from dfsp.core.stated_tariffs import with_last_price_held
from dfsp.instances import builtin
from dfsp.instances.references import content_key
from dfsp.instances.suites import SUITES
from dfsp.io.draft import Hints
from dfsp.io.flags import with_no_idle
from dfsp.io.reading import load
from dfsp.io.records import read_records
from dfsp.io.tables.cells.numbers import is_count
from dfsp.io.text import about
from dfsp.io.typed import typed_numbers
from dfsp.study.settings import Settings

Source = str | os.PathLike[str] | Instance


class Case(NamedTuple):
    name: str  # no other case of the study has it
    source: str
    problem: Problem
    key: str


class Found(NamedTuple):
    """An instance as it was read, before a study's settings make a problem of it."""

    source: str
    instance: Instance


class _Loader:
    """Reads many files, and gives each kind of notice once."""

    def __init__(self, hints: Hints) -> None:
        self._hints = hints
        self._noticed: dict[str, list[str]] = {}

    def load(
        self,
        source: str,
        weights: Sequence[Any] | None,
        factories: int | None,
        no_idle: str | None = None,
    ) -> Instance:
        hints = replace(self._hints, notices=[], tables=[], price_tables=[], layouts=[], stated={})
        if hints.no_idle is None:
            hints.no_idle = no_idle
        instance = load(source, hints, weights, factories)
        if instance.settings:  # the last notice is about them
            hints.notices[-1] = "a study has the same rules for all, so its settings were ignored"
        for notice in hints.notices:
            self._noticed.setdefault(notice, []).append(source)
        return instance

    def announce(self) -> None:
        for notice, sources in self._noticed.items():
            more = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
            notices.warning("%s%s: %s", sources[0], more, notice)


def gather(
    sources: Iterable[Source],
    suite: str | os.PathLike[str] | None,
    hints: Hints,
    weights: Sequence[Any] | None = None,
    factories: int | None = None,
) -> list[Found]:
    """Read a study's instances."""
    loader = _Loader(hints)
    found: list[tuple[str, Instance]] = []
    if suite is not None:
        if not sources and (weights is not None or factories is not None):
            raise InputError(
                "a suite states its own weights and factories; leave those options out"
            )
        if str(suite) in SUITES:
            found += [(str(suite), _flagged(instance, hints)) for instance in SUITES[str(suite)]()]
        else:
            found += _suite_file(Path(suite), loader)
    for source in sources:
        if isinstance(source, Instance):
            found.append(("", _flagged(source, hints)))
        else:
            found += [(path, loader.load(path, weights, factories)) for path in _expand(source)]
    if not found:
        raise InputError(f"there are no instances; name some files, or --suite {'|'.join(SUITES)}")
    loader.announce()
    return [Found(source, instance.varied(rules=())) for source, instance in found]


def _flagged(instance: Instance, hints: Hints) -> Instance:
    with about(instance.name or "an instance"):
        if hints.tariffs:
            raise InputError("--tariff is for instances in files, whose machines have a power")
        return with_no_idle(instance, hints.no_idle)


def _expand(source: str | os.PathLike[str]) -> list[str]:
    path = Path(source)
    if path.is_dir():
        files = [file for file in path.iterdir() if not file.name.startswith((".", "~$"))]
    elif not path.exists() and glob.escape(str(source)) != str(source):
        files = list(map(Path, glob.glob(str(source), recursive=True)))  # noqa: PTH207
    else:
        return [str(source)]
    if not (names := sorted(str(file) for file in files if file.is_file())):
        raise InputError(f"{source}: no files were found there")
    return names


def _suite_file(path: Path, loader: _Loader) -> Iterator[tuple[str, Instance]]:
    if not path.exists():
        raise InputError(f"{path}: no such suite file, nor one of {', '.join(SUITES)}")
    for place, record in read_records(path, ["instance"]):
        with about(place):
            name, factories = record["instance"], record.get("factories")
            if factories and not is_count(factories):
                raise InputError(f"factories must be a whole number, not {factories!r:.40}")
            file = path.parent / name
            source = name if name.lower() in builtin.NAMES and not file.is_file() else str(file)
            weights = typed_numbers(record.get("weights") or None, "weights")
            yield (
                name,
                loader.load(
                    source,
                    weights,
                    int(factories) if factories else None,
                    record.get("no_idle") or None,
                ),
            )


def _key(problem: Problem) -> str:
    keys = [content_key(problem.for_goal(goal)) for goal in problem.goals]
    return keys[0] if len(keys) == 1 else hashlib.sha256(" ".join(keys).encode()).hexdigest()[:24]


def as_cases(found: list[Found], settings: Settings) -> list[Case]:
    """Drop exact repeats, and tell apart different problems that share a name."""
    cases: dict[tuple[str, str], Case] = {}
    for source, instance in found:
        with about(source or instance.name or "an instance"):
            problem = settings.problem(instance)
        key = _key(problem)
        name = instance.name or f"instance-{key[:8]}"
        cases.setdefault((name, key), Case(name, source, problem, key))
    uses = Counter(name for name, _ in cases)
    return [
        case._replace(name=f"{name} (F={case.problem.instance.n_factories}, {key[:6]})")
        if uses[name] > 1
        else case
        for (name, key), case in cases.items()
    ]


def as_begun(found: Found, settings: Settings, keys: set[str], *, may_flag: bool) -> Found:
    """Return an instance as an earlier release took it, if a study has that problem.

    There, a table that marked no machine had all no-idle, and a tariff's last price held for ever.
    """
    source, instance = found
    variants = [instance]
    if instance.plant.tariffs:
        variants.append(_with_last_prices_held(instance))
    if may_flag and source and not any(instance.no_idle):
        variants += [with_no_idle(each, "all") for each in variants]
    with about(source):
        known = [each for each in variants if _key(settings.problem(each)) in keys]
    return Found(source, known[0]) if known else found


def _with_last_prices_held(instance: Instance) -> Instance:
    keywords = keywords_of(instance)
    tariffs = instance.plant.tariffs or ()
    keywords["tariffs"] = [with_last_price_held(own, instance.calendar) for own in tariffs]
    return Instance(**keywords)
