"""Writing a file whole or not at all, and without losing what a user had there."""

import filecmp
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dfsp.core.errors import InputError, notices
from dfsp.io import ledger

AnyPath = str | os.PathLike[str]


def require_writable(path: AnyPath) -> None:
    """Refuse a hopeless destination now, before the work that would be written to it."""
    with _writing(path):
        if obstacle := _obstacle(Path(path)):
            raise InputError(f"{path}: cannot write it: {obstacle}")


def _obstacle(target: Path) -> str | None:
    if target.is_dir():
        return "it is a folder"
    if target.exists() and not target.is_file():
        return "it is a device or a pipe"
    if target.exists() and not os.access(target, os.W_OK):
        return "it is read-only"
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}"
    if not os.access(target.parent, os.W_OK):
        return "the folder is read-only"
    return None


def require_other_than(inputs: Iterable[AnyPath], path: AnyPath) -> None:
    """Refuse a destination that is one of a command's inputs, under whatever name."""
    for source in inputs:
        try:
            is_input = Path(path).samefile(source)
        except (OSError, ValueError):  # an input may be typed text, or a built-in name
            continue
        if is_input:
            raise InputError(f"{path}: this is an input, and it would be lost; name another file")


def make_folder(path: AnyPath) -> Path:
    """Make a folder and its parents, unless it is there."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make this folder: {error.strerror}") from None
    return Path(path)


@contextmanager
def replacing(path: AnyPath, kind: str = "", *, only_own: bool = False) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` once it is written.

    A file that is there is dropped only if dfsp wrote it as one of this `kind`, and it is
    unchanged. Any other is kept as a backup, or with `only_own` is refused.
    """
    require_writable(path)
    target = Path(path).resolve()
    scratch = target.with_name(f".dfsp-{secrets.token_hex(6)}{Path(path).suffix}")
    with _writing(path):
        try:
            scratch.touch(0o600 if target.exists() else 0o666)  # the old file may be private
            yield scratch
            if target.exists():
                _copy_permissions(target, scratch)
            if _would_be_lost(target, scratch, kind):
                if only_own:
                    raise InputError(
                        f"{path}: it may hold your own data, which would be lost; "
                        "name another file, or delete it first"
                    )
                _keep_as_backup(path, target)
            ledger.record(scratch, kind)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def write_text(path: AnyPath, text: str, kind: str = "") -> None:
    """Write UTF-8, as `replacing` does."""
    with replacing(path, kind) as scratch:
        scratch.write_bytes(text.encode("utf-8", errors="replace"))


@contextmanager
def _writing(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def _copy_permissions(old: Path, new: Path) -> None:
    status = old.stat()
    # Only root may give a file away, and Windows has no owners of this kind.
    with suppress(OSError, AttributeError):
        shutil.chown(new, group=status.st_gid)
        shutil.chown(new, user=status.st_uid)
    with suppress(OSError):  # nor has every file system modes
        new.chmod(stat.S_IMODE(status.st_mode))


def _would_be_lost(old: Path, new: Path, kind: str) -> bool:
    if not old.exists() or old.stat().st_size == 0:
        return False
    return not (ledger.is_recorded(old, kind) or filecmp.cmp(old, new, shallow=False))


def _keep_as_backup(path: AnyPath, target: Path) -> None:
    backup = target.with_stem(f"{target.stem}.backup")
    number = 1
    while os.path.lexists(backup):
        number += 1
        backup = target.with_stem(f"{target.stem}.backup-{number}")
    target.rename(backup)
    notices.warning(
        "%s: the old file may hold work of yours, so it is kept as %s", path, backup.name
    )
