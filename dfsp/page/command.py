"""The command line that repeats a plan's run, on the files that the page hands out."""

import shlex

from dfsp.core.dates import date_text
from dfsp.core.result import Result
from dfsp.page.given import Actual, Edit, LayoutFile, Prices
from dfsp.page.reading import option_words, stem_of
from dfsp.page.records import Inputs, Plan


def file_name(plan: Plan, ending: str) -> str:
    """Return the name under which one of a plan's files is saved."""
    return f"{stem_of(plan.inputs.file)}-{ending}"


def only_checks(plan: Plan) -> bool:
    """No run in a terminal repeats a move by hand, or the real times that were typed here."""
    return plan.by_hand or bool(plan.replanning and plan.inputs.of(Actual))


def command_for(plan: Plan, result: Result, *, own_files: bool) -> tuple[str, list[str]]:
    """Return the command, and the downloads that it needs.

    With `own_files` it may name the planner's files. It writes to a name that no download has.
    """
    own_files = own_files and not plan.inputs.only(Edit).given and _has_distinct_names(plan.inputs)
    needs = [] if own_files else ["data.xlsx"]
    words = [_path(plan.inputs.file.name if own_files else file_name(plan, "data.xlsx"))]
    if only_checks(plan):
        needs.append("plan.json")
        words = ["check", *words, _path(file_name(plan, "plan.json"))]
    else:
        if plan.earlier:
            needs.append("earlier.json")
            if not plan.replanning:
                words.append("--start")
            words.append(_path(file_name(plan, "earlier.json")))
        words = ["replan" if plan.replanning else "solve", *words, *_run(plan, result)]
    if own_files:
        words += _reading(plan.inputs)
    output = file_name(plan, "checked.xlsx" if only_checks(plan) else "again.xlsx")
    return shlex.join(["dfsp", *words, "--output", _path(output)]), needs


def _has_distinct_names(inputs: Inputs) -> bool:
    """Two sites' price files may have come under one name, and be read in different ways."""
    names = [inputs.file.name, *(own.file.name for own in inputs.of(Prices))]
    return len(set(names)) == len(names)


def _path(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name


def _run(plan: Plan, result: Result) -> list[str]:
    """A replan inherits rules, as any run does a workbook's, so then each is spelt out."""
    inherits = bool(plan.replanning or result.instance.settings)
    date = result.instance.calendar.date_at(result.deadline)
    given: dict[str, object] = {"objective": result.objective}
    if result.late_cost or (inherits and "cost" in result.objective):
        given["late-cost"] = result.late_cost
    if result.deadline is not None:
        given["deadline"] = date_text(date) if date else result.deadline
    elif inherits:
        given["deadline"] = "none"
    if result.min_jobs != 1:
        given["min-jobs"] = result.min_jobs
    if plan.replanning:
        given |= {"now": plan.replanning.now, "move-cost": result.move_cost}
        given["freeze"] = plan.replanning.freeze or "0"
    given["time-limit"] = f"{plan.goal.seconds:g}"
    words = [word for key, value in given.items() for word in (f"--{key}", str(value))]
    return words + (["--on-time"] if result.on_time else ["--no-on-time"] * inherits)


def _reading(inputs: Inputs) -> list[str]:
    words = []
    for layout in inputs.of(LayoutFile):
        words += ["--layout", _path(layout.file.name)]
    prices = [(own.file.name, own) for own in inputs.of(Prices)]
    for name, own in prices:
        words += ["--tariff", f"{own.site}={name}" if own.site else name]
    return words + option_words(inputs, prices)
