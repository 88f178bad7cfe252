"""The second stage of a run: making its best schedule less late, and no worse in value."""

import math
from collections.abc import Callable
from fractions import Fraction

from dfsp.core.eligibility import keeps_assignment_rules
from dfsp.core.errors import InputError
from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Progress
from dfsp.core.schedule import Schedule
from dfsp.heuristics.search import threads
from dfsp.heuristics.search.state import parameters_for
from dfsp.models.exact import proof
from dfsp.runtime.budget import Budget, Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import BriefSearch, Ties, is_tiny
from dfsp.solving.methods import METHODS, Kernels, Method
from dfsp.solving.procedures import Settings
from dfsp.solving.supervision import start_run, supervise
from dfsp.solving.ties.problems import TieProblem, WithLatestEnds, tie_problem
from dfsp.solving.ties.swaps import swaps_of


def may_differ_in_lateness(problem: Problem) -> bool:
    """Whether two schedules of one value can. Priced by the hour, they are too rare to look for."""
    dated = problem.instance.plant.due is not None and problem.energy is None
    return dated and not problem.on_time and problem.objective != "tardiness"


def break_ties(
    run: Run,
    seconds: float,
    settings: Settings,
    progress: Callable[[Progress], None] | None = None,
) -> None:
    """Give a run that has ended the least late schedule that can be found for its value.

    Its iterations are added to the run's. Ctrl-C sets `run.interrupted`.
    """
    if run.best is None or not may_differ_in_lateness(run.problem):
        return
    try:
        _TieBreak(run, Timer(seconds, run.clock), settings, progress).complete()
    except KeyboardInterrupt:
        run.interrupted = True


