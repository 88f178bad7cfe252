"""A study's tables as a LaTeX document, from which each can be lifted into a paper."""

from dfsp.report.studies.tables import Report, Table

_ESCAPES = str.maketrans(
    {
        **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
        **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # which would join a preceding \\
        **dict.fromkeys(map(chr, range(32)), " "),
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\begin{document}
\small"""


def as_latex(report: Report) -> str:
    notes = [line.translate(_ESCAPES) for line in (*report.facts, *report.tests)]
    shown = [
        table for table in report.tables.values() if len(table.data) and table.name != "failures"
    ]
    return "\n\n".join([_PREAMBLE, *notes, *map(_table, shown), "\\end{document}\n"])


def _table(table: Table) -> str:
    header, *rows = (
        " & ".join(cell.translate(_ESCAPES) for cell in row) + r" \\" for row in table.text()
    )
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
