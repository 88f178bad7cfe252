"""What a schedule is worth by each goal, and what a limit on a goal says of the jobs' ends."""

from fractions import Fraction

import numpy as np

from dfsp.core.evaluation import pauses_in
from dfsp.core.hours import NEVER
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule

PAUSE = "pause"  # of the no-idle machines in a replan. It only breaks ties
BY_ENDS = ("makespan", "tardiness", "flowtime")  # none of these falls when a job ends later


def figure_of(problem: Problem, goal: str, schedule: Schedule) -> Fraction:
    """Return a schedule's exact value by one goal."""
    instance = schedule.instance
    if goal == "cost":
        return sum(schedule.cost_totals(problem.late_cost).values(), Fraction(0))
    if goal == "tardiness":
        return schedule.exact_tardiness
    if goal == "makespan":
        ticks = max(schedule.span_ticks)
    elif goal == "flowtime":
        release = instance.plant.release
        in_plant = schedule.end_ticks[:, -1] - (0 if release is None else release)
        ticks = sum(in_plant.tolist())
    else:
        ticks = sum(
            pause.length
            for factory, jobs in enumerate(map(list, schedule.sequences))
            for pause in pauses_in(instance, jobs, factory, schedule.end_ticks[jobs])
        )
    return ticks * instance.time_unit


def figure_by_ends(problem: Problem, goal: str, finishes: IntArray) -> Fraction:
    """Return the value of one of `BY_ENDS`, if the jobs finish at these ticks."""
    unit, _, _, lateness = problem.for_goal(goal).terms
    if goal == "makespan":
        return int(finishes.max()) * unit
    if lateness is None:
        return Fraction(0)
    delays = np.maximum(finishes * lateness.steps - lateness.due, 0)
    return int(lateness.rates @ delays) * unit


def last_ticks_within(problem: Problem, goal: str, limit: Fraction) -> IntArray:
    """Return when each job must end, or it alone takes tardiness or flowtime past a limit."""
    own = problem.for_goal(goal)
    unit, _, _, lateness = own.terms
    if lateness is None:
        return np.full(problem.instance.n_jobs, NEVER)
    delays = (limit // unit - own.past_lateness) // lateness.rates.clip(1)
    ticks = (lateness.due + delays) // lateness.steps
    return np.where(_can_change(own, lateness.rates), ticks, NEVER)


def last_ticks_no_worse(problem: Problem, goal: str, finishes: IntArray) -> IntArray:
    """Return when each job must end, if it is to add no more tardiness or flowtime than it does."""
    own = problem.for_goal(goal)
    lateness = own.terms.lateness
    if lateness is None:
        return np.full(problem.instance.n_jobs, NEVER)
    ticks = np.maximum(lateness.due // lateness.steps, finishes)
    return np.where(_can_change(own, lateness.rates), ticks, NEVER)


def _can_change(problem: Problem, late_rates: IntArray) -> np.ndarray:
    begun = problem.instance.plant.begun
    return (late_rates > 0) & ~begun.finished if begun else late_rates > 0


def is_a_rule(problem: Problem, goal: str, limit: Fraction) -> bool:
    """Whether a deadline, or a last tick for each job, says all that a limit on a goal does."""
    if goal not in BY_ENDS:
        return False
    own = problem.for_goal(goal)
    return goal == "makespan" or limit <= own.past_lateness * own.value_unit
