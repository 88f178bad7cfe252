"""The page's memory on disk: one SQLite file, in which each step is saved whole or not at all."""

import hashlib
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import msgspec
from platformdirs import user_data_path

from dfsp.core.errors import InputError
from dfsp.page.records import History

FORMAT = 1
FOLDER_VARIABLE = "DFSP_DATA_DIR"

_TABLES = f"""
BEGIN;
CREATE TABLE files (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE history (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_DIGEST = re.compile(r'"([0-9a-f]{64})"')


class Store:
    """A server holds its file alone. One that is started beside it takes the next file."""

    def __init__(self) -> None:
        folder = Path(os.environ.get(FOLDER_VARIABLE) or user_data_path("dfsp", appauthor=False))
        for number in count(1):
            self.is_first = number == 1
            self.path = folder / ("page.sqlite" if self.is_first else f"page-{number}.sqlite")
            with self._refusing("cannot open it", f"; move it away, or set {FOLDER_VARIABLE}"):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                if database := _held_alone(self.path):
                    self._database = database
                    self.history = self._load()
                    return

    def _load(self) -> History:
        (version,) = self._database.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise InputError(
                f"{self.path}: its format is {version}, and this dfsp reads up to {FORMAT}; "
                "upgrade dfsp"
            )
        if not version:
            self._database.executescript(_TABLES)
        row = self._database.execute("SELECT json FROM history").fetchone()
        return msgspec.json.decode(row[0], type=History) if row else History()

    def add(self, content: bytes) -> str:
        """Return the content's digest. It is dropped at the next save, unless that names it."""
        digest = hashlib.sha256(content).hexdigest()
        with self._refusing("cannot save your work"):
            self._database.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", (digest, content))
        return digest

    def content(self, digest: str) -> bytes:
        query = "SELECT content FROM files WHERE digest = ?"
        return bytes(self._database.execute(query, (digest,)).fetchone()[0])

    def save(self, history: History) -> None:
        text = msgspec.json.encode(history).decode()
        with self._refusing("cannot save your work"), self._database as database:
            database.execute("INSERT OR REPLACE INTO history VALUES (1, ?)", (text,))
            stored = {digest for (digest,) in database.execute("SELECT digest FROM files")}
            unused = stored.difference(_DIGEST.findall(text))
            database.executemany("DELETE FROM files WHERE digest = ?", zip(unused))
        self.history = history

    def close(self) -> None:
        self._database.close()

    @contextmanager
    def _refusing(self, failure: str, remedy: str = "") -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, msgspec.DecodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self.path}: {failure}: {cause}{remedy}") from None


def _held_alone(path: Path) -> sqlite3.Connection | None:
    """The lock lasts as long as the process does, however that ends."""
    database = sqlite3.connect(path, timeout=0, check_same_thread=False)
    try:
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
    except sqlite3.Error as error:
        database.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return None
        raise
    return database
