"""The best starts for a plan that the user brings."""

from dataclasses import replace
from itertools import chain

from dfsp.core.errors import notices
from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Verdict
from dfsp.core.schedule import Schedule
from dfsp.core.waiting import with_room_to_wait
from dfsp.models.timing import retiming
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Retiming
from dfsp.solving.goals.figures import figure_of, last_ticks_no_worse
from dfsp.solving.goals.subproblems import within
from dfsp.solving.options import NO_LIMIT
from dfsp.solving.preparation import wait_for
from dfsp.solving.verdicts import check_timetable


def retimed(problem: Problem, verdict: Verdict) -> Verdict:
    """Sequences that cannot keep the rules get their earliest starts, which come nearest."""
    if verdict.schedule is None:
        return verdict
    given, sequences = verdict.schedule, verdict.schedule.sequences
    own = given.instance
    if own.time_unit != problem.instance.time_unit and not own.plant.begun:
        own = problem.instance  # finer ticks would only slow the cut
    asked = problem
    if "cost" in problem.goals:
        problem = _within_earlier_goals(replace(problem, instance=own), sequences)
    problem = with_room_to_wait(replace(problem, instance=own))
    earliest = check_timetable(asked, Schedule(problem.instance, sequences))
    _, finish, overdue, _ = evaluate(problem, sequences)
    if problem.energy is None:
        notices.warning("waiting pays only under the objective cost, with tariffs or standby power")
    if problem.energy is None or finish > problem.horizon or overdue:
        return earliest
    timing = _best_timing(problem, given)
    if not timing.exact:
        notices.warning(
            "the times are too fine for one exact cut, so these starts are the best near those of "
            "a coarse one; round the times for a proof"
        )
    best = check_timetable(asked, Schedule.at_ticks(problem.instance, sequences, timing.starts))
    if not timing.exact and verdict.valid and (verdict.value or 0) < (best.value or 0):
        return verdict
    later = best.schedule.delays.keys() - given.delays.keys() if best.schedule else ()
    if later and not problem.late_cost:
        notices.warning("waiting makes jobs late, which costs nothing without a --late-cost")
    return best


def _within_earlier_goals(problem: Problem, sequences: Sequences) -> Problem:
    """Return the problem of the cost, in which waiting harms no goal that comes before it.

    The earliest timetable is the best for those, and ends each job as soon as these lines can.
    """
    earlier = problem.goals[: problem.goals.index("cost")]
    if not earlier:
        return problem.for_goal("cost")
    earliest = Schedule(problem.instance, sequences)
    finishes = earliest.end_ticks[:, -1]
    limits = {goal: figure_of(problem, goal, earliest) for goal in earlier}
    last_ticks = [last_ticks_no_worse(problem, goal, finishes) for goal in earlier]
    return within(problem, limits, last_ticks).for_goal("cost")


def with_good_starts(problem: Problem, sequences: Sequences) -> Schedule:
    """Time lines that can keep the rules, and let them wait where that pays."""
    if not problem.waiting_pays:
        return Schedule(problem.instance, sequences)
    problem = with_room_to_wait(_within_earlier_goals(problem, sequences))
    wait_for(retiming.needs(problem))
    starts = retiming.Retimer(problem).starts(sequences, Timer())
    return Schedule.at_ticks(problem.instance, sequences, starts)


def retimed_where_changed(problem: Problem, old: Schedule, sequences: Sequences) -> Schedule:
    """Give good starts, quickly, to the lines that differ from a plan's. The others keep theirs.

    The problem must be in that plan's ticks, and the lines must be able to keep its rules.
    """
    problem = with_room_to_wait(_within_earlier_goals(problem, sequences))
    wait_for(retiming.needs(problem))
    pairs = zip(sequences, old.sequences, strict=True)
    changed = [[] if tuple(jobs) == before else jobs for jobs, before in pairs]
    retimer = retiming.Retimer(problem, Retiming.MOST_QUICK_NODES)
    starts, jobs = old.start_ticks.copy(), list(chain.from_iterable(changed))
    # Where the coarse cut already has all the nodes that it may, a second try would be the same.
    is_small = starts.size * Retiming.QUICK_NODES_PER_OPERATION < Retiming.MOST_QUICK_NODES
    starts[jobs] = retimer.starts(changed, Timer(), exactly=is_small)[jobs]
    return Schedule.at_ticks(problem.instance, sequences, starts)


def _best_timing(problem: Problem, given: Schedule) -> retiming.Timing:
    """Work under a run's eye, so that Ctrl-C is heard."""
    wait_for(retiming.needs(problem))
    run, found = Run(problem, NO_LIMIT, 0, 1), []

    def work() -> str:
        retimer = retiming.Retimer(problem, Retiming.NODES_ON_REQUEST)
        found.append(retimer.timing(given.sequences, run.timer, exactly=True))
        return "done"

    if run.watch(work, None) == "interrupt":
        raise KeyboardInterrupt
    return found[0]
