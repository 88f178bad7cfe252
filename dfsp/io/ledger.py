"""Checksums of the files that dfsp wrote. Few formats could show by themselves that one was edited.

The ledger is a cache. Without it nothing is lost, since a file that it lacks is taken for a user's.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

_MOST_BYTES = 4 << 20  # about 120,000 files


def record(path: Path, kind: str) -> None:
    """Note that dfsp wrote this content, as a file of this kind."""
    with suppress(OSError):
        ledger = _location()
        ledger.parent.mkdir(parents=True, exist_ok=True)
        with ledger.open("ab") as file:
            file.write(_entry(path, kind))
        if ledger.stat().st_size > _MOST_BYTES:
            ledger.write_bytes(ledger.read_bytes()[-_MOST_BYTES // 2 :])


def is_recorded(path: Path, kind: str) -> bool:
    """Say whether dfsp wrote a file as one of this kind, and nobody has changed it."""
    try:
        return _entry(path, kind) in _location().read_bytes()
    except OSError:
        return False


def _location() -> Path:
    return user_cache_path("dfsp", appauthor=False) / "written.txt"


def _entry(path: Path, kind: str) -> bytes:
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256")
    checksum.update(kind.encode())
    return f"{checksum.hexdigest()[:32]}\n".encode()
