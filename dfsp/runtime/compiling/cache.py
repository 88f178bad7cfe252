"""Machine code on disk: a file for each unit, named for all that it depends on."""

import hashlib
import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from dfsp.runtime.compiling.kernels import Unit
from dfsp.runtime.compiling.target import host

# Those that hold kernels, and all that they may import.
PACKAGES_BEHIND_KERNELS = ("core", "runtime", "heuristics", "models")
_CHECKSUM_BYTES = 32


def read(unit: Unit) -> bytes | None:
    """Return a unit's code, unless it is absent or damaged."""
    name = _file_name(unit)
    for folder in folders():
        with suppress(OSError):
            data = (folder / name).read_bytes()
            checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
            if checksum == _checksum(name, code):
                return code
    return None


def write(unit: Unit, code: bytes) -> Path | None:
    """Keep the code in the first folder that takes it, and return that folder."""
    name = _file_name(unit)
    for folder in folders():
        scratch = folder / secrets.token_hex(6)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(_checksum(name, code) + code)
            scratch.replace(folder / name)
        except OSError:
            with suppress(OSError):
                scratch.unlink()
        else:
            return folder
    return None


def folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "dfsp"
        return
    yield Path(__file__).parent / "__pycache__"
    with suppress(RuntimeError):  # there may be no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "dfsp"
    try:
        private = Path(tempfile.gettempdir()) / f"dfsp-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
    except (OSError, AttributeError):
        return
    # The cache holds code, so a folder that another user could write to must not be trusted.
    if status.st_uid == os.getuid() and not status.st_mode & 0o077:
        yield private


def _file_name(unit: Unit) -> str:
    """Keep it short: Windows limits a path to 260 characters."""
    own_source = Path(sys.modules[unit.module].__file__ or "").read_bytes()
    facts = repr((unit, host())).encode()
    return hashlib.sha256(facts + own_source + sources()).hexdigest()[:20] + ".kernel"


@cache
def sources() -> bytes:
    """Digest all the source from which a kernel could take a record, a constant or a callee."""
    digest = hashlib.sha256()
    for package in PACKAGES_BEHIND_KERNELS:
        spec = find_spec(f"dfsp.{package}")
        assert spec is not None
        for path in sorted(Path(spec.origin or "").parent.rglob("*.py")):
            with suppress(OSError):  # such as an editor's lock, which is a link to nothing
                digest.update(path.read_bytes())
    return digest.digest()


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()
