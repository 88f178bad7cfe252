"""A study on disk: one SQLite file, in which each run is committed as it ends."""

import json
import math
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from dfsp import __version__
from dfsp.core.errors import InputError, notices
from dfsp.io.atomic import make_folder
from dfsp.io.formats import json_format
from dfsp.study.published import Published
from dfsp.study.settings import Settings
from dfsp.study.suites import Case
from dfsp.study.tasks import FAILURES, Outcome

FORMAT = 3
FILE_NAME = "study.sqlite"
MARKS = ("old_defaults", "thesis_stops")  # among the settings; see `_UPGRADES`

_PROVEN = ("optimal", "infeasible")

# Values have no declared type, so that whole numbers and decimals both come back as they went in.
_SCHEMA = """
BEGIN;
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
CREATE TABLE instances (
    instance TEXT PRIMARY KEY, source TEXT, key TEXT,
    jobs INTEGER, machines INTEGER, factories INTEGER, data TEXT
);
CREATE TABLE methods (method TEXT PRIMARY KEY, definition TEXT);
CREATE TABLE reference (key TEXT PRIMARY KEY, status TEXT, value, lower_bound, schedule TEXT);
CREATE TABLE runs (
    instance TEXT, method TEXT, seed INTEGER, status TEXT, value, lower_bound, schedule TEXT,
    seconds REAL, iterations INTEGER, stopped_by TEXT, parameters TEXT, versions TEXT, error TEXT,
    PRIMARY KEY (instance, method, seed)
);
PRAGMA user_version = 1;
COMMIT;
"""
# From each format to the next. A study that is only read is upgraded in memory.
_UPGRADES = {
    0: _SCHEMA,
    1: """
    BEGIN;
    ALTER TABLE reference ADD COLUMN seconds REAL NOT NULL DEFAULT 0;
    CREATE TABLE published (key TEXT PRIMARY KEY, value, source TEXT);
    PRAGMA user_version = 2;
    COMMIT;
    """,
    # The defaults were others until then, and `ig` and `ea` ignored a time budget. Two marks let
    # a study go on as it began.
    2: """
    BEGIN;
    INSERT OR IGNORE INTO settings SELECT 'old_defaults', 'true' FROM settings;
    INSERT OR IGNORE INTO settings SELECT 'thesis_stops', 'true' FROM methods
    WHERE substr(method || ':', 1, 3) IN ('ig:', 'ea:') AND (
        definition LIKE '%"time_limit"%'
        OR EXISTS (SELECT 1 FROM settings WHERE name LIKE 'time%' AND value != 'null')
    );
    ALTER TABLE runs ADD COLUMN earlier_values TEXT;
    ALTER TABLE reference ADD COLUMN earlier_values TEXT;
    PRAGMA user_version = 3;
    COMMIT;
    """,
}


class RunKey(NamedTuple):
    instance: str
    method: str
    seed: int


class Beginning(NamedTuple):
    """What a stored study was begun with."""

    settings: dict[str, Any]
    keys: set[str]  # of its problems
    sources: set[str]


def beginning(folder: str | os.PathLike[str]) -> Beginning:
    """Return what the study in a folder was begun with, which is nothing if there is none."""
    path = Path(folder) / FILE_NAME
    if not path.is_file():
        return Beginning({}, set(), set())
    with opened(folder) as kept:
        rows = kept.db.execute("SELECT key, source FROM instances").fetchall()
        return Beginning(kept.settings(), {row[0] for row in rows}, {row[1] for row in rows})


@contextmanager
def opened(folder: str | os.PathLike[str], *, writing: bool = False) -> Iterator["Store"]:
    path = (make_folder(folder) if writing else Path(folder)) / FILE_NAME
    if not (writing or path.is_file()):
        raise InputError(f"{folder}: there is no study here; make one with dfsp bench --out")
    try:
        with ExitStack() as stack:
            db = stack.enter_context(closing(sqlite3.connect(path, timeout=60)))
            # A damaged page may raise no error, and only hide some runs.
            if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                raise _damaged(path)
            version = db.execute("PRAGMA user_version").fetchone()[0]
            is_empty = not db.execute("SELECT 1 FROM sqlite_master").fetchone()
            if version > FORMAT or (version < 1 and not is_empty):
                cause = "it needs a later dfsp" if version > FORMAT else "it is no study"
                raise InputError(f"{path}: {cause} (its format is {version}, and ours is {FORMAT})")
            if not writing and version < FORMAT:
                copy = stack.enter_context(closing(sqlite3.connect(":memory:")))
                db.backup(copy)
                db = copy
            for older in range(version, FORMAT):
                db.executescript(_UPGRADES[older])
            if writing:
                # A write-ahead log makes commits quick, and survives `kill -9`.
                db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
            try:
                yield Store(db, path)
            finally:
                if writing:  # back to one file, which can be copied, and read without writing
                    with suppress(sqlite3.Error):
                        db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE;")
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise _damaged(path) from None
        raise InputError(f"{path}: cannot use this study: {error}") from None
    except (UnicodeDecodeError, json.JSONDecodeError):
        raise _damaged(path) from None


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path}: cannot use this study: the file is damaged; restore a copy, or begin again with "
        "another --out (runs.csv, if it is there, still lists the runs)"
    )


