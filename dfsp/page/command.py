"""The command line that repeats a plan's run, on the files that the page hands out."""

import shlex

from dfsp.core.dates import date_text
from dfsp.core.result import Result
from dfsp.page.reading import stem_of
from dfsp.page.records import Edits, Inputs, Plan, Source

_SWITCHES = ("header", "ids")


def file_name(plan: Plan, ending: str) -> str:
    return f"{stem_of(plan.inputs.source.file)}-{ending}"


def command_for(plan: Plan, result: Result, today: Inputs) -> tuple[str, list[str]]:
    """Return the command, and the downloads that it needs beside the planner's own files."""
    source, is_changed = plan.inputs.source, plan.inputs.edits != Edits()
    workbook = "changed.xlsx" if plan.inputs == today else "earlier.xlsx"
    needs = [workbook] if is_changed else []
    words = [_path(file_name(plan, workbook) if is_changed else source.file.name)]
    if plan.by_hand:
        needs.append("plan.json")
        words = ["check", *words, _path(file_name(plan, "plan.json"))]
    else:
        if plan.earlier:
            needs.append("earlier.json")
            words += ["--start"] * (not plan.replanning) + [_path(file_name(plan, "earlier.json"))]
        words = ["replan" if plan.replanning else "solve", *words, *_run(plan, result)]
    words += [] if is_changed else _reading(source)
    return shlex.join(["dfsp", *words, "--output", _path(file_name(plan, "plan.xlsx"))]), needs


def _path(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name


def _run(plan: Plan, result: Result) -> list[str]:
    """A replan inherits rules, as any run does a workbook's, so then each is spelt out."""
    inherits = bool(plan.replanning or result.instance.settings)
    date = result.instance.calendar.date_at(result.deadline)
    given: dict[str, object] = {"objective": result.objective}
    if result.late_cost or (inherits and result.objective == "cost"):
        given["late-cost"] = result.late_cost
    if result.deadline is not None:
        given["deadline"] = date_text(date) if date else result.deadline
    elif inherits:
        given["deadline"] = "none"
    if result.min_jobs != 1:
        given["min-jobs"] = result.min_jobs
    if plan.replanning:
        given |= {"now": plan.replanning.now, "move-cost": result.move_cost}
        given |= {"freeze": plan.replanning.freeze} if plan.replanning.freeze else {}
    given["time-limit"] = f"{plan.goal.seconds:g}"
    words = [word for key, value in given.items() for word in (f"--{key}", str(value))]
    return words + (["--on-time"] if result.on_time else ["--no-on-time"] * inherits)


def _reading(source: Source) -> list[str]:
    words = ["--layout", _path(source.layout.name)] if source.layout else []
    for heading, said in source.roles:
        words += ["--as", f"{heading}={said}"]
    for site, upload in source.prices:
        words += ["--tariff", f"{site}={upload.name}" if site else upload.name]
    for option, value in source.options:
        if option in _SWITCHES:
            words.append(f"--{option}" if value == "yes" else f"--no-{option}")
        else:
            words += [f"--{option.replace('_', '-')}", value]
    return words
