"""The figures by which plans are set against each other."""

from fractions import Fraction

from dfsp.core.objective import OBJECTIVES
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule
from dfsp.report.plans.phrases import figure
from dfsp.solving.goals.figures import figure_of


def exact_figures(problem: Problem, schedule: Schedule) -> dict[str, Fraction]:
    """Return each objective's value, and the setup time and kWh."""
    instance, unit = schedule.instance, schedule.instance.time_unit
    figures = {goal: figure_of(problem, goal, schedule) for goal in OBJECTIVES}
    figures["setup time"] = int(schedule.setup_ticks.sum()) * unit
    energy = instance.energy()
    if energy is not None:
        lines = enumerate(map(list, schedule.sequences))
        used = sum(sum(energy.counts[jobs, factory].tolist()) for factory, jobs in lines)
        figures["kWh"] = used * energy.unit
    if instance.plant.standby:
        figures["standby kWh"] = sum((draw.kwh for draw in schedule.draws("standby")), Fraction(0))
    return figures


def set_against(problem: Problem, plan: Schedule, other: Schedule, name: str) -> str:
    """Finish a sentence about a plan with its objective and its cost, beside another's."""
    own, others = exact_figures(problem, plan), exact_figures(problem, other)
    clauses = []
    for key in dict.fromkeys([*problem.goals, "cost"]):
        change = own[key] - others[key]
        beside = "the same as"
        if change:
            size = figure(plan.instance, key, abs(change))
            share = float(abs(change) / others[key]) if others[key] > 0 else 0
            size += f" ({share:.1%})" if share >= 0.0005 else ""
            beside = f"{size} {'more' if change > 0 else 'less'} than"
        verb = "costs" if key == "cost" else f"has a {key} of"
        clauses.append(f"{verb} {figure(plan.instance, key, own[key])}, {beside} {name}")
    return ", and ".join(clauses)