class Store:
    def __init__(self, db: sqlite3.Connection, path: Path) -> None:
        self.db, self._path = db, path

    def settings(self) -> dict[str, Any]:
        rows = self.db.execute("SELECT name, value FROM settings ORDER BY rowid")
        return {name: json.loads(value) for name, value in rows}

    def admit(self, settings: Settings, cases: list[Case], methods: dict[str, str]) -> None:
        """Add what is new to the study, unless anything would change its meaning."""
        stored, given = self.settings(), settings.stored()
        for name, value in given.items():
            if stored and stored.get(name) != value:
                self._refuse(f"its {name} is {stored.get(name)}, not {value}")
        keys = dict(self.db.execute("SELECT instance, key FROM instances"))
        for case in cases:
            if keys.get(case.name, case.key) != case.key:
                self._refuse(
                    f"its instance {case.name!r} has other times or weights, or other flags"
                )
        for method, definition in self.db.execute("SELECT method, definition FROM methods"):
            if methods.get(method, definition) != definition:
                self._refuse(f"its method {method!r} was defined differently")
        if stored.get("dfsp", __version__) != __version__:
            notices.warning(
                "the study was begun with dfsp %s; each run records its own", stored["dfsp"]
            )

        facts = [
            (name, json.dumps(value)) for name, value in {**given, "dfsp": __version__}.items()
        ]
        with self.db:
            self._insert("settings", facts)
            self._insert("methods", methods.items())
            self._insert(
                "instances", (_instance_row(case) for case in cases if case.name not in keys)
            )

    def _refuse(self, difference: str) -> None:
        raise InputError(
            f"{self._path.parent}: this study has other settings: {difference}; use another --out"
        )

    def _insert(self, table: str, rows: Iterable[tuple[Any, ...]], clash: str = "IGNORE") -> None:
        for row in rows:
            self.db.execute(
                f"INSERT OR {clash} INTO {table} VALUES ({', '.join('?' * len(row))})", row
            )

    def finished(self, *, with_failures: bool) -> set[tuple[str, str, int]]:
        rows = self.db.execute("SELECT instance, method, seed, status FROM runs")
        return {row[:3] for row in rows if with_failures or row[3] not in FAILURES}

    def reference_times(self) -> dict[str, float]:
        """Return the seconds that each reference has had. A proven one needs no more."""
        rows = self.db.execute("SELECT key, status, seconds FROM reference")
        return {key: math.inf if status in _PROVEN else seconds for key, status, seconds in rows}

    def published(self) -> list[Published]:
        return [Published(*row) for row in self.db.execute("SELECT * FROM published")]

    def add_published(self, values: Iterable[Published]) -> None:
        with self.db:
            self._insert("published", values, "REPLACE")

    def add_runs(self, runs: Iterable[tuple[RunKey, Outcome]]) -> None:
        with self.db:
            self._insert("runs", ((*key, *outcome) for key, outcome in runs), "REPLACE")

    def add_imported(self, runs: list[tuple[RunKey, Outcome]]) -> None:
        query = "SELECT schedule FROM runs WHERE (instance, method, seed) = (?, ?, ?)"
        for key, outcome in runs:
            if self.db.execute(query, key).fetchone() not in (None, (None,), (outcome.schedule,)):
                self._refuse(f"it has another schedule by {key.method!r} for {key.instance!r}")
        self.add_runs(runs)

    def add_references(self, references: Iterable[tuple[str, Outcome]], seconds: float) -> None:
        """Keep the better schedule and the better bound, of what is stored and what is new."""
        columns = "status, value, lower_bound, schedule, earlier_values"
        query = f"SELECT {columns} FROM reference WHERE key = ?"
        with self.db:
            for key, new in references:
                if old := self.db.execute(query, [key]).fetchone():
                    new = _best_of(Outcome(*old[:4])._replace(earlier_values=old[4]), new)
                self._insert("reference", [(key, *new[:4], seconds, new.earlier_values)], "REPLACE")


def _best_of(old: Outcome, new: Outcome) -> Outcome:
    if new.status in _PROVEN:
        return new
    best = min(old, new, key=Outcome.values)
    if best.earlier_values:
        return best  # the other's bound may be among other plans
    bound = max(old.lower_bound or 0, new.lower_bound or 0)
    status = "optimal" if best.value == bound else best.status
    return best._replace(status=status, lower_bound=bound)


def _instance_row(case: Case) -> tuple[Any, ...]:
    instance = case.problem.instance
    sizes = instance.n_jobs, instance.n_machines, instance.n_factories
    return case.name, case.source, case.key, *sizes, json_format.write(instance)