class _TieBreak:
    def __init__(
        self,
        run: Run,
        timer: Timer,
        settings: Settings,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._run, self._timer, self._progress = run, timer, progress
        self._iterations, self._patience = settings.get("iterations"), settings.get("patience")
        self._memory = settings.get("memory_limit", METHODS["exact"].options["memory_limit"])
        self._best = Schedule(run.problem.instance, run.incumbent)
        self._tardiness = self._best.exact_tardiness

    def complete(self) -> None:
        run, value = self._run, None
        # On the way the value itself may fall, and the new one has ties of its own.
        while run.value != value and self._is_worth_going_on():
            value = run.value
            tie = tie_problem(run, self._tardiness)
            if tie is None or not self._solve(tie):
                self._swap_late_jobs()
                self._branch_on_late_jobs()

    def _is_worth_going_on(self) -> bool:
        return self._tardiness > 0 and not self._timer.expired

    def _offer(self, sequences: Sequences) -> bool:
        """Keep a schedule if it has a lower value, or the same and less tardiness."""
        run, problem = self._run, self._run.problem
        value, finish, _, pause = evaluate(problem, sequences)
        allowed = finish <= problem.horizon and keeps_assignment_rules(problem, sequences)
        if not allowed or (pause, value) > (run.pause, run.value):
            return False
        schedule = Schedule(problem.instance, sequences)
        if (pause, value) == (run.pause, run.value) and schedule.exact_tardiness >= self._tardiness:
            return False
        run.offer(sequences)
        self._best, self._tardiness = schedule, schedule.exact_tardiness
        return True

    def _start(self, problem: Problem, bound: int) -> Run:
        run = self._run
        stage = start_run(problem, self._timer.remaining, run.seed, run.threads, run.clock)
        stage.offer(self._best.sequences)
        stage.prove(bound)
        return stage

    def _perform(self, stage: Run, work: Callable[[Run], None], *kernels: Kernels) -> None:
        def procedure(stage: Run, settings: Settings) -> str:
            work(stage)
            return "done"

        method = Method("ties", procedure, kernels)
        supervise(stage, method, method.defaults, lambda _: self._report())
        self._count(stage.iterations)
        if stage.best is not None:
            self._offer(stage.best)
        if stage.interrupted:
            raise KeyboardInterrupt

    def _count(self, iterations: int) -> None:
        self._run.iterations += iterations
        if self._iterations is not None:
            self._iterations -= iterations

    def _report(self) -> None:
        if self._progress:
            self._progress(self._run.progress())

    def _can_prove(self, stage: Run) -> bool:
        """A tie is proven only where the value is. A run that is limited by a count stays brief."""
        counted = (self._iterations, self._patience) != (None, None)
        # With a late cost the value has weighed lateness, and a tie is too rare to prove twice for.
        brief = (counted and self._timer.remaining == math.inf) or self._run.problem.late_cost
        if brief and not is_tiny(stage.problem.instance):
            return False
        return self._run.closed and proof.fits(stage, self._memory, self._timer.remaining)

    def _solve(self, tie: TieProblem) -> bool:
        """Return whether the problem's best schedule served: rounding may make it dearer."""
        stage = self._start(*tie)
        if self._can_prove(stage):
            self._perform(stage, self._search_and_prove, threads.needs, proof.needs)
        else:
            self._perform(stage, self._search, threads.needs)
        return evaluate(self._run.problem, stage.incumbent).value <= self._run.value

    def _search_and_prove(self, stage: Run) -> None:
        if not is_tiny(stage.problem.instance):  # where the best schedule is start enough
            self._search(stage, before_proof=True)
        self._prove(stage)

    def _prove(self, stage: Run) -> None:
        if not (stage.closed or stage.timer.expired):
            proof.prove(stage, stage.timer, self._memory)

    def _search(self, stage: Run, before_proof: bool = False) -> None:
        """Take small steps, and none for the worse, or the way back to this value would be lost."""
        instance, parameters = stage.problem.instance, parameters_for(stage.problem)
        parameters.temperature, parameters.least_late_rate = 0.0, parameters.most_late_rate
        parameters.most_removed, parameters.trade_share = Ties.MOST_REMOVED, 0.0
        patience = instance.n_jobs * Ties.PATIENCE
        budget = Budget(self._iterations, min(patience, self._patience or patience))
        timer = stage.share(BriefSearch.SHARE) if before_proof else stage.timer
        threads.search(stage, stage.incumbent, budget, timer, parameters)

    def _swap_late_jobs(self) -> None:
        """Trying one job's swaps is an iteration."""
        waiting = list(self._best.delays)
        while waiting and self._iterations != 0 and self._is_worth_going_on():
            self._count(1)
            job = waiting.pop(0)
            if any(map(self._offer, swaps_of(self._best, job))):
                # Each late job gets another turn, those that have waited longest first.
                turns = dict.fromkeys([*waiting, *self._best.delays])
                waiting = [job for job in turns if job in self._best.delays]

    def _branch_on_late_jobs(self) -> None:
        """Go through the schedules of the proven value, by when their jobs end.

        To be less late than one of them, a schedule must end one of its late jobs sooner. Each
        branch asks that of one job, and may take the jobs before it to be as late as they were.
        """
        instance = self._run.problem.instance
        priorities = instance.plant.priorities
        rates = priorities.exact() if priorities else [1] * instance.n_jobs
        branches: list[tuple[dict[int, int], dict[int, Fraction]]] = [({}, {})]
        while branches and self._run.closed and self._is_worth_going_on():
            last_ticks, least_tardiness = branches.pop()
            if sum(least_tardiness.values()) >= self._tardiness:
                continue
            tied = self._tied_schedule(last_ticks) if last_ticks else self._best
            if tied is None:
                continue
            for job, delay in tied.delays.items():
                if rates[job] * delay > least_tardiness.get(job, 0):
                    sooner = int(tied.end_ticks[job, -1]) - 1
                    branches.append((last_ticks | {job: sooner}, least_tardiness))
                    least_tardiness = least_tardiness | {job: rates[job] * delay}

    def _tied_schedule(self, last_ticks: dict[int, int]) -> Schedule | None:
        """Find a schedule of the proven value in which those jobs end by those ticks."""
        run, own, instance = self._run, self._run.problem, self._run.problem.instance
        ticks = tuple(last_ticks.get(job, instance.longest) for job in range(instance.n_jobs))
        try:
            problem = WithLatestEnds(
                instance, own.objective, own.min_jobs, own.deadline, own.late_cost, last_ticks=ticks
            )
        except InputError:  # too many digits
            return None
        stage = self._start(problem, run.value)
        stage.value = min(stage.value, run.value + 1)  # no dearer schedule need be looked for
        if not stage.closed and self._can_prove(stage):
            self._perform(stage, self._prove, proof.needs)
        return None if stage.best is None else Schedule(instance, stage.best)
