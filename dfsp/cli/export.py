"""`dfsp export`."""

from typing import Annotated

import typer

from dfsp.cli.options import Reading, Rules, Source
from dfsp.cli.outputs import input_files

_FORMATS = ("lp", "mps")


def command(
    source: Source,
    out: Annotated[str, typer.Argument(metavar="OUT", help="The file to write: .lp or .mps.")],
    *,
    rules: Rules,
    reading: Reading,
) -> None:
    """Write the MILP for another solver."""
    from dfsp.core.problem import Problem
    from dfsp.io.atomic import replacing
    from dfsp.io.writing import choose_format, require_output
    from dfsp.models.milp.size import require_buildable, with_one_goal

    require_output(input_files(reading, source), out, _FORMATS)
    given = rules.given()
    problem = Problem.of(reading.load(source, given["min_jobs"]), **given)
    problem = with_one_goal(problem, is_default=rules.objective is None)
    require_buildable(problem)

    from dfsp.models.milp.export import write_model

    with replacing(out) as scratch:
        write_model(problem, scratch, choose_format(out, _FORMATS))
