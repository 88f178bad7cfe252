"""From a file to clean text: the one place that knows about sizes, encodings and line ends."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.questions import OpenQuestions
from dfsp.io.tables.cells.vocabulary import meaning

MAX_FILE_BYTES = 64 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_GUESSES = {
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1254": "Windows-1254",
    "gb18030": "GB18030",
    "utf-8": "UTF-8 with damaged characters",
}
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
        source = f"{place}: {error.source}" if error.source else str(place)
        raise OpenQuestions(error.questions, source) from None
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
    encoding = hints.encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"it is not valid {encoding}: {error}; try --encoding") from None
        guess = _likeliest_encoding(data)
        text = data.decode(guess, errors="replace")
        hints.notices.append(
            f"not UTF-8, so read as {_GUESSES[guess]}; if names look wrong, use --encoding"
        )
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


def _likeliest_encoding(data: bytes) -> str:
    """Choose the one in which most words are known, since a garbled heading loses its meaning."""

    def known_words(encoding: str) -> int:
        labels = set(re.split(r"[,;\t|\r\n]", data[:2000].decode(encoding, errors="replace")))
        said = [meaning(label) for label in labels if not (label.isascii() or "\ufffd" in label)]
        return sum(bool(one.senses) and not one.unknown for one in said)

    return max(_GUESSES, key=known_words)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 still shows itself: every other byte of digits and spaces is zero.
    sample = data[:2000]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > len(sample) // 4:
            return encoding
    return None


def read_text(path: Path) -> str:
    return decode(read_bytes(path), Hints())
