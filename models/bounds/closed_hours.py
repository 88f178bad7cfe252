"""What closed hours add to the makespans. docs/bounds.md has the proofs.

This assumes that letting every machine idle, and then opening any for longer, is a relaxation.
"""

from dfsp.core.hours import MachineHours, open_in_any
from dfsp.core.instance import Instance
from dfsp.models.bounds.plant import widest_hours


class Stretching:
    """Turns bounds on makespans that count open time into bounds on the wall clock."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._hours = instance, widest_hours(instance)
        self._running = open_in_any(self._hours)

    def longest(self, relaxed: int) -> int:
        """Bound the largest makespan, given a bound on it with no closed hours."""
        return int(self._running.first_moment(relaxed))

    def total(self, relaxed: int) -> int:
        """Bound the sum of the makespans, given a bound on it with no closed hours."""
        loads = self._instance.ticks.sum(axis=0).tolist()
        shared = [(self._running, relaxed), *zip(self._hours, loads, strict=True)]
        lines = self._instance.n_factories
        return max(relaxed, *(_least_total(hours, work, lines) for hours, work in shared))


def _least_total(hours: MachineHours, work: int, lines: int) -> int:
    """Bound the sum of the ends of some lines that share this much open time.

    Compare a line with one that keeps the pace of all the work in one line. It is furthest ahead of
    that pace as a closed period begins.
    """
    end = int(hours.first_moment(work))
    if end == work:
        return work
    closings = zip(hours.closed[:, 0].tolist(), hours.worked.tolist(), strict=False)
    lead = max(worked * end - closes * work for closes, worked in closings if worked < work)
    return end - lines * max(lead, 0) // work
