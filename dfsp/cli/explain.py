"""`dfsp explain`."""

from typing import Annotated

import typer

from dfsp.cli.options import Json, Reading, Rules, Seed, Source, Threads, option
from dfsp.cli.plans import PLAN_HELP, load_for_plan, print_json
from dfsp.cli.terminal import finish, show, status_line


def command(
    source: Source,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help=PLAN_HELP)],
    job: Annotated[str, typer.Argument(metavar="JOB", help="Its name, or its number from 1.")],
    *,
    time_limit: Annotated[
        float, option("SECONDS", "To find a plan with a late job on time (default 5; 0 for none).")
    ] = 5,
    rules: Rules,
    json: Json = False,
    seed: Seed = 0,
    threads: Threads = 1,
    reading: Reading,
) -> None:
    """Say why a job ends when it does, and whether a late one could be on time.

    A plan with it on time is sought under the given plan's objective and rules, unless options
    say otherwise.
    """
    from dfsp.report.plans.explanation import explain_plan
    from dfsp.solving.given_plans import opened
    from dfsp.solving.goals.runs import Effort

    given = opened(plan, "the plan")
    options = rules.given() | {"min_jobs": rules.min_jobs}
    instance = load_for_plan(reading, source, given.given.stated, rules.min_jobs)
    with status_line() as update:
        effort = Effort(time_limit, seed, threads, lambda _: update("seeking a plan on time"))
        explanation = explain_plan(instance, given, job, options, effort)
    if json:
        print_json(instance, explanation)
    else:
        show(explanation.text.split("\n"))
    finish(success=True, interrupted=bool(explanation.on_time and explanation.on_time.interrupted))
