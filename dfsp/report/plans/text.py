"""Results, verdicts and trade-offs as lines of text for a person."""

import textwrap
from collections.abc import Sequence

from dfsp.core.dates import date_text
from dfsp.core.energy import is_priced_by_time
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, plain
from dfsp.core.objective import read_goals
from dfsp.core.problem import Problem
from dfsp.core.result import Front, Progress, Result, Verdict, relative_gap
from dfsp.core.schedule import Schedule
from dfsp.io.flags import describe_no_idle
from dfsp.report.plans import energy_text, replan_text
from dfsp.report.plans.failure import too_few_jobs, why_none
from dfsp.report.plans.wording import (
    aligned,
    counted,
    lateness_rules,
    moment,
    money,
    percent,
    shown,
    values,
)

_WIDTH = 100
_MOST_LATE = 20
_PILED = 0.85  # the share of the movable jobs that counts as nearly all
_STOPS = {
    "time": "stopped by the time limit",
    "iterations": "stopped by the limit on iterations",
    "patience": "stopped for lack of gain",
    "target": "stopped at the target",
    "memory": "stopped by the memory limit",
    "interrupt": "interrupted",
}


def progress(now: Progress) -> str:
    best = "no schedule yet" if now.value is None else f"best {now.value}"
    gap = percent(relative_gap(now.value, now.lower_bound))
    return f"{now.seconds:.1f} s   {best}   bound {now.lower_bound}   gap {gap}"


def result(outcome: Result) -> list[str]:
    facts: list[tuple[str, object]] = [
        ("instance", _size(outcome.instance)),
        *_setting(outcome.instance),
        *replan_text.facts(outcome),
        *_goals(outcome),
        ("status", outcome.status),
    ]
    machines = outcome.instance.machine_names
    if not all(name.isdigit() for name in machines):  # so that a misread column shows at once
        facts.insert(1, ("machines", textwrap.shorten(", ".join(machines), _WIDTH - 10)))
    if outcome.schedule is not None:
        facts += _values(outcome.schedule, outcome.objective, outcome.late_cost)
        written = money if outcome.goal == "cost" else shown
        bound = outcome.lower_bound if outcome.goal == "makespan" else written(outcome.lower_bound)
        facts.append(("gap", f"{percent(outcome.gap)} (lower bound {bound})"))
    stop = f", {_STOPS[outcome.stopped_by]}" if outcome.stopped_by in _STOPS else ""
    facts.append(("method", f"{outcome.method}, {outcome.seconds:.2f} s{stop}"))
    lines = aligned(facts, left=(0, 1))
    if outcome.schedule is not None:
        return [*lines, "", *_tables(outcome.schedule), *replan_text.changes(outcome)]
    return [*lines, "", *why_none(outcome)]


def _goals(outcome: Result) -> list[tuple[str, str]]:
    """Name the goals in order, with what is proven of those that the gap does not speak of."""
    parts = []
    for goal in outcome.earlier_goals:
        proof = (
            "proven" if goal.value == goal.lower_bound else f"at least {shown(goal.lower_bound)}"
        )
        parts.append(goal.name if goal.value is None else f"{goal.name} ({proof})")
    return [("goals", ", then ".join([*parts, outcome.goal]))] if parts else []


def advice(outcome: Result) -> list[str]:
    """Return what the user may want to change."""
    return [*_on_late_jobs(outcome), *_on_piling(outcome)]


def front_advice(plans: Front) -> list[str]:
    late = [point for point in plans.points if point.schedule and point.schedule.delays]
    if not late:
        return []
    return [f"jobs are late in {counted(len(late), 'plan')}; {_against_lateness(late[0])}"]


def _on_late_jobs(outcome: Result) -> list[str]:
    schedule = outcome.schedule
    is_least_late = outcome.goals[0].name == "tardiness"
    if not (schedule and schedule.delays) or is_least_late or outcome.on_time:
        return []
    late = f"{counted(len(schedule.delays), 'job is', 'jobs are')} late"
    if is_priced_by_time(schedule.instance):
        at_once = Schedule(schedule.instance, schedule.sequences)
        if waiting := len(schedule.delays.keys() - at_once.delays.keys()):
            late += f", {waiting} through waiting to save on energy"
    return [f"{late}; {_against_lateness(outcome)}"]


