"""The best schedule by a problem's goals in order, what is proven of each, and the result."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from dfsp.core.errors import SolverError
from dfsp.core.numbers import Number, plain
from dfsp.core.problem import Problem
from dfsp.core.result import Goal, Progress, Result
from dfsp.core.schedule import Schedule
from dfsp.runtime.run import Run
from dfsp.solving.goals.figures import figure_of
from dfsp.solving.offers import best_schedule
from dfsp.solving.verdicts import check_timetable


class Standing:
    """`ties` are further goals, which no bound or status of the result speaks for."""

    def __init__(self, problem: Problem, seed: int, threads: int, ties: Sequence[str] = ()) -> None:
        self.problem = problem
        self.goals = (*problem.goals, *ties)
        self.seed = seed
        self.threads = threads
        self.best: Schedule | None = None
        self.figures: dict[str, Fraction] = {}  # of the best, by each goal
        self.bounds: dict[str, Fraction] = {}  # among the plans that are no worse in earlier goals
        self.is_infeasible = False
        self.nearest: Schedule | None = None  # to the rules, while no schedule keeps them
        self.iterations = 0
        self.seconds = 0.0
        self.trace: tuple[Progress, ...] = ()

    def offer(self, schedule: Schedule, *, wins_a_tie: bool = False) -> bool:
        """Keep a schedule that keeps the rules if it is better, and say whether it was."""
        figures = {goal: figure_of(self.problem, goal, schedule) for goal in self.goals}
        rank, best_rank = list(figures.values()), list(self.figures.values())
        is_better = self.best is None or rank < best_rank
        if is_better or (wins_a_tie and rank == best_rank):
            self.best = schedule
            self.figures = figures
        return is_better

    def take(self, run: Run, goal: str | None = None) -> bool:
        """Offer a run's best schedule. If the run minimised one `goal`, its value must be true."""
        with run.lock:
            schedule, value, nearest = best_schedule(run), run.value, run.nearest
        if schedule is None:
            if self.best is None and nearest is not None:
                self.nearest = Schedule(self.problem.instance, nearest)
            return False
        if goal and (true := figure_of(self.problem, goal, schedule)) != run.problem.shown(value):
            raise SolverError(
                f"a method gave a schedule that fails the check: it is worth {plain(true)}"
            )
        return self.offer(schedule)

    def take_bound(self, run: Run, goal: str) -> None:
        """The run must have minimised that goal, among at least all plans that are no worse."""
        if run.bound > run.problem.worst_value:
            self.is_infeasible = True
        else:
            self.prove(goal, run.problem.shown(run.bound))

    def prove(self, goal: str, bound: Fraction) -> None:
        self.bounds = self.bounds | {goal: max(bound, self.bounds.get(goal, bound))}

    def is_proven(self, *goals: str) -> bool:
        return all(
            goal in self.figures and self.figures[goal] == self.bounds.get(goal) for goal in goals
        )

    def shown(self, goal: str) -> Goal:
        return Goal(goal, _plain(self.figures.get(goal)), _plain(self.bounds.get(goal)))

    def result(self, method: str, stopped_by: str, parameters: dict[str, Any]) -> Result:
        """Return it as a result, once the checker agrees with the schedule and its value."""
        problem = self.problem
        *earlier, last = map(self.shown, problem.goals)
        earliest_finish = least_tardiness = None
        if self.best is not None:
            self._require_valid(self.best, method)
            status = "optimal" if self.is_proven(*problem.goals) else "feasible"
        else:
            status = "infeasible" if self.is_infeasible else "unknown"
            if self.nearest and max(self.nearest.span_ticks) > problem.horizon:
                earliest_finish = self.nearest.makespan
            elif self.nearest and problem.on_time:
                least_tardiness = self.nearest.tardiness
        lower_bound = None if status == "infeasible" else last.lower_bound
        return Result(
            instance=problem.instance,
            method=method,
            **problem.rules,
            status=status,
            value=last.value,
            lower_bound=lower_bound,
            earlier_goals=tuple(earlier),
            schedule=self.best,
            earliest_finish=earliest_finish,
            least_tardiness=least_tardiness,
            seconds=self.seconds,
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
            stopped_by=stopped_by,
            parameters=parameters,
            trace=(*self.trace, Progress(self.seconds, last.value, lower_bound)),
        )

    def _require_valid(self, best: Schedule, method: str) -> None:
        verdict = check_timetable(self.problem, best)
        if not verdict.valid or verdict.value != plain(self.figures[self.problem.objective]):
            faults = "; ".join(verdict.violations) or f"it is worth {verdict.value}"
            raise SolverError(f"method {method} gave a schedule that fails the check: {faults}")
        if self.is_infeasible or any(bound > self.figures[g] for g, bound in self.bounds.items()):
            raise SolverError("a solver claimed a lower bound above a known schedule's value")


def _plain(figure: Fraction | None) -> Number | None:
    return None if figure is None else plain(figure)


def conclude(run: Run, method: str, stopped_by: str, parameters: dict[str, Any]) -> Result:
    """Turn one run for one goal into a checked result."""
    standing = Standing(run.problem, run.seed, run.threads)
    with run.lock:
        standing.seconds = run.elapsed
        standing.iterations = run.iterations
        standing.trace = tuple(run.trace)
        standing.take(run, run.problem.objective)
        standing.take_bound(run, run.problem.objective)
    return standing.result(method, stopped_by, parameters)
