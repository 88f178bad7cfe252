"""Two plans side by side."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from dfsp.core.difference import Difference, difference
from dfsp.core.errors import notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, plain
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule
from dfsp.report.plans.comparison_text import Side, comparison_lines
from dfsp.report.plans.measures import exact_figures
from dfsp.report.plans.phrases import listed
from dfsp.solving.given_plans import OpenedPlan, Plan, opened, timed
from dfsp.solving.plain_rule import by_plain_rule
from dfsp.solving.verdicts import broken_rules


@dataclass(frozen=True)
class Figures:
    """One plan of a comparison. `cost` is the sum of `cost_breakdown`, so it includes lateness.

    `violations` are the rules of the run that it breaks, such as the deadline.
    """

    name: str
    value: Number
    cost: Number
    cost_breakdown: dict[str, Number]
    makespan: Number
    late_jobs: dict[str, Number]
    tardiness: Number
    setup_time: Number
    kwh: Number | None
    violations: tuple[str, ...]
    schedule: Schedule = field(repr=False)


@dataclass(frozen=True)
class Comparison:
    """Two plans' figures under one objective, and what changes from the one to the other."""

    objective: str
    before: Figures
    after: Figures
    changes: Difference
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


def compare(
    instance: Instance,
    plan: Plan,
    other: Plan | None = None,
    *,
    objective: str | None = None,
    min_jobs: int | None = None,
    deadline: Number | date | None = None,
    late_cost: Number | None = None,
    on_time: bool | None = None,
) -> Comparison:
    """Set two plans side by side: `plan` is `before`, and `other` is `after`.

    With one plan, that is `after`, and `before` is the plain rule: earliest due date first, to the
    factory that is free first.

    A plan is a `Result`, a `Schedule`, lists of jobs or the path of a stored plan. Both are timed
    in this instance, by name, and valued alike. A rule that is not given is that of the first plan
    to state its rules, or else the instance's.
    """
    given = {
        "objective": objective,
        "min_jobs": min_jobs,
        "deadline": deadline,
        "late_cost": late_cost,
        "on_time": on_time,
    }
    return compare_plans(instance, opened_plans(plan, other), given)


def opened_plans(plan: Plan, other: Plan | None) -> list[OpenedPlan]:
    if other is None:
        return [opened(plan, "the plan")]
    return [opened(plan, "the first plan"), opened(other, "the second plan")]


def compare_plans(instance: Instance, plans: list[OpenedPlan], given: dict[str, Any]) -> Comparison:
    problem = _common_problem(instance, plans, given)
    by_rule = len(plans) == 1
    # Beside a replan, the other plan has the same past.
    schedules = [timed(instance, plans[-1], may_lack_jobs=not by_rule)]
    own = schedules[0].instance
    if by_rule:
        schedules.insert(0, Schedule(own, by_plain_rule(own)))
        plans = [opened(schedules[0], "the plain rule"), *plans]
    else:
        now = own.plant.begun.now * own.time_unit if own.plant.begun else None
        schedules.insert(0, timed(instance, plans[0], may_lack_jobs=True, now=now))
    before, after = (
        Side(plan.name, schedule, broken_rules(problem, schedule))
        for plan, schedule in zip(plans, schedules, strict=True)
    )
    changes = difference(before.schedule, after.schedule, problem.late_cost)
    text = "\n".join(comparison_lines(problem, before, after, changes, by_rule=by_rule))
    sides = _figures(problem, before), _figures(problem, after)
    return Comparison(problem.rules["objective"], *sides, changes, text)


def _common_problem(instance: Instance, plans: list[OpenedPlan], given: dict[str, Any]) -> Problem:
    """Costs under different rules cannot be compared, so one plan's rules hold for both."""
    stating = [plan for plan in plans if plan.rules is not None]
    stating.sort(key=lambda plan: -(plan.given.stated.get("now") or 0))  # a replan's are the newer
    problem = (stating or plans)[0].problem(instance, given)
    for plan in stating[1:]:
        own = plan.problem(instance, given).rules
        if differing := [rule for rule in own if own[rule] != problem.rules[rule]]:
            options = listed([f"--{rule.replace('_', '-')}" for rule in differing])
            notices.warning(
                "the plans differ in %s; both are valued as %s was made", options, stating[0].name
            )
    return problem


def _figures(problem: Problem, side: Side) -> Figures:
    schedule, names = side.schedule, side.schedule.instance.job_names
    figures = {key: plain(amount) for key, amount in exact_figures(problem, schedule).items()}
    parts = schedule.cost_totals(problem.late_cost)
    return Figures(
        name=side.name,
        value=figures[problem.objective],
        cost=figures["cost"],
        cost_breakdown={part: plain(cost) for part, cost in parts.items()},
        makespan=figures["makespan"],
        late_jobs={names[job]: delay for job, delay in schedule.late_jobs.items()},
        tardiness=figures["tardiness"],
        setup_time=figures["setup time"],
        kwh=figures.get("kWh"),
        violations=side.violations,
        schedule=schedule,
    )
