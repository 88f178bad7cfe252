"""Results, verdicts and trade-offs as lines of text for a person."""

import textwrap
from collections.abc import Sequence

from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Front, Progress, Result, Verdict, relative_gap
from dfsp.core.schedule import Schedule
from dfsp.io.flags import describe_no_idle

_WIDTH = 100
_PILED = 0.85  # the share of the movable jobs that counts as nearly all
_STOPS = {
    "time": "stopped by the time limit",
    "iterations": "stopped by the limit on iterations",
    "patience": "stopped for lack of gain",
    "target": "stopped at the target",
    "memory": "stopped by the memory limit",
    "interrupt": "interrupted",
}


def aligned(rows: Sequence[Sequence[object]], left: Sequence[int] = (0,)) -> list[str]:
    """Lay out a table. Columns are set to the right, except those in `left`."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if at in left else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def percent(gap: float | None) -> str:
    if gap is None:
        return "-"
    return "<0.01%" if 0 < gap < 0.00005 else f"{gap:.2%}"


def progress(now: Progress) -> str:
    best = "no schedule yet" if now.value is None else f"best {now.value}"
    gap = percent(relative_gap(now.value, now.lower_bound))
    return f"{now.seconds:.1f} s   {best}   bound {now.lower_bound}   gap {gap}"


def result(outcome: Result) -> list[str]:
    facts: list[tuple[str, object]] = [
        ("instance", _size(outcome.instance)),
        *_flags(outcome.instance),
        ("status", outcome.status),
    ]
    machines = outcome.instance.machine_names
    if not all(name.isdigit() for name in machines):  # so that a misread column shows at once
        facts.insert(1, ("machines", textwrap.shorten(", ".join(machines), _WIDTH - 10)))
    if outcome.schedule is not None:
        facts += _values(outcome.schedule, outcome.objective)
        facts.append(("gap", f"{percent(outcome.gap)} (lower bound {outcome.lower_bound})"))
    stop = f", {_STOPS[outcome.stopped_by]}" if outcome.stopped_by in _STOPS else ""
    facts.append(("method", f"{outcome.method}, {outcome.seconds:.2f} s{stop}"))
    lines = aligned(facts, left=(0, 1))
    if outcome.schedule is not None:
        return [*lines, "", *_factories(outcome.schedule)]
    return [*lines, "", _why_none(outcome)]


def _why_none(outcome: Result) -> str:
    if outcome.status == "infeasible":
        text = f"No schedule can meet the deadline of {outcome.deadline}."
    elif outcome.earliest_finish is None:
        return "No schedule was found in the time."
    else:
        text = f"No schedule was found that meets the deadline of {outcome.deadline}."
    if outcome.earliest_finish is not None:
        text += f" The earliest finish found is {outcome.earliest_finish}."
    return text


def advice(outcome: Result) -> list[str]:
    """Warn when the cheapest plan is the lopsided one that it usually is."""
    schedule, instance = outcome.schedule, outcome.instance
    if schedule is None or outcome.objective != "cost" or outcome.deadline is not None:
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
        *_flags(problem.instance),
        ("schedule", "valid" if judged.valid else "not valid"),
        *(("violation", violation) for violation in judged.violations),
    ]
    if judged.schedule is None:
        return aligned(facts, left=(0, 1))
    facts += _values(judged.schedule, problem.objective)
    return [*aligned(facts, left=(0, 1)), "", *_factories(judged.schedule)]


def front(plans: Front) -> list[str]:
    if not plans.points:
        return ["No plan was found in the time."]
    least = plans.points[-1].value or 0
    rows: list[Sequence[object]] = [
        ("plan", "finish", "cost", "extra", "status", "jobs per factory")
    ]
    for number, point in enumerate(plans.points, 1):
        assert point.schedule is not None
        extra = f"+{point.schedule.cost / least - 1:.1%}" if least else "-"
        sizes = " ".join(str(len(jobs)) for jobs in point.schedule.sequences)
        rows.append((number, point.deadline, point.value, extra, point.status, sizes))
    claim = (
        "Proven: no other plan beats one of these in finish or cost without losing in the other."
        if plans.proven
        else "The best plans found in the time: there may be better ones, and others between."
    )
    instance = plans.points[0].instance
    return [
        _size(instance),
        *map(": ".join, _flags(instance)),
        "",
        *aligned(rows, left=(4, 5)),
        "",
        claim,
    ]


def _size(instance: Instance) -> str:
    sizes = (
        counted(instance.n_jobs, "job"),
        counted(instance.n_machines, "machine"),
        counted(instance.n_factories, "factory", "factories"),
    )
    return f"{instance.name}: {', '.join(sizes)}"


def _flags(instance: Instance) -> list[tuple[str, str]]:
    if all(instance.no_idle):
        return []
    return [("no-idle", textwrap.shorten(describe_no_idle(instance), _WIDTH - 10))]


def _values(schedule: Schedule, objective: str) -> list[tuple[str, Number]]:
    values = [("cost", schedule.cost), ("makespan", schedule.makespan)]
    return values if objective == "cost" else values[::-1]


def _factories(schedule: Schedule) -> list[str]:
    instance = schedule.instance
    figures = zip(
        instance.factory_names, instance.weights, schedule.makespans, schedule.costs, strict=True
    )
    header, *rows = aligned([("factory", "weight", "makespan", "cost"), *figures])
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
