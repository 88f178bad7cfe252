"""`dfsp serve`."""

from pathlib import Path
from typing import Annotated

import typer

from dfsp.cli.options import flag, option
from dfsp.cli.terminal import held_notices, say


def command(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A workbook or CSV file to open.")
    ] = None,
    *,
    port: Annotated[int, option("N", "The port to listen on (default: a free one).")] = 0,
    no_browser: Annotated[bool, flag("--no-browser", "Only print the address.")] = False,
) -> None:
    """Open the page for planners: load a workbook, solve, drag orders, replan and print.

    It answers only on this computer, at the address that it prints. Ctrl-C ends it, and the work
    is there again at the next start.
    """
    from dfsp.core.errors import notices
    from dfsp.page.server import serve

    notices.removeHandler(held_notices)  # the page shows them
    serve(None if file is None else Path(file), port, say, open_browser=not no_browser)
