"""The checker. It verifies a timetable against the rules, and shares no code with the solvers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray, plain
from dfsp.core.problem import Problem, Sequences

_MOST_LISTED = 20


def assignment_violations(instance: Instance, sequences: Sequences) -> list[str]:
    """Check that there is one sequence per factory, and that each job appears exactly once."""
    found = []
    if len(sequences) != instance.n_factories:
        found.append(
            f"the number of factories is {len(sequences)} in the schedule, "
            f"but {instance.n_factories} in the instance"
        )
    placed, known = list(chain.from_iterable(sequences)), range(instance.n_jobs)
    if sorted(placed) == list(known):
        return found
    uses = Counter(placed)
    for fault, jobs in {
        f"unknown (there are {len(known)})": [job for job in uses if job not in known],
        "repeated": [job for job in known if uses[job] > 1],
        "missing": [job for job in known if not uses[job]],
    }.items():
        if jobs:
            subject = "job {} is" if len(jobs) == 1 else "jobs {} are"
            found.append(f"{subject.format(_list_jobs(instance, jobs))} {fault}")
    return found


def timetable_violations(
    problem: Problem, sequences: Sequences, starts: IntArray, ends: IntArray
) -> list[str]:
    """Check every rule on a timetable in ticks, which has a row per job."""
    instance = problem.instance
    found = assignment_violations(instance, sequences)
    if found:
        return found
    for name, sequence in zip(instance.factory_names, sequences, strict=True):
        jobs = list(sequence)
        faults = list(_operation_faults(instance, jobs, starts[jobs], ends[jobs]))
        if len(jobs) < problem.min_jobs:
            faults.append(f"it has {len(jobs)} of the {problem.min_jobs} jobs that it must have")
        finish = _finish(instance, jobs, ends)
        if problem.deadline is not None and finish > problem.deadline:
            faults.append(
                f"it ends at {plain(finish)}, after the deadline of {problem.plain_deadline}"
            )
        found += [f"factory {name}: {fault}" for fault in faults]
    return found


def timetable_value(problem: Problem, sequences: Sequences, ends: IntArray) -> Fraction:
    """Return the objective's exact value, read from the timetable alone."""
    instance = problem.instance
    finishes = [_finish(instance, jobs, ends) for jobs in sequences]
    if problem.objective == "makespan":
        return max(finishes)
    costs = (rate * finish for rate, finish in zip(instance.rates, finishes, strict=True))
    return sum(costs, Fraction(0)) * instance.rate_unit


def _finish(instance: Instance, jobs: Sequence[int], ends: IntArray) -> Fraction:
    return int(ends[list(jobs)].max(initial=0)) * instance.time_unit


def _operation_faults(
    instance: Instance, jobs: list[int], starts: IntArray, ends: IntArray
) -> Iterable[str]:
    # Each rule's table is given with how far it is shifted, in positions and in machines.
    rules = {
        "starts before time 0": (starts < 0, 0, 0),
        "does not last its processing time": (ends - starts != instance.ticks[jobs], 0, 0),
        "starts before it has left the previous machine": (starts[:, 1:] < ends[:, :-1], 0, 1),
        "overlaps the job before it": (starts[1:] < ends[:-1], 1, 0),
        "leaves the machine idle before it": ((starts[1:] > ends[:-1]) & instance.no_idle, 1, 0),
    }
    for fault, (broken, positions, machines) in rules.items():
        for position, machine in np.argwhere(broken)[:_MOST_LISTED] if broken.any() else ():
            job = _list_jobs(instance, [jobs[position + positions]])
            yield f"job {job} on machine {instance.machine_names[machine + machines]} {fault}"


def _list_jobs(instance: Instance, jobs: list[int]) -> str:
    labels = []
    for job in jobs[:_MOST_LISTED]:
        number = str(job + 1)
        name = instance.job_names[job] if 0 <= job < instance.n_jobs else number
        labels.append(number if name == number else f"{number} ({name})")
    more = f" and {len(jobs) - _MOST_LISTED} more" if len(jobs) > _MOST_LISTED else ""
    return ", ".join(labels) + more
