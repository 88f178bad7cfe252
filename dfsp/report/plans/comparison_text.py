"""A comparison as lines of text."""

from fractions import Fraction
from typing import NamedTuple

from dfsp.core.difference import Difference
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule
from dfsp.report.plans import difference_text
from dfsp.report.plans.measures import exact_figures, set_against
from dfsp.report.plans.phrases import duration, figure, when
from dfsp.report.plans.wording import aligned, shown


class Side(NamedTuple):
    name: str
    schedule: Schedule
    violations: tuple[str, ...]


def comparison_lines(
    problem: Problem, before: Side, after: Side, changes: Difference, *, by_rule: bool
) -> list[str]:
    verdict = set_against(problem, after.schedule, before.schedule, before.name)
    lines = [*_table(problem, before, after), "", f"{_subject(after.name)} {verdict}."]
    if changes.added or changes.removed:
        lines.append("The plans do not make the same jobs.")
    if problem.late_cost:
        lines.append(f"A unit of tardiness costs {shown(Fraction(problem.late_cost))}.")
    elif before.schedule.delays or after.schedule.delays:
        lines.append("Lateness is not in the cost.")
    if by_rule:
        first = "shortest job" if problem.instance.due is None else "earliest due date"
        lines.append(f"The plain rule is {first} first, to the factory that is free first.")
    for side in (before, after):
        lines += [f"{_subject(side.name)} breaks a rule: {fault}." for fault in side.violations]
    lines += ["", *difference_text.summary(changes)]
    moves = difference_text.moves(changes)
    return [*lines, "", *moves] if moves else lines


def _subject(name: str) -> str:
    """A file's name keeps its case at the start of a sentence."""
    return "The" + name.removeprefix("the") if name.startswith("the ") else name


def _table(problem: Problem, before: Side, after: Side) -> list[str]:
    instance = problem.instance
    totals = [side.schedule.cost_totals(problem.late_cost) for side in (before, after)]
    parts = list(totals[0] | totals[1])  # only a replan has a cost of moves
    old, new = (_column(problem, side.schedule, parts) for side in (before, after))
    rows = [["", before.name, after.name, "change"]]
    for name in old:
        change = new[name] - old[name]
        size = figure(instance, name, abs(change))
        signed = f"{'+' if change > 0 else '-'}{size}" if change else "0"
        if name == "makespan":
            written = when if instance.start_date else duration
            rows.append(["finish", *(written(instance, side[name]) for side in (old, new)), signed])
        elif name != "jobs made" or change:
            amounts = (figure(instance, name, column[name]) for column in (old, new))
            rows.append([name, *amounts, signed])
    return aligned(rows)


def _column(problem: Problem, schedule: Schedule, parts: list[str]) -> dict[str, Fraction]:
    plant, figures = problem.instance.plant, exact_figures(problem, schedule)
    column = {"jobs made": Fraction(schedule.instance.n_jobs), "cost": figures["cost"]}
    if len(parts) > 1:
        totals = schedule.cost_totals(problem.late_cost)
        column |= {f"  {part}": totals.get(part, Fraction(0)) for part in parts}
    column["makespan"] = figures["makespan"]
    if plant.due is not None:
        column["late jobs"] = Fraction(len(schedule.delays))
    wanted = {
        "tardiness": plant.due is not None,
        "flowtime": "flowtime" in problem.goals,
        "setup time": plant.setups is not None,
        "kWh": plant.power is not None,
        "standby kWh": plant.standby is not None,
    }
    return column | {name: figures[name] for name in wanted if wanted[name]}