def _against_lateness(outcome: Result) -> str:
    remedy = "--late-cost puts a cost on it"
    if outcome.late_cost:
        remedy = "a higher --late-cost makes it dearer"
    elif outcome.goal != "cost":
        remedy += " under --objective cost"
    return f"--on-time forbids that, and {remedy}"


def _on_piling(outcome: Result) -> list[str]:
    """Warn when the cheapest plan is the lopsided one that it usually is."""
    schedule, instance = outcome.schedule, outcome.instance
    if schedule is None or outcome.objective != "cost" or outcome.deadline is not None:
        return []
    if outcome.now is not None:
        return []
    if instance.plant.due is not None and (outcome.on_time or outcome.late_cost):
        return []
    movable = instance.n_jobs - instance.n_factories * outcome.min_jobs
    sizes = [len(jobs) for jobs in schedule.sequences]
    busiest = sizes.index(max(sizes))
    if len(sizes) == 1 or movable < 2 or max(sizes) - outcome.min_jobs < _PILED * movable:
        return []
    return [
        f"factory {instance.factory_names[busiest]} takes {max(sizes)} of the {instance.n_jobs} "
        f"jobs and finishes at {schedule.makespans[busiest]}; to finish sooner at a higher cost, "
        "set --deadline, or see dfsp tradeoff"
    ]


def verdict(problem: Problem, judged: Verdict) -> list[str]:
    facts: list[tuple[str, object]] = [
        ("instance", _size(problem.instance)),
        *_setting(problem.instance),
        ("schedule", "valid" if judged.valid else "not valid"),
        *(("violation", violation) for violation in judged.violations),
    ]
    if judged.schedule is None:
        return aligned(facts, left=(0, 1))
    facts += _values(judged.schedule, problem.rules["objective"], problem.rules["late_cost"])
    return [*aligned(facts, left=(0, 1)), "", *_tables(judged.schedule)]


def _tables(schedule: Schedule) -> list[str]:
    return [*_factories(schedule), *energy_text.lines(schedule), *_late_jobs(schedule)]


def front(plans: Front, problem: Problem) -> list[str]:
    if not plans.points:
        return [too_few_jobs(problem) or _why_no_front(plans, problem)]
    least = plans.points[-1].value or 0
    rows = []
    for number, point in enumerate(plans.points, 1):
        assert point.schedule is not None
        extra = f"+{(point.value or 0) / least - 1:.1%}" if least > 0 else "-"
        sizes = " ".join(str(len(jobs)) for jobs in point.schedule.sequences)
        row = {"plan": number, "finish": point.deadline, "cost": money(point.value), "extra": extra}
        rows.append(row | _beside_cost(point.schedule) | {"status": point.status})
        rows[-1]["jobs per factory"] = sizes
    table: list[Sequence[object]] = [list(rows[0]), *(list(row.values()) for row in rows)]
    claim = (
        "Proven: no other plan beats one of these in finish or cost without losing in the other."
        if plans.proven
        else "The best plans found in the time: there may be better ones, and others between."
    )
    instance = plans.points[0].instance
    return [
        _size(instance),
        *map(": ".join, _setting(instance)),
        *([f"rules: {rules}"] if (rules := lateness_rules(plans.points[0])) else []),
        "",
        *aligned(table, left=range(len(table[0]))[-2:]),
        "",
        claim,
    ]


def _why_no_front(plans: Front, problem: Problem) -> str:
    if problem.latest is None:
        return "No plan was found in the time."
    found = "can meet" if plans.proven else "was found that meets"
    remedy = "To allow late jobs at a cost, use --late-cost without --on-time."
    return f"No plan {found} every due date. {remedy}"


def _beside_cost(schedule: Schedule) -> dict[str, object]:
    figures: dict[str, object] = {}
    if schedule.instance.start_date:
        figures["ends"] = moment(schedule.instance, schedule.makespan)
    if kwh := schedule.kwh:
        figures["kWh"] = shown(round(sum(kwh), 4))
    if schedule.instance.plant.due is not None:
        figures |= {"late jobs": len(schedule.delays), "tardiness": shown(schedule.tardiness)}
    return figures


