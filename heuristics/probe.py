"""Scoring one line that Python hands over: what `dfsp.evaluate` and `dfsp.best_insertion` call."""

from dfsp.core.problem import Problem
from dfsp.heuristics.constructive import best_insertion
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.editing import may_make, set_line
from dfsp.heuristics.kernels.solution import Jobs, Solution
from dfsp.runtime.compiling.kernels import Need, kernel
from dfsp.runtime.compiling.records import Integers, Record, record


@record
class Probe(Record):
    jobs: Jobs  # the line, and behind it the job to insert, if there is one
    last_seen: Integers  # [job]: the number of the last call that had it
    calls: int = 0
    position: int = 0
    value: int = 0


def needs(problem: Problem | None) -> list[Need]:
    return kinds.needs(problem, score_line)


@kernel
def score_line(solution: Solution, probe: Probe, factory: int, size: int, inserting: bool) -> int:
    """Set the probe's value and position. Return the index of a job that is not allowed, or -1."""
    probe.calls += 1
    for at in range(size + inserting):
        job = probe.jobs[at]
        if job < 0 or job >= solution.n_jobs or probe.last_seen[job] == probe.calls:
            return at
        if not may_make(solution, factory, job):
            return at
        probe.last_seen[job] = probe.calls
    set_line(solution, factory, probe.jobs, 0, size)
    probe.value = solution.score[factory]
    if inserting:
        probe.position, probe.value = best_insertion(solution, factory, probe.jobs[size], 0)
    solution.size[factory] = 0  # so that its rows are free for another factory
    return -1
