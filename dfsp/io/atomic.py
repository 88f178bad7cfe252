"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dfsp.core.errors import InputError


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless destination now, before the work that would be written to it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target}: cannot write it: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{target}: cannot write it: there is no folder {target.parent}")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{target}: cannot write it: the folder is read-only")


def make_folder(path: str | os.PathLike[str]) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make this folder: {error.strerror}") from None
    return Path(path)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` once it is written."""
    require_writable(path)
    target = Path(path).resolve()
    scratch = target.with_name(f".dfsp-{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode("utf-8", errors="replace"))
