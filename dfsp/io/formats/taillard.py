"""Taillard's files: one or many instances, each a caption, its size, and a row per machine."""

import re

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints
from dfsp.io.formats import sections
from dfsp.io.formats.matrix import is_prose, machine_rows, read_size, split_lines

_CAPTION = re.compile(
    r"number[ \t]+of[ \t]+jobs,?[ \t]+number[ \t]+of[ \t]+machines", re.IGNORECASE
)


def recognises(text: str) -> bool:
    return bool(_CAPTION.search(text[:10_000]))


def read(text: str, hints: Hints) -> Draft:
    lines = split_lines(text)
    starts = [at for at, (_, words) in enumerate(lines) if _CAPTION.search(" ".join(words[:9]))]
    if not starts:
        raise InputError("expected a row that begins 'number of jobs, number of machines'")
    blocks = [lines[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
    caption, *block = hints.choose(blocks, [""] * len(blocks))
    if len(block) < 2:
        raise InputError(f"row {caption[0]}: no times follow; is the file cut short?")
    body = block[2:] if is_prose(block[1][1]) else block[1:]
    jobs, machines = read_size(block[0])
    matrix, after = body[:machines], body[machines:]
    draft = Draft(machine_rows(matrix, jobs, machines, hints))
    sections.require_no_more_times(after, matrix, machines, "machine")
    sections.read_sections(after, draft, hints)
    return draft
