"""Taking back the changes of a replan that gain nothing."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations

from dfsp.core.difference import longest_rising
from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Sequences
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.solving.goals.standing import Standing
from dfsp.solving.goals.subproblems import alone

Change = Mapping[int, list[int]]  # new lines for some factories


def steadied(standing: Standing, priced: Run | None, old: Sequences, timer: Timer) -> Sequences:
    """Return lines that are no worse than the best, and as like the old ones as is found.

    Where lines wait for cheap energy, `priced` is the run that chose their starts.
    """
    plan = _Plan(standing, priced, old, timer)
    while any(map(plan.adopt, _until(timer, plan.ways_back()))):
        pass
    return plan.lines


def _until(timer: Timer, changes: Iterator[Change]) -> Iterator[Change]:
    for change in changes:
        if timer.expired:
            return
        yield change


class _Plan:
    def __init__(
        self, standing: Standing, priced: Run | None, old: Sequences, timer: Timer
    ) -> None:
        assert standing.best is not None
        self._problem = priced.problem if priced else standing.problem
        self._goals = [
            priced.problem if priced and goal == "cost" else alone(standing.problem, goal)
            for goal in standing.goals
        ]
        self._retimer = priced.retimer if priced else None
        self._timer = timer
        self._old = old
        self.lines = list(map(list, standing.best.sequences))
        self._pinned = list(map(len, self._problem.instance.prefixes))
        self._was = {job: (f, at) for f, jobs in enumerate(old) for at, job in enumerate(jobs)}
        self._values: dict[tuple[int, int, tuple[int, ...]], float] = {}
        self._turn = 0  # of the jobs, so that each round goes on where the last one stopped

    def _value(self, goal: int, factory: int, jobs: list[int]) -> float:
        """Return what one line is worth by a goal, which is infinite if it breaks a rule."""
        key = goal, factory, tuple(jobs)
        if key not in self._values:
            lines = [jobs if f == factory else [] for f in range(len(self.lines))]
            judged = self._problem if self._retimer else self._goals[goal]
            value, finish, overdue, _ = evaluate(judged, lines)
            if overdue or finish > judged.horizon:
                self._values[key] = math.inf
            elif self._retimer:
                starts = self._retimer.starts(lines, self._timer)
                self._values[key] = evaluate(self._goals[goal], lines, starts).value
            else:
                self._values[key] = value
        return self._values[key]

    def _total(self, goal: int, change: Change) -> float:
        """The sum has the same order as the goal's value, if the other lines stay as they are."""
        if self._goals[goal].objective == "makespan":
            lines = dict(enumerate(self.lines)) | dict(change)
            return max(self._value(goal, *line) for line in lines.items())
        return sum(self._value(goal, *line) for line in change.items())

    def _distance(self, lines: Change) -> tuple[int, int]:
        """Count the jobs in these lines that have changed factory, and place."""
        strays = [self._strays(*line) for line in lines.items()]
        return sum(len(moved) for moved, _ in strays), sum(len(placed) for _, placed in strays)

    def _strays(self, factory: int, jobs: list[int]) -> tuple[list[int], list[int]]:
        known = [job for job in jobs if job in self._was]
        own = [job for job in known if self._was[job][0] == factory]
        in_order = longest_rising([self._was[job][1] for job in own])
        moved = [job for job in known if self._was[job][0] != factory]
        return moved, [job for job in own if self._was[job][1] not in in_order]

    def _is_allowed(self, factory: int, jobs: list[int]) -> bool:
        instance, allowed = self._problem.instance, self._problem.instance.allowed
        if tuple(jobs[: self._pinned[factory]]) != instance.prefixes[factory]:
            return False
        enough = len(jobs) >= self._problem.fewest_jobs[factory]
        return enough and (allowed is None or bool(allowed[jobs, factory].all()))

    def adopt(self, change: Change) -> bool:
        """Make a change if it gains, or if it loses nothing and is a way back."""
        now = {factory: self.lines[factory] for factory in change}
        if change == now or not all(self._is_allowed(*line) for line in change.items()):
            return False
        rises = (self._total(g, change) - self._total(g, now) for g in range(len(self._goals)))
        rise = next(filter(None, rises), 0)
        if not (rise < 0 or (rise == 0 and self._distance(change) < self._distance(now))):
            return False
        for factory, jobs in change.items():
            self.lines[factory] = jobs
        return True

    def ways_back(self) -> Iterator[Change]:
        """Yield changes that may lead towards the old lines, the cheapest to try first."""
        strays = [self._strays(*line) for line in enumerate(self.lines)]
        for factory, (_, reordered) in enumerate(strays):
            if reordered:
                yield {factory: self._in_old_order(factory, self.lines[factory])}
        moved = [job for jobs, _ in strays for job in jobs]
        homes = {job: factory for factory, jobs in enumerate(self.lines) for job in jobs}
        for one, other in {tuple(sorted((homes[job], self._was[job][0]))) for job in moved}:
            yield self._traded(one, other)
        jobs = sorted([*moved, *(job for _, reordered in strays for job in reordered)])
        for job in sorted(jobs, key=self._turn.__gt__):
            self._turn = job
            yield self._put_back([job], homes)
        for job, other in combinations(jobs, 2):
            if (homes[job], homes[other]) == (self._was[other][0], self._was[job][0]):
                yield self._put_back([job, other], homes)
        for job in moved:
            yield from self._insertions(job, self._was[job][0])

    def _in_old_order(self, factory: int, jobs: list[int]) -> list[int]:
        own = {
            job for job in jobs[self._pinned[factory] :] if self._was.get(job, (-1,))[0] == factory
        }
        ordered = iter(sorted(own, key=self._was.__getitem__))
        return [next(ordered) if job in own else job for job in jobs]

    def _traded(self, one: int, other: int) -> Change:
        """Factories that are alike may have each other's lines for no reason."""
        (first, cut), (second, other_cut) = ((self.lines[f], self._pinned[f]) for f in (one, other))
        return {one: first[:cut] + second[other_cut:], other: second[:other_cut] + first[cut:]}

    def _put_back(self, jobs: list[int], homes: Mapping[int, int]) -> Change:
        """Put each job behind the nearest of those that it followed and that are still there."""
        touched = {factory for job in jobs for factory in (homes[job], self._was[job][0])}
        lines = {f: [job for job in self.lines[f] if job not in jobs] for f in touched}
        for job in sorted(jobs, key=self._was.__getitem__):
            factory, place = self._was[job]
            places = {other: at + 1 for at, other in enumerate(lines[factory])}
            behind = (
                places[other] for other in self._old[factory][:place][::-1] if other in places
            )
            lines[factory].insert(max(next(behind, 0), self._pinned[factory]), job)
        return lines

    def _insertions(self, job: int, factory: int) -> Iterator[Change]:
        for place in range(self._pinned[factory], len(self.lines[factory]) + 1):
            lines = {
                f: [other for other in jobs if other != job]
                for f, jobs in enumerate(self.lines)
                if f == factory or job in jobs
            }
            lines[factory].insert(place, job)
            yield lines