def _size(instance: Instance) -> str:
    sizes = (
        counted(instance.n_jobs, "job"),
        counted(instance.n_machines, "machine"),
        counted(instance.n_factories, "factory", "factories"),
    )
    return f"{instance.name}: {', '.join(sizes)}"


def _setting(instance: Instance) -> list[tuple[str, str]]:
    facts = [("no-idle", textwrap.shorten(describe_no_idle(instance), _WIDTH - 10))]
    if instance.unit:
        start = f" from {date_text(instance.start_date)}" if instance.start_date else ""
        zone = f" in {instance.timezone}" if instance.timezone else ""
        facts.append(("times", f"{instance.unit}{start}{zone}"))
    stated = {"shift": len(instance.shift_list), "break": len(instance.break_list)}
    if any(stated.values()):
        facts.append(("hours", " and ".join(counted(n, kind) for kind, n in stated.items() if n)))
    if pins := instance.plant.pins:
        pinned = {
            "to a factory": len(pins.homes),
            "at the front of a line": sum(map(len, pins.fixed)),
        }
        facts.append(
            ("pins", " and ".join(f"{counted(n, 'job')} {to}" for to, n in pinned.items() if n))
        )
    return facts


def _values(schedule: Schedule, objective: str, late_cost: Number) -> list[tuple[str, str]]:
    figures = values(schedule, objective, late_cost)
    if len(parts := schedule.cost_totals(late_cost)) > 1:
        summed = " + ".join(f"{name} {money(cost)}" for name, cost in parts.items())
        figures["cost"] += f" ({summed})"
    if schedule.instance.start_date:
        figures["makespan"] += f" (ends {moment(schedule.instance, schedule.makespan)})"
    if "tardiness" in figures:
        late = len(schedule.delays)
        figures["tardiness"] += f" ({counted(late, 'late job') if late else 'no job is late'})"
    if "cost" in read_goals(objective) and is_priced_by_time(schedule.instance):
        figures["waiting"] = energy_text.saving(schedule, late_cost)
    return list(figures.items())


def _late_jobs(schedule: Schedule) -> list[str]:
    """List the late jobs, from the one that is latest."""
    instance, late = schedule.instance, schedule.late_jobs
    due, priorities = instance.due, instance.priorities
    if not (late and due):
        return []
    homes = {job: factory for factory, jobs in enumerate(schedule.sequences) for job in jobs}
    rows = [["late job", "factory", "due", "ends", "late by", "priority"]]
    for job in sorted(late, key=late.__getitem__, reverse=True)[:_MOST_LATE]:
        end = plain(int(schedule.end_ticks[job, -1]) * instance.time_unit)
        names = instance.job_names[job], instance.factory_names[homes[job]]
        times = moment(instance, due[job]), moment(instance, end), shown(late[job])
        rows.append([*names, *times, shown(priorities[job] if priorities else 1)])
    lines = aligned([row if priorities else row[:-1] for row in rows], left=(0, 1))
    if len(late) > _MOST_LATE:
        lines.append(f"and {len(late) - _MOST_LATE:,} more; --output writes them all")
    return ["", *lines]


def _factories(schedule: Schedule) -> list[str]:
    instance = schedule.instance
    columns: dict[str, Sequence[object]] = {
        "factory": instance.factory_names,
        "weight": instance.weights,
        "makespan": schedule.makespans,
    }
    if kwh := schedule.kwh:
        columns["kWh"] = list(map(shown, kwh))
    columns["cost"] = list(map(money, schedule.costs))
    header, *rows = aligned([list(columns), *zip(*columns.values(), strict=True)])
    lines = [f"{header}  jobs"]
    gap = ", " if any(" " in name for name in instance.job_names) else " "
    for row, jobs in zip(rows, schedule.sequences, strict=True):
        # Lines break only between jobs, so the spaces inside names are hidden meanwhile.
        names = gap.join(instance.job_names[job].replace(" ", "\0") for job in jobs) or "(none)"
        room = max(_WIDTH - len(header) - 2, 40)
        parts = textwrap.wrap(names, room, break_long_words=False, break_on_hyphens=False)
        for at, part in enumerate(parts):
            lines.append(f"{'' if at else row:{len(header)}}  " + part.replace("\0", " "))
    return lines
