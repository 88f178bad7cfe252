"""A plant's lines that keep their whole timetable, and are replayed from where they change."""

from typing import Any

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.editing import copy_jobs
from dfsp.heuristics.kernels.plant.estimates import Estimates, make_estimates
from dfsp.heuristics.kernels.plant.penalties import PenalisedSolution, excess_of, penalised_fields
from dfsp.heuristics.kernels.plant.trials import (
    Trial,
    add_piece,
    begin_trial,
    end_trial,
    make_trial,
    write_pieces,
)
from dfsp.runtime.compiling.kernels import implements, operation, separate, subkernel
from dfsp.runtime.compiling.records import Integers, Variant, allocate, record
from dfsp.runtime.replay.shop import Shop, make_shop
from dfsp.runtime.replay.timetable import Timetable, make_timetable, replay
from dfsp.runtime.tuning.plants import Annealing


@record
class ReplayedSolution(PenalisedSolution):
    shop: Shop
    timetable: Timetable  # of the lines as they stand, in the rows of `order`
    trial: Trial
    other_trial: Trial  # for a move between two lines
    trial_timetable: Timetable  # with rows for both
    trial_excess: int = 0  # of the one last replayed
    trial_pause: int = 0
    pause_rate: int  # what a tick of pause adds to the value
    hurried: Integers  # [factory]: its holds were brought forward, so that it keeps the rules
    estimates: Estimates


SOLUTION = ReplayedSolution
VARIANTS: list[Variant] = [{"span": "int64"}]


def variant(problem: Problem) -> Variant:
    return VARIANTS[0]


def empty_solution(problem: Problem) -> ReplayedSolution:
    return ReplayedSolution(**replayed_fields(problem))


def replayed_fields(problem: Problem) -> dict[str, Any]:
    instance, fields = problem.instance, penalised_fields(problem)
    jobs, machines, factories = instance.n_jobs, instance.n_machines, instance.n_factories
    places = Annealing.START_OPERATIONS // (jobs * jobs * machines)
    return dict(
        **fields,
        places_tried=max(places, 1),
        pause_rate=problem.pause_rate,
        appends_quickly=not any(instance.no_idle),
        shop=make_shop(problem, range(factories), holding=True),
        hurried=allocate(np.int64, factories),
        timetable=make_timetable(machines, fields["order"]),
        trial=make_trial(0),
        other_trial=make_trial(1),
        trial_timetable=make_timetable(machines, allocate(np.int32, jobs + 2)),
        estimates=make_estimates(problem, len(fields["order"])),
    )


@separate
def replay_line(
    line: ReplayedSolution, factory: int, new: Timetable, at: int, first: int, size: int
) -> int:
    """Return a line's penalised value, if after its `first` jobs it goes on as in `new`."""
    holds, row = line.shop.holds, line.first_row[factory]
    holds.lead, afresh = 0, line.hurried[factory] != 0
    while True:
        if afresh:
            copy_jobs(line.order, row, new.order, at, first)
            first = 0
        value = _replay_once(line, factory, new, at, first, size)
        if not (holds.counts and line.trial_excess) or holds.lead > line.deadline:
            return value
        # Waiting may be why it is late: wait so much less, and failing that, not at all.
        holds.lead, afresh = line.deadline + 1 if holds.lead else line.trial_excess, True


@subkernel
def _replay_once(
    line: ReplayedSolution, factory: int, new: Timetable, at: int, first: int, size: int
) -> int:
    shop, last = line.shop, at + size
    pause = replay(shop, factory, line.timetable, line.first_row[factory], new, at, first, size)
    line.trial_pause = new.early_pause + (pause if line.pause_rate else 0)
    makespan = new.ends[shop.machines, last]
    line.trial_excess = excess = (
        new.overdue[last] + new.early_pause + excess_of(line, factory, size, makespan)
    )
    value = shop.rates[factory] * max(makespan, shop.least_span)
    value += new.making[last] + new.lateness[last]
    if shop.holds.counts:
        value += shop.prices.base[factory]
        for machine in range(shop.machines):
            value += new.surcharge[machine, last]
    return value + line.excess_rate * excess + line.pause_rate * pause


@operation
def score_trial(line: ReplayedSolution, trial: Trial) -> int:
    """Return a trial's penalised value, or a lower bound while some of its jobs are `untimed`.

    A further call then times more of them.
    """
    raise NotImplementedError


@implements(score_trial)
def score_by_replay(line: ReplayedSolution, trial: Trial) -> int:
    return replay_trial(line, trial)


@subkernel
def replay_trial(line: ReplayedSolution, trial: Trial) -> int:
    write_pieces(trial, line.order, line.trial_timetable.order, 0)
    return replay_line(line, trial.factory, line.trial_timetable, 0, trial.head, trial.size)


@implements(operations.tabulate_heads)
def tabulate_heads(line: ReplayedSolution, factory: int, known: int, wanted: int) -> int:
    return replay_in_place(line, factory, known, wanted)


@subkernel
def replay_in_place(line: ReplayedSolution, factory: int, known: int, wanted: int) -> int:
    value = replay_line(line, factory, line.timetable, line.first_row[factory], known, wanted)
    line.excess[factory], line.pause[factory] = line.trial_excess, line.trial_pause
    line.estimates.stale[factory], line.hurried[factory] = 1, line.shop.holds.lead
    return value


@implements(operations.tabulate_tails)
def tabulate_tails(line: ReplayedSolution, factory: int, known: int, wanted: int) -> None:
    """No tail sums up jobs whose timing depends on when they begin."""


@implements(operations.score_insertions)
def score_insertions(line: ReplayedSolution, factory: int, job: int, first: int, gap: int) -> None:
    row, trial = line.first_row[factory], line.trial
    spare = row + line.size[factory]
    line.order[spare] = job
    for k in range(first, line.size[factory] - gap + 1):
        begin_trial(trial, factory, k)
        add_piece(trial, spare, spare + 1)
        end_trial(trial, row + k + gap, spare)
        line.target_scores[k] = score_trial(line, trial)
        while trial.untimed:
            line.target_scores[k] = score_trial(line, trial)
