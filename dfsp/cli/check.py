"""`dfsp check`."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from dfsp.cli.options import Floor, Gantt, Json, Reading, Rules, Source, option
from dfsp.cli.outputs import Outputs, input_files
from dfsp.cli.plans import PLAN_HELP, load_for_plan
from dfsp.cli.terminal import finish, show


def command(
    source: Source,
    schedule: Annotated[str, typer.Argument(metavar="SCHEDULE", help=PLAN_HELP)],
    *,
    rules: Rules,
    retime: Annotated[
        bool,
        typer.Option("--retime", help="Keep its sequences, and find the starts that cost least."),
    ] = False,
    output: Annotated[
        list[str] | None,
        option("FILE", "Write its timetable: .json, .csv or .xlsx. May be repeated."),
    ] = None,
    gantt: Gantt = None,
    floor: Floor = None,
    json: Json = False,
    reading: Reading,
) -> None:
    """Give a schedule's value, or every rule that it breaks.

    A stored plan goes by the names of its jobs and factories. A result, as JSON or as a workbook,
    is checked under its own objective and rules. The figures in a JSON result are checked too.
    """
    from dfsp.core.collected_notices import collecting
    from dfsp.io import writing
    from dfsp.io.results import documents, schedules
    from dfsp.report.plans import text
    from dfsp.solving.given_plans import OpenedPlan
    from dfsp.solving.verdicts import check_against, mind_known_prices

    Outputs(output, gantt, floor).require_writable(input_files(reading, source, schedule))
    with collecting() as told:
        given = schedules.read_schedule(schedule)
        options: dict[str, Any] = rules.given() | {"min_jobs": rules.min_jobs}
        instance = load_for_plan(reading, source, given.stated, rules.min_jobs)
        problem = OpenedPlan(schedule, given).problem(instance, options)
        verdict = check_against(problem, given.for_instance(instance), given.stated)
        if retime:
            from dfsp.solving.retime import retimed

            verdict = retimed(problem, verdict)
        mind_known_prices(verdict.schedule)
    if json:
        print(documents.to_json(documents.verdict_document(problem, verdict, told)), end="")
    else:
        show(text.verdict(problem, verdict))
    if output and verdict.valid:
        from dfsp.solving.solve import result_of

        result = result_of(problem, verdict, "retime" if retime else "given")
        for path in output:
            writing.write(replace(result, notices=tuple(told)), path)
    if floor and verdict.valid and verdict.schedule:
        from dfsp.report.plans.floor import write_floor_lists

        for path in floor:
            write_floor_lists(verdict.schedule, path)
    if gantt and verdict.schedule:
        from dfsp.report.plans.gantt import draw_schedule

        rules_shown = problem.plain_deadline, problem.rules["objective"], problem.rules["late_cost"]
        for path in gantt:
            draw_schedule(verdict.schedule, path, *rules_shown)
    finish(success=verdict.valid)
