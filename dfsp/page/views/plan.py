"""A plan: its figures, its orders and its chart."""

from typing import Any

from dfsp.core.dates import date_text
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.page.moves import schedule_of
from dfsp.page.terms import PARTS
from dfsp.page.views.words import cents, span, total_cost
from dfsp.report.plans import energy_text
from dfsp.report.plans.gantt_layout import Chart, lay_out
from dfsp.report.plans.phrases import briefly
from dfsp.report.plans.wording import counted, percent

_SAVED = {
    "cost": "on cost",
    "makespan": "on the time to finish",
    "tardiness": "on lateness",
    "flowtime": "on the orders' time in the plant",
}


def plan_view(result: Result) -> dict[str, Any]:
    schedule, late_cost = schedule_of(result), result.late_cost
    instance, parts = schedule.instance, schedule.cost_totals(late_cost)
    ends = instance.calendar.date_at(schedule.makespan)
    paid = sum(map(abs, parts.values())) or 1
    return {
        "cost": cents(total_cost(schedule, late_cost)),
        "parts": [
            [PARTS[key], cents(cost), float(abs(cost) / paid)] for key, cost in parts.items()
        ],
        "finish": briefly(instance, schedule.makespan),
        "ends": ends and date_text(ends),
        "now": None if result.now is None else briefly(instance, result.now),
        "late": None if instance.due is None else len(schedule.delays),
        "quality": _quality(result),
        "orders": _orders(schedule),
        "energy": energy_text.tables(schedule),
        "pauses": _pauses(result),
        "chart": chart_of(result).as_document(),
    }


def chart_of(result: Result) -> Chart:
    """Return the command line's chart, with titles in a planner's words."""
    schedule, instance = schedule_of(result), result.instance
    chart = lay_out(schedule, result.deadline, result.goal, result.late_cost)
    panels = [panel._replace(title=_title(schedule, f)) for f, panel in enumerate(chart.panels)]
    facts = [
        instance.name or "Plan",
        f"costs {cents(total_cost(schedule, result.late_cost))}",
        f"all done {briefly(instance, schedule.makespan)}",
        *[counted(len(schedule.delays), "late order")] * bool(schedule.delays),
    ]
    return chart._replace(title=" \N{MIDDLE DOT} ".join(facts), panels=panels)


def _title(schedule: Schedule, factory: int) -> str:
    instance, jobs = schedule.instance, schedule.sequences[factory]
    name = instance.factory_names[factory]
    facts = [f"Site {name}" if name.isdigit() else name, counted(len(jobs), "order")]
    if jobs:
        facts.append(f"ends {briefly(instance, schedule.makespans[factory])}")
        facts.append(f"costs {cents(schedule.costs[factory])}")
    return " \N{MIDDLE DOT} ".join(facts)


def _quality(result: Result) -> str:
    """Say what is proven of each goal, among the plans that are no worse in those before it."""
    sentences = []
    terms = ["making an order late"] if result.on_time else []
    for goal in result.earlier_goals:
        if goal.value != goal.lower_bound:
            sentences.append(f"A plan that saves {_SAVED[goal.name]} may exist.")
        elif goal.name == "tardiness" and goal.value:
            sentences.append("No plan can be less late.")
        is_punctual = goal.name == "tardiness" and not goal.value
        terms.append("making an order late" if is_punctual else f"doing worse {_SAVED[goal.name]}")
    saved = _SAVED[result.goal] + (f" without {' or '.join(terms)}" if terms else "")
    if result.status == "optimal":
        sentences.append(f"Proven best: no plan can save {saved}.")
    elif result.goal == "tardiness" and not result.lower_bound:
        sentences.append("A plan with no late order may exist, but none has been found.")
    elif result.gap is not None:
        sentences.append(
            f"Gap {percent(result.gap)}: the most that another plan could save {saved}."
        )
    return " ".join(sentences)


def _orders(schedule: Schedule) -> list[list[str]]:
    """List each one's name, site, end and delay: the latest first, and then by their ends."""
    instance, delays = schedule.instance, schedule.delays
    sites = zip(instance.factory_names, schedule.sequences, strict=True)
    homes, ends = {job: site for site, jobs in sites for job in jobs}, schedule.end_ticks[:, -1]
    return [
        [
            instance.job_names[job],
            homes[job],
            briefly(instance, int(ends[job]) * instance.time_unit),
            span(instance, delays[job]) if job in delays else "",
        ]
        for job in sorted(homes, key=lambda job: (-delays.get(job, 0), ends[job]))
    ]


def _pauses(result: Result) -> list[str]:
    """Tell of each no-idle machine that stands for a while, or for good."""
    instance = result.instance
    pauses = [
        f"{own.machine} at {own.factory} stands for {span(instance, own.length)} before {own.job}, "
        f"from {briefly(instance, own.start)} to {briefly(instance, own.end)}."
        for own in result.pauses
    ]
    stops = [
        f"{own.machine} at {own.factory} gets no more work after {briefly(instance, own.at)}."
        for own in result.stops
    ]
    return [*pauses, *stops]
