"""From a file to clean text: the one place that knows about sizes, encodings and line ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.questions import OpenQuestions

MAX_FILE_BYTES = 64 << 20

_REPLACED = {
    **dict.fromkeys(("\r\r\n", "\r\n", "\r"), "\n"),
    **dict.fromkeys("\ufeff\u200b\u2060", ""),
    **dict.fromkeys("\u00a0\u2007\u2009\u202f", " "),
}
_CONTROLS = [chr(code) for code in range(32) if not 9 <= code <= 13]


@contextmanager
def about(place: object) -> Iterator[None]:
    """Begin the message of any input error with the file or place that it is about."""
    try:
        yield
    except OpenQuestions as error:
        if error.source:
            raise
        located = (question.within(str(place)) for question in error.questions)
        raise OpenQuestions(located) from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is above the limit of {MAX_FILE_BYTES >> 20} MB")
    return data


def decode(data: bytes, hints: Hints) -> str:
    """Return the text, with plain spaces and `\\n` for every kind of line end."""
    encoding = hints.encoding or _detected(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"it is not valid {encoding}: {error}; try --encoding") from None
    if not (hints.encoding or encoding.lower().startswith(("ascii", "utf"))):
        hints.notices.append(f"it was read as {encoding}; if names look wrong, use --encoding")
    text = text.rstrip("\x1a")
    for odd, plain in _REPLACED.items():  # on a large file, far quicker than a pattern
        if odd[0] in text:
            text = text.replace(odd, plain)
    if controls := [text.index(control) for control in _CONTROLS if control in text]:
        line = text.count("\n", 0, min(controls)) + 1
        raise InputError(f"row {line}: this is not text; save it as CSV, xlsx or JSON")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _detected(data: bytes) -> str:
    import chardet

    # Rows of plain numbers say nothing of the encoding, and drown the few words that do.
    telling = [line for line in data.split(b"\n") if b"\0" in line or not line.isascii()]
    sample = b"\n".join(telling) or data[:1000]
    era = chardet.EncodingEra.MODERN_WEB
    encoding = chardet.detect(sample, encoding_era=era, max_bytes=len(sample) + 1)["encoding"]
    if encoding is None:
        raise InputError("this is not text; save it as CSV, xlsx or JSON")
    return encoding


def read_text(path: Path) -> str:
    return decode(read_bytes(path), Hints())
