"""The library reads and writes paths. These are of our own choosing, and last only a moment."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from dfsp.core.errors import InputError


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="dfsp-page-") as folder:
        yield Path(folder)


@contextmanager
def scratch_file(name: str) -> Iterator[Path]:
    """A refusal then gives the file's name, and not where it was."""
    with scratch_folder() as folder:
        try:
            yield folder / name
        except InputError as error:
            raise InputError(str(error).replace(str(folder / name), name)) from None


def written(name: str, write: Callable[[Path], object]) -> bytes:
    with scratch_file(name) as path:
        write(path)
        return path.read_bytes()
