"""`dfsp generate`."""

from pathlib import Path
from typing import Annotated

import typer

from dfsp.cli.convert import Format
from dfsp.cli.options import Factories, NoIdle, Seed, Weights, option

_FEATURES = (
    "What else to draw: all, or some of sites, release, due, priorities, setups, families, "
    "energy, job-costs; and shifts, breaks, tariffs, standby, which all leaves out."
)


def command(
    out: Annotated[
        str | None, typer.Argument(metavar="[OUT]", help="The file to write; else JSON is printed.")
    ] = None,
    *,
    jobs: Annotated[int, option("N", "How many jobs (default 10).")] = 10,
    machines: Annotated[int, option("N", "How many machines (default 4).")] = 4,
    factories: Factories = None,
    weights: Weights = None,
    no_idle: NoIdle = None,
    seed: Seed = 0,
    max_time: Annotated[int, option("N", "Times are drawn from 1..N (default 99).")] = 99,
    features: Annotated[str | None, option("A,B", _FEATURES)] = None,
    output: Annotated[str | None, option("FILE", "The same as OUT.")] = None,
    file_format: Format = None,
) -> None:
    """Make a seeded random instance, or a template (.xlsx).

    It has two factories, with weights drawn from 1..10, unless told otherwise.
    """
    import dfsp
    from dfsp.io.flags import with_no_idle
    from dfsp.io.formats import json_format
    from dfsp.io.typed import typed_numbers
    from dfsp.io.writing import write_instance

    instance = dfsp.generate(
        jobs,
        machines,
        2 if factories is None and weights is None else factories,
        weights=typed_numbers(weights, "--weights"),
        seed=seed,
        max_time=max_time,
        features=features or (),
    )
    instance = with_no_idle(instance, no_idle)
    if path := out or output:
        write_instance(instance, Path(path), file_format, generated=True)
    elif file_format in (None, "json"):
        print(json_format.write(instance), end="")
    else:
        raise dfsp.InputError(f"name a file to write as {file_format}")
