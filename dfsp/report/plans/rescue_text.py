"""Whether a late job could be on time. "Cannot" is said only of what is proven."""

from fractions import Fraction

from dfsp.core.chain import Chain
from dfsp.core.difference import Difference, difference
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule
from dfsp.report.plans import difference_text
from dfsp.report.plans.measures import set_against
from dfsp.report.plans.phrases import amount, at, listed, named, some_jobs, when
from dfsp.report.plans.wording import counted
from dfsp.solving.goals.figures import figure_of
from dfsp.solving.rescue import Rescue


def rescue_lines(
    asked: Problem, chain: Chain, found: Rescue, changes: Difference | None, time_limit: float
) -> list[str]:
    effort = f"in {time_limit:g} s" if time_limit else None
    if found.interrupted:
        effort = "before the interrupt"
    if found.best is None or changes is None:
        lines = [_without_a_plan(chain, found, effort)]
    else:
        lines = [
            "It can be on time." + _one_move(chain, found),
            _best_plan(chain, found, found.best, effort or "with no search"),
            *(f"  {line}" for line in difference_text.summary(changes)),
        ]
    if lifted := _lifted(asked, found.problem):
        lines.append(f"This leaves aside {listed(lifted)}, which the plan itself breaks.")
    return lines


def _without_a_plan(chain: Chain, found: Rescue, effort: str | None) -> str:
    schedule, instance = chain.schedule, chain.schedule.instance
    due = int(schedule.end_ticks[chain.job, -1]) * instance.time_unit - schedule.delays[chain.job]
    alone, way = f"it would end {at(instance, found.end_alone)}", "with a factory to itself"
    if chain.job not in found.problem.instance.free_jobs:
        way = "with its place settled and no job behind it"
    elif any(found.problem.instance.prefixes):
        way = "with only the jobs that are settled before it"
    if found.end_alone > due:
        late = amount(instance, found.end_alone - due)
        return f"It cannot be on time: even {way}, {alone}, {late} late."
    if found.status == "infeasible":
        return (
            f"It cannot be on time{_under(found.problem)}: that is proven. "
            f"{way.capitalize()}, {alone}."
        )
    tried = "No plan with it on time was " + (f"found {effort}" if effort else "sought")
    return f"{tried}, but one may exist: {way}, {alone}."


def _under(problem: Problem) -> str:
    instance, rules = problem.instance, []
    if problem.deadline is not None:
        rules.append(f"all work ends by {when(instance, Fraction(problem.deadline))}")
    if problem.min_jobs and instance.n_factories > 1:
        rules.append(f"each factory has at least {counted(problem.min_jobs, 'job')}")
    return " in any plan of all the jobs" + (f" in which {listed(rules)}" if rules else "")


def _one_move(chain: Chain, found: Rescue) -> str:
    if (plan := found.by_one_move) is None:
        return ""
    if plan.sequences == chain.schedule.sequences:
        text = " It is enough to start all work as early as possible."
    else:
        factory = next(f for f, jobs in enumerate(plan.sequences) if chain.job in jobs)
        place = plan.sequences[factory].index(chain.job) + 1
        name = named("factory", plan.instance.factory_names[factory])
        text = f" It is enough to move it to place {place} at {name}."
    if plan is found.best:
        return text
    text += f" That {set_against(found.problem, plan, chain.schedule, 'now')}"
    newly_late = difference(chain.schedule, plan).newly_late
    return f"{text}, and makes {some_jobs(newly_late) or 'no other job'} late."


def _best_plan(chain: Chain, found: Rescue, best: Schedule, effort: str) -> str:
    problem = found.problem
    standing = "(proven)" if found.status == "optimal" else f"found {effort}"
    figures = set_against(problem, best, chain.schedule, "now")
    if best is found.by_one_move:
        text = f"That is the best such plan {standing}. It {figures}."
    else:
        text = f"The best such plan {standing} {figures}."
    old, new = (
        [figure_of(problem, goal, plan) for goal in problem.goals]
        for plan in (chain.schedule, best)
    )
    if new < old:
        return f"{text} So the given plan is not the best."
    return text if found.status == "optimal" else f"{text} A longer search may find a better one."


def _lifted(asked: Problem, used: Problem) -> list[str]:
    rules = {
        "--on-time for the other jobs": asked.on_time,
        "the pins": asked.instance.plant.pins != used.instance.plant.pins,
        "the deadline": asked.deadline != used.deadline,
        f"--min-jobs {asked.min_jobs}": asked.min_jobs != used.min_jobs,
    }
    return [rule for rule, lifted in rules.items() if lifted]
