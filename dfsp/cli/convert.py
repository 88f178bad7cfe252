"""`dfsp convert`."""

from typing import Annotated

import typer

from dfsp.cli.options import Reading, Source, option
from dfsp.cli.outputs import input_files

Format = Annotated[
    str | None,
    option(
        "NAME",
        "json, csv, xlsx, scheptk, naderi-ruiz or pan-ruiz (default: the suffix).",
        "--format",
        "--to",
    ),
]


def command(
    source: Source,
    out: Annotated[str, typer.Argument(metavar="OUT", help="The file to write.")],
    *,
    file_format: Format = None,
    reading: Reading,
) -> None:
    """Write an instance in another format."""
    import dfsp
    from dfsp.io import writing

    writing.require_output(input_files(reading, source), out, writing.INSTANCE_FORMATS, file_format)
    dfsp.write(reading.load(source), out, file_format)
