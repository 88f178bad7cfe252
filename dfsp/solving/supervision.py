"""Starting a run, and performing a method in it under the eye of the clock."""

from collections.abc import Callable

from dfsp.core.numbers import whole
from dfsp.core.problem import Problem
from dfsp.core.result import Progress
from dfsp.core.waiting import with_room_to_wait
from dfsp.models.bounds.quick import quick_bound
from dfsp.models.timing.retiming import Retimer
from dfsp.runtime.clock import Clock
from dfsp.runtime.run import Run
from dfsp.solving.methods import Method
from dfsp.solving.preparation import Preparation
from dfsp.solving.procedures import Settings

MAX_THREADS = 256


def start_run(
    problem: Problem, time_limit: float, seed: int, threads: int, clock: Clock | None = None
) -> Run:
    threads = whole(threads, "the number of threads", 1, MAX_THREADS)
    problem = with_room_to_wait(problem)
    run = Run(problem, time_limit, whole(seed, "the seed", 0), threads, clock)
    run.prove(quick_bound(problem))
    if not problem.instance.free_jobs:
        run.offer(problem.instance.prefixes)
    return run


def supervise(
    run: Run, method: Method, settings: Settings, progress: Callable[[Progress], None] | None
) -> str:
    """Get the method its kernels, perform it, and return why it stopped."""
    preparation = Preparation(run, method, settings)

    def work() -> str:
        preparation.begin()
        if preparation.cut_short:
            return "interrupt"
        if run.problem.energy:
            run.retimer = retimer = Retimer(run.problem)
            if run.best is not None and not run.problem.instance.free_jobs:
                starts, exact = retimer.timing(run.best, run.timer, exactly=True)
                run.offer(run.best, starts)
                run.prove(run.value if exact else 0)
        stopped_by = method.perform(run, settings)
        run.retime_best()
        return "bound" if stopped_by == "done" and run.retimer and run.closed else stopped_by

    def report(now: Progress) -> None:
        preparation.mind_the_interpreter()
        if progress:
            progress(now)

    return run.watch(work, report)
