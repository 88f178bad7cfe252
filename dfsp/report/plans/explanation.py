"""Why a job ends when it does, and whether a late one could be on time."""

from dataclasses import dataclass, field, replace
from datetime import date
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from dfsp.core.chain import Chain
from dfsp.core.difference import Difference, difference
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, plain, whole
from dfsp.core.schedule import Schedule
from dfsp.io.results.matching import rows_by_name
from dfsp.report.plans.chain_text import chain_lines
from dfsp.report.plans.measures import exact_figures
from dfsp.report.plans.rescue_text import rescue_lines
from dfsp.solving.given_plans import OpenedPlan, Plan, opened, timed
from dfsp.solving.goals.runs import Effort
from dfsp.solving.options import seconds
from dfsp.solving.rescue import Rescue, rescue


@dataclass(frozen=True)
class Step:
    """A span of time with one cause. A `release` has no machine."""

    cause: str
    job: str
    machine: str | None
    start: Number
    end: Number


@dataclass(frozen=True)
class OnTimePlan:
    """The best plan found in which the job is on time, and how it differs from the given one.

    `status` is as in a `Result`: only `infeasible` says that the job cannot be on time. No plan
    ends it before `end_alone`, which is when it would end with a factory to itself.
    `by_one_move` is the best plan that leaves all other jobs in their order, if there is one.
    """

    status: str
    objective: str
    value: Number | None
    cost: Number | None
    end_alone: Number
    interrupted: bool
    changes: Difference | None = field(repr=False)
    schedule: Schedule | None = field(repr=False)
    by_one_move: Schedule | None = field(repr=False)


@dataclass(frozen=True)
class Explanation:
    """The steps of `chain` run from time 0 to `finish` with no gap, and `causes` sums them.

    The causes are `past` (settled before a replan), `release`, `queue` (work on jobs ahead),
    `setup`, `closed`, `no_idle` (a machine's late start), `chosen` (waiting that no rule asks
    for) and `work` (the job's own). `on_time` is `None` unless the job is late.
    """

    job: str
    factory: str
    finish: Number
    due: Number | None
    late: Number
    causes: dict[str, Number]
    chain: tuple[Step, ...] = field(repr=False)
    on_time: OnTimePlan | None
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


def explain(
    instance: Instance,
    plan: Plan,
    job: str | int,
    *,
    time_limit: float = 5,
    seed: int = 0,
    threads: int = 1,
    objective: str | None = None,
    min_jobs: int | None = None,
    deadline: Number | date | None = None,
    late_cost: Number | None = None,
) -> Explanation:
    """Say why a job, given by name or counted from 0, ends when it does in a plan.

    A plan is a `Result`, a `Schedule`, lists of jobs or the path of a stored plan. If the job is
    late, up to `time_limit` seconds go into the best plan with it on time; 0 searches for none.
    A rule that is not given is the plan's, or else the instance's.
    """
    given = {
        "objective": objective,
        "min_jobs": min_jobs,
        "deadline": deadline,
        "late_cost": late_cost,
    }
    effort = Effort(time_limit, seed, threads)
    return explain_plan(instance, opened(plan, "the plan"), job, given, effort)


def explain_plan(
    instance: Instance, plan: OpenedPlan, job: str | int, given: dict[str, Any], effort: Effort
) -> Explanation:
    problem = plan.problem(instance, given)
    if effort.time_limit != 0:
        seconds(effort.time_limit, "the time limit")
    row = _find_job(instance, job)
    schedule = timed(instance, plan)
    problem = replace(problem, instance=schedule.instance)
    chain, unit = Chain(schedule, row), schedule.instance.time_unit
    lines, on_time = chain_lines(chain), None
    if row in schedule.delays:
        found = rescue(problem, schedule, row, effort)
        on_time = _on_time_plan(schedule, found)
        lines += ["", *rescue_lines(problem, chain, found, on_time.changes, effort.time_limit)]
    return Explanation(
        job=instance.job_names[row],
        factory=instance.factory_names[chain.factory],
        finish=plain(int(schedule.end_ticks[row, -1]) * unit),
        due=instance.due[row] if instance.due else None,
        late=schedule.late_jobs.get(row, 0),
        causes={cause: plain(n * unit) for cause, n in chain.ticks_by_cause(chain.links).items()},
        chain=_steps(chain),
        on_time=on_time,
        text="\n".join(lines),
    )


def _find_job(instance: Instance, job: object) -> int:
    names = instance.job_names
    if isinstance(job, Integral):
        return whole(job, "the job, counted from 0,", 0, len(names) - 1)
    if not isinstance(job, str):
        raise InputError(f"the job must be a name or a number, not {job!r:.40}")
    if rows := rows_by_name([job], names):
        return rows[job]
    if rows := rows_by_name([job], [str(row + 1) for row in range(len(names))]):
        notices.warning("no job is named %s, so it is taken for a job's number", job)
        return rows[job]
    guess = "".join(f"; is it {near!r:.60}?" for near in get_close_matches(job, names, 1))
    raise InputError(f"{job!r:.40} is no job's name or number{guess}")


def _steps(chain: Chain) -> tuple[Step, ...]:
    instance = chain.schedule.instance
    return tuple(
        Step(
            part.cause,
            instance.job_names[part.job],
            None if part.cause == "release" else instance.machine_names[part.machine],
            plain(part.start * instance.time_unit),
            plain(part.end * instance.time_unit),
        )
        for link in chain.links
        for part in chain.parts(link)
    )


def _on_time_plan(schedule: Schedule, found: Rescue) -> OnTimePlan:
    problem, best = found.problem, found.best
    figures = None if best is None else exact_figures(problem, best)
    return OnTimePlan(
        status=found.status,
        objective=problem.rules["objective"],
        value=None if figures is None else plain(figures[problem.objective]),
        cost=None if figures is None else plain(figures["cost"]),
        end_alone=plain(found.end_alone),
        interrupted=found.interrupted,
        changes=None if best is None else difference(schedule, best, problem.late_cost),
        schedule=best,
        by_one_move=found.by_one_move,
    )
