"""`dfsp compare`."""

from typing import Annotated

import typer

from dfsp.cli.options import Json, Reading, Rules, Source
from dfsp.cli.plans import PLAN_HELP, load_for_plan, print_json
from dfsp.cli.terminal import show


def command(
    source: Source,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help=PLAN_HELP)],
    other: Annotated[
        str | None, typer.Argument(metavar="[OTHER]", help="A second plan.", show_default=False)
    ] = None,
    *,
    rules: Rules,
    json: Json = False,
    reading: Reading,
) -> None:
    """Set two plans side by side, or one beside a plain rule.

    The plain rule is earliest due date first, to the factory that is free first. Both plans are
    valued under the first one's objective and rules, unless options say otherwise.
    """
    from dfsp.report.plans.comparison import compare_plans, opened_plans

    plans = opened_plans(plan, other)
    stated = next((each.rules for each in plans if each.rules), plans[0].given.stated)
    instance = load_for_plan(reading, source, stated, rules.min_jobs)
    comparison = compare_plans(instance, plans, rules.given() | {"min_jobs": rules.min_jobs})
    if json:
        print_json(instance, comparison)
    else:
        show(comparison.text.split("\n"))
