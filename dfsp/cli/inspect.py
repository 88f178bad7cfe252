"""`dfsp inspect`."""

from dfsp.cli.options import Reading, Source
from dfsp.cli.terminal import show


def command(source: Source, *, reading: Reading) -> None:
    """Show how a file is read: the role of each row and column, and why."""
    from dfsp.io.draft import listed
    from dfsp.io.flags import describe_no_idle
    from dfsp.io.inspection import describe, describe_plant
    from dfsp.io.reading import load
    from dfsp.io.tables.cells import typed_numbers

    hints = reading.hints()
    weights = typed_numbers(reading.weights, "--weights")
    try:
        instance = load(source, hints, weights, reading.factories)
    finally:  # the roles are most wanted when reading is refused
        for grid in hints.tables:
            show(describe(grid))
    show(
        [
            f"jobs       {instance.n_jobs}: {listed(instance.job_names)}",
            f"machines   {instance.n_machines}: {listed(instance.machine_names, 60)}",
            f"no-idle    {describe_no_idle(instance)}",
            f"factories  {instance.n_factories}, of weights {listed(instance.weights)}",
            *describe_plant(instance),
            *(f"note: {notice}" for notice in dict.fromkeys(hints.notices)),
        ]
    )
