"""The search's settings. `scripts/ablation.py` measures what its parts are worth."""

from typing import NamedTuple


class Tuning(NamedTuple):
    temperature: float = 0.03  # as a cycle begins, per machine, as a share of the times' spread
    cooling: float = 0.2  # what is left of it as the cycle ends
    loosest: float = 0.2  # under `makespan`, the weight on balance as a cycle begins
    tightest: float = 1.0  # and as it ends: at 1, only the longer of two factories counts
    ruin: float = 10.0  # an iteration removes from 2 to this many jobs
    focus: float = 10.0  # a job k places from the nearer end is tried with chance focus / k
    swaps: float = 0.4  # of the moves within a factory
    blocks: float = 0.15  # of the other moves within a factory
    exchanges: float = 1.0  # tries between two factories after a sweep, per job of the smaller
    tails: float = 0.15  # of those tries
    trades: float = 0.1  # of the iterations, begun by a trade in place of a ruin
    longest: float = 0.3  # under `makespan`: of the iterations, spent on the longest factory
    restart: float = 30.0  # iterations with no gain, per job, before starting afresh

    def for_makespan(self, jobs: int, machines: int) -> "Tuning":
        """Among few jobs each is a large part of a line, so balance counts more and needs heat."""
        coarseness = min(max(48 / jobs, 1), 3)
        return self._replace(
            temperature=self.temperature * min(coarseness, max(15 / machines, 1)),
            loosest=self.loosest * coarseness,
            tightest=self.tightest * (3 + coarseness) / 4,
        )
