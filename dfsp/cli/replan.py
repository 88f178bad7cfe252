"""`dfsp replan`."""

from typing import Annotated, Any

import typer

from dfsp.cli.options import Json, Reading, Rules, Seed, Source, Threads, option
from dfsp.cli.outputs import Outputs, input_files, unless_a_result
from dfsp.cli.plans import load_for_plan
from dfsp.cli.terminal import status_line

_PLAN = "A result, or its timetable, in which you may have corrected what really happened."


def command(
    source: Source,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help=_PLAN)],
    *,
    now: Annotated[
        str, option("TIME|DATE", "Work that began before this stays, and no other starts earlier.")
    ],
    freeze: Annotated[
        str | None, option("TIME", "Also hold what begins within this long after --now.")
    ] = None,
    move_cost: Annotated[
        str | None, option("X", "Add X to the cost for each job that changes factory.")
    ] = None,
    method: Annotated[
        str, option("NAME", "auto (default), search, exact, milp, or neh to only place new jobs.")
    ] = "auto",
    time_limit: Annotated[
        float | None,
        option(
            "SECONDS", "Default 0.6; 10 if at most 12 jobs can still move; 60 for exact and milp."
        ),
    ] = None,
    iterations: Annotated[int | None, option("N", "Stop after N iterations.")] = None,
    rules: Rules,
    outputs: Outputs,
    json: Json = False,
    seed: Seed = 0,
    threads: Threads = 1,
    reading: Reading,
) -> None:
    """Bring a plan up to date: keep what has begun, and plan the rest again.

    INSTANCE is as it is today, with jobs added, removed or changed, and any new break. The plan
    keeps its objective and rules unless options say otherwise.
    """
    from dfsp.io.typed import typed_moment, typed_number
    from dfsp.report.plans import text
    from dfsp.solving.given_plans import opened
    from dfsp.solving.replanning.replan import replan

    outputs.require_writable(input_files(reading, source, unless_a_result(plan)))
    given = opened(plan, "the plan")
    options: dict[str, Any] = rules.given() | {"min_jobs": rules.min_jobs, "iterations": iterations}
    options["freeze"] = typed_number(freeze, "--freeze")
    options["move_cost"] = typed_number(move_cost, "--move-cost")
    moment = typed_moment(now, "--now", to_end_of_day=False)
    assert moment is not None
    instance = load_for_plan(reading, source, given.given.stated, 0)
    with status_line() as update:
        result = replan(
            instance,
            given,
            moment,
            method=method,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=lambda progress: update(text.progress(progress)),
            **options,
        )
    outputs.deliver(result, json)
