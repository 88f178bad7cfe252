"""Where a running no-idle machine may pause: only where it would stop anyway."""

from dataclasses import replace

import numpy as np

from dfsp.core.begun import NOWHERE
from dfsp.core.evaluation import end_times, pauses_in
from dfsp.core.instance import Instance
from dfsp.core.pins import Pins
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Progress
from dfsp.heuristics.search import threads
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Replanning
from dfsp.solving.goals.runs import Effort
from dfsp.solving.methods import Method
from dfsp.solving.procedures import Settings
from dfsp.solving.replanning.old_plan import OldPlan
from dfsp.solving.starts import kept_by_pins
from dfsp.solving.supervision import start_run, supervise


def with_owed_work(today: Instance, old: OldPlan) -> Instance:
    """Let each running machine owe what the old plan had left for it before any planned pause."""
    begun, allowed = today.plant.begun, today.allowed
    if begun is None or not begun.running.any():
        return today
    owed = begun.owed.copy()
    for factory, machine in np.argwhere(begun.running).tolist():
        jobs, kept = old.lines[factory], begun.counts[factory, machine]
        since = old.starts[jobs[kept - 1], machine] + 1 if kept else begun.now
        resumptions = [tick for tick in old.resumptions(factory, machine) if tick >= since]
        for job in jobs[kept:]:
            if resumptions and old.starts[job, machine] >= resumptions[0]:
                break
            if allowed is None or allowed[job, factory]:
                owed[job, machine] = factory
    return today.with_plant(begun=replace(begun, owed=owed))


def in_old_order(today: Instance, old: OldPlan) -> list[list[int]]:
    """Return the old lines as far as the pins allow, with every other job at the end of one."""
    lines, allowed = kept_by_pins(today, old.lines), today.allowed
    for job in sorted(set(range(today.n_jobs)).difference(*lines)):
        lines[0 if allowed is None else int(allowed[job].argmax())].append(job)
    return lines


def starved_machines(today: Instance, lines: Sequences) -> list[tuple[int, int]]:
    """Return each factory and machine that these lines make pause before work that it owes."""
    if today.plant.begun is None or not today.plant.begun.owed_counts.any():
        return []
    return [
        (factory, pause.machine)
        for factory, jobs in enumerate(lines)
        for pause in pauses_in(today, jobs, factory, end_times(today, jobs, factory))
        if pause.is_early
    ]


def search_for_feeding_order(today: Instance, old: OldPlan, effort: Effort) -> Run:
    """Reorder the old lines so that the machines pause as little as they can before owed work."""
    fixed = today.plant.pins.fixed if today.plant.pins else ((),) * today.n_factories
    homes = dict(today.plant.pins.homes if today.plant.pins else ())
    homes |= {job: f for f, jobs in enumerate(kept_by_pins(today, old.lines)) for job in jobs}
    # With no due dates every plan is worth 0, so only the broken rule guides the search.
    pinned = today.with_plant(pins=Pins(tuple(homes.items()), fixed), due=None, has_due=None)
    run = start_run(Problem(pinned, "tardiness", 0), effort.time_limit, effort.seed, effort.threads)
    run.offer(in_old_order(today, old))

    def report(now: Progress) -> None:
        if effort.progress:
            effort.progress(Progress(now.seconds, None, None))

    supervise(run, _SEARCH, _SEARCH.defaults, report)
    return run


def _search(run: Run, settings: Settings) -> str:
    patience = Replanning.FEEDING_PATIENCE * len(run.problem.instance.free_jobs)
    return threads.search(run, run.incumbent, Budget(patience=patience), run.timer)


_SEARCH = Method("feeding", _search, (threads.needs,))


def with_pauses_allowed(today: Instance, machines: list[tuple[int, int]]) -> Instance:
    """Let these machines owe nothing, since their work cannot reach them in time."""
    begun = today.plant.begun
    assert begun is not None
    owed = begun.owed.copy()
    for factory, machine in machines:
        owed[owed[:, machine] == factory, machine] = NOWHERE
    return today.with_plant(begun=replace(begun, owed=owed))
