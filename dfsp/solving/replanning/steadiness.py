"""Taking back the changes of a replan that gain nothing."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from dfsp.core.difference import longest_rising
from dfsp.core.evaluation import Evaluation, evaluate
from dfsp.core.problem import Problem, Sequences
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run

Change = Mapping[int, list[int]]  # new lines for some factories


def steadied(run: Run, old: Sequences, timer: Timer) -> list[list[int]]:
    """Return lines that are no worse than a run's best, and as like the old ones as is found."""
    plan = _Plan(run, old, timer)
    while any(map(plan.adopt, _until(timer, plan.ways_back()))):
        pass
    for job in plan.added:
        for change in _until(timer, plan.places_if_late(job)):
            plan.adopt(change, less_late=True)
    return plan.lines


def _until(timer: Timer, changes: Iterator[Change]) -> Iterator[Change]:
    for change in changes:
        if timer.expired:
            return
        yield change


class _Plan:
    def __init__(self, run: Run, old: Sequences, timer: Timer) -> None:
        problem, self._retimer, self._timer = run.problem, run.retimer, timer
        self._problem, self._old, self.lines = problem, old, list(map(list, run.incumbent))
        self._pinned = list(map(len, problem.instance.prefixes))
        self._was = {job: (f, at) for f, jobs in enumerate(old) for at, job in enumerate(jobs)}
        self.added = [job for job in problem.instance.free_jobs if job not in self._was]
        self._figures = [self._evaluate(problem, *line) for line in enumerate(self.lines)]
        self._turn = 0  # of the jobs, so that each round goes on where the last one stopped

    def _evaluate(self, problem: Problem, factory: int, jobs: list[int]) -> Evaluation:
        alone = [jobs if f == factory else [] for f in range(len(problem.rates))]
        line = evaluate(problem, alone)
        if self._retimer and problem.energy and line.finish <= problem.horizon and not line.overdue:
            return evaluate(problem, alone, self._retimer.starts(alone, self._timer))
        return line

    def _rank(self, figures: list[Evaluation]) -> tuple[int, int]:
        values = [line.value for line in figures]
        value = max(values) if self._problem.objective == "makespan" else sum(values)
        return sum(line.pause for line in figures), value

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
        enough = len(jobs) >= self._problem.min_jobs
        return enough and (allowed is None or bool(allowed[jobs, factory].all()))

    def adopt(self, change: Change, less_late: bool = False) -> bool:
        """Make a change that loses nothing, if it is a way back or else if it lessens lateness."""
        problem, now = self._problem, {factory: self.lines[factory] for factory in change}
        if change == now or not all(self._is_allowed(*line) for line in change.items()):
            return False
        figures = list(self._figures)
        for factory, jobs in change.items():
            figures[factory] = line = self._evaluate(problem, factory, jobs)
            if line.overdue or line.finish > problem.horizon:
                return False
        if self._rank(figures) > self._rank(self._figures):
            return False
        measure = self._tardiness if less_late else self._distance
        if self._rank(figures) == self._rank(self._figures) and measure(change) >= measure(now):
            return False
        self._figures = figures
        for factory, jobs in change.items():
            self.lines[factory] = jobs
        return True

    def _tardiness(self, lines: Change) -> tuple[int, int]:
        problem = self._problem.for_least_tardiness
        return sum(self._evaluate(problem, *line).value for line in lines.items()), 0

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

    def places_if_late(self, job: int) -> Iterator[Change]:
        """Yield every place for a new job, if its line is late and the value ignores that."""
        problem = self._problem
        weighed = problem.late_cost or problem.on_time or problem.objective == "tardiness"
        if problem.instance.plant.due is not None and not weighed:
            for factory in range(len(self.lines)):
                if self._tardiness({f: jobs for f, jobs in enumerate(self.lines) if job in jobs})[
                    0
                ]:
                    yield from self._insertions(job, factory)
