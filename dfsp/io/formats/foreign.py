"""Layouts that are not read. They are recognised, so that none is mistaken for a table."""

import re

from dfsp.io.draft import Draft, Hints, unknown_layout

_SIGNS = re.compile(
    r"^[ \t]*(?:(?:set|param|var)\b[^\n]{0,200}:=|param [^\n]{0,200}:[ \t]*$"  # AMPL
    r"|\w+[ \t]*=[ \t]*[\[{(]|\w+[ \t]*=[ \t]*\d+;[ \t]*$"  # MiniZinc, OPL, source code
    r"|-[ \t]+\[\d"  # YAML
    r"|<[?!]?\w+[^\n]{0,200}>[ \t]*(?:$|<))",  # XML and HTML
    re.MULTILINE,
)


def recognises(text: str) -> bool:
    return bool(_SIGNS.search(text[:10_000]))


def read(text: str, hints: Hints) -> Draft:
    sign = next(_SIGNS.finditer(text[:10_000]))
    line = text.count("\n", 0, sign.start()) + 1
    raise unknown_layout(f"row {line} has {sign[0].strip()!r:.40}, as programs and markup do")
