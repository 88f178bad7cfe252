"""Why there is no schedule, and what to try next."""

from dfsp.core.eligibility import first_jobs
from dfsp.core.problem import Problem
from dfsp.core.result import Result
from dfsp.report.plans.wording import counted, shown


def why_none(outcome: Result) -> list[str]:
    instance = outcome.instance
    if shortage := too_few_jobs(Problem(instance, min_jobs=outcome.min_jobs)):
        return [shortage]
    deadline = None if outcome.deadline is None else f"the deadline of {outcome.deadline}"
    on_time = outcome.on_time and instance.plant.due is not None
    rules = " and ".join(filter(None, [deadline, "every due date" * on_time]))
    near = outcome.earliest_finish is not None or outcome.least_tardiness is not None
    if outcome.status == "infeasible":
        text = f"No schedule can meet {rules or 'the rules'}."
    elif near:
        text = f"No schedule was found that meets {rules}."
    else:
        return ["No schedule was found in the time."]
    if outcome.earliest_finish is not None:
        text += f" The earliest finish found is {outcome.earliest_finish}."
        return [text] if outcome.now is None else [text, "Give a later --deadline, or none."]
    if outcome.least_tardiness is not None:
        text += f" The least tardiness found is {shown(outcome.least_tardiness)}."
    remedy = "For the plan with the least tardiness, use --objective tardiness without --on-time."
    if outcome.now is not None:  # where the rule may be the old plan's
        remedy = "To allow late jobs at a cost, use --no-on-time with --late-cost."
    return [text, remedy] if on_time else [text]


def too_few_jobs(problem: Problem) -> str | None:
    """Explain it, if the factories cannot each get their fewest jobs among those they can make."""
    instance, eligible = problem.instance, problem.instance.allowed
    if eligible is None or first_jobs(problem, range(instance.n_jobs)) is not None:
        return None
    possible = eligible.sum(axis=0).tolist()
    if (fewest := min(possible)) < problem.min_jobs:
        name = instance.factory_names[possible.index(fewest)]
        jobs = f"only {counted(fewest, 'job')}" if fewest else "no job"
        cause = f"factory {name} can make {jobs}" + " with these pins" * bool(instance.plant.pins)
    else:
        cause = "some factories can make only the same few jobs"
    return (
        f"No schedule can give each factory {counted(problem.min_jobs, 'job')}: {cause}. "
        "Use a lower --min-jobs."
    )
