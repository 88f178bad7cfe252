"""The page's memory on disk: one SQLite file, in which each step is saved whole or not at all."""

import hashlib
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

import msgspec
from platformdirs import user_data_path

from dfsp.core.errors import InputError
from dfsp.page.records import History

FORMAT = 2
FOLDER_VARIABLE = "DFSP_DATA_DIR"
PRIVATE = 0o600

_TABLES = f"""
BEGIN;
CREATE TABLE files (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE history (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_DIGEST = re.compile(r'"([0-9a-f]{64})"')
_NAME = re.compile(r"page(?:-([0-9]+))?\.sqlite")
_REMEDY = f"; move it away, or set {FOLDER_VARIABLE}"


class InUseError(InputError):
    """Another server holds the file."""


class OtherWork(NamedTuple):
    number: int
    workbook: str
    saved: datetime


def data_folder() -> Path:
    """Return where the work is kept."""
    return Path(os.environ.get(FOLDER_VARIABLE) or user_data_path("dfsp", appauthor=False))


def first_free_store() -> "Store":
    """A server holds its file alone. One that is started beside it takes the next file."""
    for number in count(1):
        with suppress(InUseError):
            return Store(number)
    raise AssertionError


def other_work(own: "Store") -> list[OtherWork]:
    """List the work in the files that no server holds."""
    found = []
    for path in sorted(own.path.parent.iterdir()):
        name = _NAME.fullmatch(path.name)
        if name is None or path == own.path:
            continue
        with suppress(OSError, sqlite3.Error, InUseError):
            saved = datetime.fromtimestamp(path.stat().st_mtime)
            database = _held_alone(path)
            try:
                row = database.execute(_WORKBOOK).fetchone()
            finally:
                database.close()
            if row and row[0]:
                found.append(OtherWork(int(name[1] or 1), row[0], saved))
    return found


# Its name is further down in format 1.
_WORKBOOK = """
SELECT coalesce(json_extract(json, '$.present.inputs.file.name'),
                json_extract(json, '$.present.inputs.source.file.name')) FROM history
"""


class Store:
    """The planner's files by their digests, and the history that names them."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.path = data_folder() / ("page.sqlite" if number == 1 else f"page-{number}.sqlite")
        self.history = History()
        with self._refusing("cannot open it", _REMEDY):
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = _held_alone(self.path)
            try:
                self._load()
            except BaseException:
                self.close()
                raise

    def _load(self) -> None:
        (version,) = self._database.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise InputError(
                f"{self.path}: its format is {version}, and this dfsp reads up to {FORMAT}; "
                "upgrade dfsp"
            )
        if self._database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("it is damaged")
        if not version:
            self._database.executescript(_TABLES)
        row = self._database.execute("SELECT CAST(json AS BLOB) FROM history").fetchone()
        if row and version == FORMAT:
            self.history = msgspec.json.decode(row[0], type=History)
        elif row:
            from dfsp.page.migration import from_format_1  # few starts need it

            self.save(from_format_1(row[0], self.content, self.add))

    def add(self, content: bytes) -> str:
        """Return the content's digest. It is dropped at the next save, unless that names it."""
        digest = hashlib.sha256(content).hexdigest()
        with self._refusing("cannot save your work"):
            self._database.execute("INSERT OR REPLACE INTO files VALUES (?, ?)", (digest, content))
        return digest

    def content(self, digest: str) -> bytes:
        """Return what was added. SQLite itself does not notice damage within a value."""
        with self._refusing("cannot read it", _REMEDY):
            query = "SELECT CAST(content AS BLOB) FROM files WHERE digest = ?"
            row = self._database.execute(query, (digest,)).fetchone()
            if row is None or hashlib.sha256(row[0]).hexdigest() != digest:
                raise sqlite3.DatabaseError("it is damaged")
        return bytes(row[0])

    def save(self, history: History) -> None:
        """Save the history, and drop the files that it does not name."""
        text = msgspec.json.encode(history).decode()
        with self._refusing("cannot save your work"), self._database as database:
            database.execute("INSERT OR REPLACE INTO history VALUES (1, ?)", (text,))
            stored = {digest for (digest,) in database.execute("SELECT digest FROM files")}
            unused = stored.difference(_DIGEST.findall(text))
            database.executemany("DELETE FROM files WHERE digest = ?", zip(unused))
            database.execute(f"PRAGMA user_version = {FORMAT}")
        self.history = history

    def close(self) -> None:
        """Let another server have the file."""
        self._database.close()

    @contextmanager
    def _refusing(self, failure: str, remedy: str = "") -> Iterator[None]:
        try:
            yield
        except (msgspec.DecodeError, UnicodeError):
            raise InputError(f"{self.path}: {failure}: it is damaged{remedy}") from None
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self.path}: {failure}: {cause}{remedy}") from None


def _held_alone(path: Path) -> sqlite3.Connection:
    """The lock lasts as long as the process does, however that ends."""
    with suppress(FileExistsError):
        path.touch(PRIVATE, exist_ok=False)
    path.chmod(PRIVATE)
    database = sqlite3.connect(path, timeout=0, check_same_thread=False)
    try:
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
    except sqlite3.Error as error:
        database.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise InUseError("another dfsp serve has that work open") from None
        raise
    return database
