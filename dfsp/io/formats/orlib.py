"""OR-Library's files: named instances between rules of plus signs, after a preamble."""

import re
from itertools import takewhile

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints
from dfsp.io.formats.matrix import pair_rows, read_size, split_lines
from dfsp.io.tables.cells.numbers import is_count

_TITLE = re.compile(r"^[ \t]*instance[ \t]+\S+[ \t]*$", re.IGNORECASE | re.MULTILINE)


def recognises(text: str) -> bool:
    return "++++" in text and bool(_TITLE.search(text))


def read(text: str, hints: Hints) -> Draft:
    lines = split_lines(text)
    starts = [at for at, (_, w) in enumerate(lines) if len(w) == 2 and w[0].lower() == "instance"]
    blocks = [lines[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
    title, *block = hints.choose(blocks, [block[0][1][1] for block in blocks])
    for at, (_, words) in enumerate(block[:5]):
        if len(words) == 2 and all(map(is_count, words)):
            body = list(takewhile(lambda line: not line[1][0].startswith("++"), block[at + 1 :]))
            return Draft(pair_rows(body, *read_size(block[at]), hints), name=title[1][1])
    raise InputError(f"row {title[0]}: the numbers of jobs and machines do not follow")
