"""A study's report as files: one HTML page, a workbook, LaTeX and CSV."""

import base64
import os
from collections.abc import Iterable
from pathlib import Path

from dfsp.io.atomic import make_folder, replacing, write_text
from dfsp.io.written.workbooks import write_sheets
from dfsp.report.figures import as_svg, styled
from dfsp.report.pages import render
from dfsp.report.studies.latex import as_latex
from dfsp.report.studies.plots import PLOTS
from dfsp.report.studies.tables import Report, make_report
from dfsp.study.frame import as_csv, as_rows

MOST_PAGE_ROWS = 1000


def write_report(
    study: str | os.PathLike[str],
    methods: str | Iterable[str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Path:
    """Write a stored study's report, of all methods or some, and return the path of its page.

    The page, a workbook, LaTeX and CSV files go into `out`, by default the study's own folder.
    """
    return write_files(make_report(study, methods), make_folder(out or study))


def write_files(report: Report, folder: Path) -> Path:
    tables = [table for table in report.tables.values() if len(table.data)]
    with styled():
        plots = {
            title: base64.b64encode(as_svg(plot(report.runs))).decode()
            for title, plot in PLOTS.values()
        }
    page = render("studies/report.html.jinja", report=report, plots=plots, most_rows=MOST_PAGE_ROWS)
    write_text(folder / "report.html", page)

    sheets = {table.name: as_rows(table.data) for table in tables}
    sheets["notes"] = [
        ["notes"],
    ]
    sheets["notes"] += [[line] for line in (*report.facts, *report.tests)]
    with replacing(folder / "report.xlsx") as scratch:
        write_sheets(scratch, sheets)
    write_text(folder / "report.tex", as_latex(report))
    for table in report.tables.values():
        write_text(folder / f"report_{table.name}.csv", as_csv(table.data))
    return folder / "report.html"
