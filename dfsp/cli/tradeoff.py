"""`dfsp tradeoff`."""

import math
from typing import Annotated

from dfsp.cli.options import (
    Json,
    LateCost,
    MinJobs,
    OnTime,
    Reading,
    Rules,
    Seed,
    Source,
    Threads,
    option,
)
from dfsp.cli.outputs import input_files
from dfsp.cli.terminal import finish, say, show, status_line


def command(
    source: Source,
    *,
    time_limit: Annotated[float, option("SECONDS", "For all plans together (default 30).")] = 30,
    min_jobs: MinJobs = None,
    late_cost: LateCost = None,
    on_time: OnTime = None,
    plot: Annotated[
        list[str] | None, option("FILE", "Plot cost against finish: .png, .svg or .pdf.")
    ] = None,
    out: Annotated[
        str | None, option("DIR", "Write each plan there, as plan-1.json and so on.")
    ] = None,
    plan_format: Annotated[
        str, option("json|csv|xlsx", "The format of those plans.", "--format")
    ] = "json",
    json: Json = False,
    seed: Seed = 0,
    threads: Threads = 1,
    reading: Reading,
) -> None:
    """List the plans worth choosing from, fastest to cheapest."""
    import dfsp
    from dfsp.core.problem import Problem
    from dfsp.io import writing
    from dfsp.io.atomic import make_folder
    from dfsp.io.results import documents
    from dfsp.report.formats import IMAGE_FORMATS
    from dfsp.report.plans import text

    given = Rules(min_jobs=min_jobs, late_cost=late_cost, on_time=on_time).given()
    rules = {rule: given[rule] for rule in ("min_jobs", "late_cost", "on_time")}
    inputs = input_files(reading, source)
    for path in plot or []:
        writing.require_output(inputs, path, IMAGE_FORMATS)
    instance = reading.load(source, rules["min_jobs"])
    if out is not None:
        writing.require_room_for_plans(inputs, make_folder(out), plan_format)
    with status_line() as update:
        front = dfsp.tradeoff(
            instance,
            time_limit,
            seed,
            **rules,
            threads=threads,
            progress=lambda plans: update(f"{plans} plans so far"),
        )

    if json:
        print(documents.to_json(documents.front_document(front)), end="")
    else:
        show(text.front(front, Problem.of(instance, objective="cost", deadline=math.inf, **rules)))
    for remark in text.front_advice(front):
        say(f"note: {remark}")
    if out is not None:
        writing.write_plans(front, make_folder(out), plan_format)
    if plot and front.points:
        from dfsp.report.plans.front import plot_tradeoff

        for path in plot:
            plot_tradeoff(front, path)
    finish(success=bool(front.points), interrupted=front.interrupted)
