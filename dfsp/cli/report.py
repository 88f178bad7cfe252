"""`dfsp report`."""

from typing import Annotated

import typer

from dfsp.cli.options import option
from dfsp.cli.terminal import say, show


def command(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="A study made by dfsp bench.")],
    *,
    methods: Annotated[str | None, option("A,B", "Compare only these (thesis: its 16).")] = None,
    out: Annotated[
        str | None, option("DIR", "Where to write the files (default: the study).")
    ] = None,
) -> None:
    """Give a study's tables, tests and plots.

    They are printed, and written as report.html, report.xlsx, report.tex and CSV files.
    """
    from dfsp.io.atomic import make_folder
    from dfsp.report.studies.files import write_files
    from dfsp.report.studies.tables import make_report
    from dfsp.report.studies.text import describe_report

    report = make_report(folder, methods)
    show(describe_report(report))
    page = write_files(report, make_folder(out or folder))
    say(f"note: wrote {page}, with xlsx, LaTeX and CSV files beside it")
