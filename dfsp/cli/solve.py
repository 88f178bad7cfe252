"""`dfsp solve`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from dfsp.cli.options import Json, Reading, Rules, Seed, Source, Threads, option
from dfsp.cli.outputs import Outputs, input_files
from dfsp.cli.terminal import status_line

if TYPE_CHECKING:
    from dfsp.core.instance import Instance

_METHODS = "auto (default), search, exact, milp, neh, or the thesis's r1, r2, neh1, neh2, ig, ea."


@dataclass
class Tuning:
    order: Annotated[
        str | None, option("lpt|spt|edd", "Take jobs longest, shortest or earliest due first.")
    ] = None
    start: Annotated[
        str | None, option("METHOD|FILE", "A method, or a plan to improve: a file or typed.")
    ] = None
    warm_start: Annotated[
        str | None, option("METHOD|FILE|none", "milp: its start (default neh).")
    ] = None
    solver: Annotated[str | None, option("NAME", "milp: highs (default), scip, cbc, gurobi..")] = (
        None
    )
    iterations: Annotated[int | None, option("N", "Stop after N iterations (ea: generations).")] = (
        None
    )
    patience: Annotated[
        int | None, option("N", "Stop after N iterations in a row with no gain.")
    ] = None
    target: Annotated[str | None, option("VALUE", "Stop once the value is this low.")] = None
    destroy: Annotated[
        int | None, option("N", "ig: jobs removed in each iteration (default 1).")
    ] = None
    population: Annotated[int | None, option("N", "ea: its size (default 50).")] = None
    replace_rate: Annotated[
        float | None, option("SHARE", "ea: children per generation (default 0.2).")
    ] = None
    mutation_rate: Annotated[
        float | None, option("SHARE", "ea: children that mutate (default 0.5).")
    ] = None
    memory_limit: Annotated[
        int | None, option("MB", "exact, auto: for the tables (default 2048).")
    ] = None

    def settled(self, instance: "Instance") -> dict[str, Any]:
        from dfsp.io.typed import typed_number
        from dfsp.solving.methods import METHODS

        options: dict[str, Any] = vars(self) | {"target": typed_number(self.target, "--target")}
        for name in ("start", "warm_start"):
            if options[name] not in (None, "none", *METHODS):
                from dfsp.io.results.schedules import read_start

                options[name] = read_start(options[name], instance)
        return options


def command(
    source: Source,
    *,
    method: Annotated[str, option("NAME", _METHODS)] = "auto",
    time_limit: Annotated[
        float | None, option("SECONDS", "Default 10; 60 for exact and milp.")
    ] = None,
    rules: Rules,
    outputs: Outputs,
    json: Json = False,
    seed: Seed = 0,
    threads: Threads = 1,
    reading: Reading,
    tuning: Tuning,
) -> None:
    """Find a schedule, and say how far from optimal it can be."""
    import dfsp
    from dfsp.report.plans import text

    outputs.require_writable(input_files(reading, source, tuning.start, tuning.warm_start))
    problem = rules.given()
    instance = reading.load(source, problem["min_jobs"])
    with status_line() as update:
        result = dfsp.solve(
            instance,
            method,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=lambda progress: update(text.progress(progress)),
            **problem,
            **tuning.settled(instance),
        )
    outputs.deliver(result, json)
