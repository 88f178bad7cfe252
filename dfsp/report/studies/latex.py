"""A study's tables as a LaTeX document, from which each can be lifted into a paper."""

import unicodedata

from dfsp.report.studies.tables import Report, Table

_ESCAPES = str.maketrans(
    {
        **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
        **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # which would join a preceding \\
        **dict.fromkeys(map(chr, [*range(32), 127]), " "),
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_GREEK_CAPITALS = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega"
)
_MATHEMATICS = {
    **{chr(0x3B1 + at): name for at, name in enumerate(_GREEK.split())},
    **{chr(0x391 + at): name for at, name in enumerate(_GREEK_CAPITALS.split())},
    "\N{LESS-THAN OR EQUAL TO}": "leq",
    "\N{GREATER-THAN OR EQUAL TO}": "geq",
    "\N{ALMOST EQUAL TO}": "approx",
    "\N{INFINITY}": "infty",
    "\N{MINUS SIGN}": "-",
    "\N{RIGHTWARDS ARROW}": "rightarrow",
}
# What pdfLaTeX can set as it stands: Latin letters but for a few, dashes, quotes and the euro.
_SETTABLE = {
    *range(0x20, 0x7F),
    *range(0xA0, 0x17F),
    0x2013,
    0x2014,
    0x2018,
    0x2019,
    0x201C,
    0x201D,
    0x20AC,
}
_SETTABLE -= {0x126, 0x127, 0x138, 0x13F, 0x140, 0x149, 0x166, 0x167}
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\begin{document}
\small"""


def as_latex(report: Report) -> str:
    notes = [_escaped(line) for line in (*report.facts, *report.tests)]
    shown = [
        table for table in report.tables.values() if len(table.data) and table.name != "failures"
    ]
    return "\n\n".join([_PREAMBLE, *notes, *map(_table, shown), "\\end{document}\n"])


def _escaped(text: str) -> str:
    """Make text safe for any LaTeX engine. A letter that it lacks is shown by its code."""
    text = unicodedata.normalize("NFC", text).translate(_ESCAPES)
    return text if text.isascii() else "".join(map(_letter, text))


def _letter(letter: str) -> str:
    if name := _MATHEMATICS.get(letter):
        return f"${name}$" if len(name) == 1 else f"$\\{name}$"
    return letter if ord(letter) in _SETTABLE else f"{{[}}U+{ord(letter):04X}{{]}}"


def _table(table: Table) -> str:
    header, *rows = (" & ".join(_escaped(cell) for cell in row) + r" \\" for row in table.text())
    columns = "l" * table.labels + "r" * (table.data.shape[1] - table.labels)
    narrow = r"\tiny\setlength{\tabcolsep}{2pt}" if len(columns) > 12 else ""
    return "\n".join(
        [
            rf"{{{narrow}\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{table.title}}} \\ \toprule",
            header,
            r"\midrule \endhead",
            *rows,
            r"\bottomrule",
            r"\end{longtable}}",
        ]
    )
