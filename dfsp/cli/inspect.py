"""`dfsp inspect`."""

from json import dumps
from pathlib import Path
from typing import Annotated

from dfsp.cli.options import Json, Reading, Source, option
from dfsp.cli.outputs import input_files
from dfsp.cli.terminal import show


def command(
    source: Source,
    save: Annotated[
        str | None, option("FILE", "Write the layout, to edit and to give with --layout.")
    ] = None,
    *,
    json: Json = False,
    reading: Reading,
) -> None:
    """Show how a file is read: the role of each row and column, why, and what it comes to."""
    from dfsp.core.errors import InputError
    from dfsp.io.atomic import require_other_than
    from dfsp.io.draft import listed
    from dfsp.io.flags import describe_no_idle
    from dfsp.io.inspection import describe, describe_plant
    from dfsp.io.sentences import read_back
    from dfsp.io.table_files import save_layout

    if save is not None:
        require_other_than(input_files(reading, source), save)
    reading.found = reading.hints()
    try:
        instance = reading.answered(source)
    finally:  # the roles are most wanted when reading is refused
        hints = reading.found
        for grid in () if json else (*hints.tables, *hints.price_tables):
            show(describe(grid))
        if save is not None and hints.tables:
            save_layout(hints, Path(save))
            if not json:
                show([f"The layout is in {save}.", ""])
    if save is not None and not hints.tables:
        raise InputError(f"{source}: only tables have a layout to save, and this is none")
    sentences = read_back(instance, hints.stated.get("unit"))
    notices = list(dict.fromkeys(hints.notices))
    if json:
        print(dumps({"questions": [], "reading": sentences, "notices": notices}, indent=2))
        return
    rounded = [round(weight, 9) for weight in instance.weights]
    show(
        [
            f"jobs       {instance.n_jobs}: {listed(instance.job_names)}",
            f"machines   {instance.n_machines}: {listed(instance.machine_names, 60)}",
            f"no-idle    {describe_no_idle(instance)}",
            f"factories  {instance.n_factories}, of weights {listed(rounded)}",
            *describe_plant(instance),
            "",
            *sentences,
            *(f"note: {notice}" for notice in notices),
        ]
    )
