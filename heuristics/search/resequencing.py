"""Now and then, an iteration gives each long line to a beam search that is wider than the last."""

import math

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.editing import assign_line
from dfsp.heuristics.kernels.idling import stages
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.beam import BACK, WEIGHT_BITS, Beam, search_beam
from dfsp.heuristics.search.forward_beam import CHILDREN, ForwardBeam, best_order, search_forwards
from dfsp.heuristics.search.randomness import Rng, uniform
from dfsp.heuristics.search.shortlist import make_shortlist
from dfsp.heuristics.search.state import NEVER, SearchState, parameters_for
from dfsp.runtime.compiling.kernels import Need
from dfsp.runtime.compiling.records import Flag, Variant, allocate, padded
from dfsp.runtime.tuning.search import BeamSearch, SearchParameters


def is_used(instance: Instance, parameters: SearchParameters) -> bool:
    return instance.n_jobs >= parameters.shortest_beam_line


def needs(problem: Problem | None) -> list[Need]:
    if problem and not is_used(problem.instance, parameters_for(problem)):
        return []
    lanes: Variant = {"children": CHILDREN}
    both = [Need(search_beam, Beam, lanes), Need(search_forwards, ForwardBeam, lanes)]
    return both if problem is None else [both[bool(problem.features)]]


class Resequencer:
    """Its turns follow the iterations and not the clock, so that a run can be repeated."""

    def __init__(self, problem: Problem, solution: Solution, state: SearchState) -> None:
        self._problem, self._solution, self._state = problem, solution, state
        self._width, self._pause = 1.0, state.parameters.beam_pause
        self.due = BeamSearch.FIRST_TURN if is_used(problem.instance, state.parameters) else NEVER

    def take_turn(self, stop: Flag) -> None:
        solution, state, machines = self._solution, self._state, self._problem.instance.n_machines
        parameters, nodes, promising = state.parameters, 0, not self._problem.features
        for factory, jobs in enumerate(solution.sequences()):
            if len(jobs) < parameters.shortest_beam_line or stop[0]:
                continue
            node_bytes = 8 * len(jobs) + (8 if self._problem.features else 80) * machines  # at most
            width = max(min(int(self._width), BeamSearch.MOST_BYTES // node_bytes), 1)
            nodes += width
            if found := self._reordered(factory, jobs, width, stop):
                score = solution.score[factory]
                assign_line(solution, factory, np.array(found, np.int32).data)
                promising |= solution.score[factory] < score * (1 + BeamSearch.NEAR)
                if solution.score[factory] > score:
                    assign_line(solution, factory, np.array(jobs, np.int32).data)
        state.iterations += 1
        if nodes:
            self._width = min(self._width * parameters.beam_growth, BeamSearch.MOST_BYTES)
        self._pause = parameters.beam_pause if promising else self._pause * BeamSearch.BACKING_OFF
        self.due = state.iterations + (
            math.ceil(min(nodes * self._pause, 2.0**60)) or state.iterations
        )

    def _reordered(self, factory: int, jobs: list[int], width: int, stop: Flag) -> list[int] | None:
        instance, lateness, rng = (
            self._problem.instance,
            self._problem.terms.lateness,
            self._state.rng,
        )
        if lateness is None:
            return resequence(instance, jobs, width, rng, stop)
        # Jobs that are alike tend to be placed together, which frees whole vectors of them.
        times, release = instance.ticks_in(factory), instance.plant.release
        own = np.array(jobs)[times[jobs].sum(axis=1).argsort()]
        dates = 0 * own if release is None else release[own], lateness.due[own] / lateness.steps
        scale = _scale_of(times[own], BeamSearch.LOWEST_MEAN * 2)
        times, scaled = (
            np.rint(np.multiply(t, scale)).astype(np.int64) for t in (times[own], dates)
        )
        weight = BeamSearch.IDLE_WEIGHT * BeamSearch.IDLE_JITTER ** (2 * uniform(rng) - 1)
        order = best_order(times, scaled, width, weight, stop)
        return None if order is None else own[order].tolist()


def resequence(
    instance: Instance, jobs: list[int], width: int, rng: Rng, stop: Flag
) -> list[int] | None:
    """Look for an order of a line's jobs with a shorter makespan."""
    times, cuts = stages(instance, jobs)
    times = np.rint(times * _scale_of(times, BeamSearch.HIGHEST_MEAN)).astype(np.int64)
    beam = _make_beam(times, cuts, width, rng)
    node = search_beam(beam, stop)
    if node < 0:
        return None
    steps = np.asarray(beam.placed_at)[node, : len(jobs)] - 1
    at_back = (steps + beam.first_side) % 2 == BACK
    return [jobs[k] for k in np.argsort(np.where(at_back, 2 * len(jobs) - steps, steps))]


def _scale_of(times: IntArray, highest_mean: int) -> float:
    """Return what makes the times fine enough for a guide, and small enough for 32 bits."""
    mean = max(float(times.mean()), 1 / times.size)
    return min(
        math.ceil(BeamSearch.LOWEST_MEAN / mean), min(highest_mean, 2**29 / times.size) / mean
    )


def _summed_makespans(times: IntArray, cuts: IntArray) -> int:
    total = 0
    for stretch in np.split(times.T, cuts[1:-1]):
        ends = np.zeros(len(times), np.int64)
        for column in stretch:
            busy = column.cumsum()
            ends = busy + np.maximum.accumulate(ends - busy + column)
        total += int(ends[-1])
    return total


def _make_beam(times: IntArray, cuts: IntArray, width: int, rng: Rng) -> Beam:
    jobs, n_stages = times.shape
    deviation = math.sqrt(times.var(axis=0).mean())
    # A beam that failed is more likely to succeed with another guide.
    reach = deviation * BeamSearch.REACH_JITTER ** (2 * uniform(rng) - 1)
    weight = BeamSearch.WAIT_WEIGHT * BeamSearch.WEIGHT_JITTER ** (2 * uniform(rng) - 1)
    beam = Beam(
        zero=np.zeros(CHILDREN, np.int32),
        jobs=jobs,
        cuts=cuts.data,
        times=padded(times.T, np.int32, CHILDREN),
        limit=_summed_makespans(times, cuts),
        first_side=int(2 * uniform(rng)),
        typical=(times.mean(axis=0) + BeamSearch.MARGIN * deviation).astype(np.int64).data,
        softness=round(BeamSearch.SOFTNESS * deviation),
        wait_weight=round(weight * 2**WEIGHT_BITS),
        first_reach=round(BeamSearch.FIRST_REACH * reach),
        last_reach=round(BeamSearch.LAST_REACH * reach),
        highest_excess=math.isqrt((2**31 - 2) // n_stages),
        placed_at=allocate(np.int32, 2 * width, -(-jobs // CHILDREN) * CHILDREN),
        bound=allocate(np.int32, 2 * width, n_stages),
        edge=allocate(np.int32, 4 * width, n_stages),
        wait=allocate(np.int32, 4 * width, n_stages),
        floor=allocate(np.int64, len(cuts) - 1),
        guides=allocate(np.int32, 1, CHILDREN),
        shortlist=make_shortlist(width),
    )
    np.asarray(beam.placed_at)[0, jobs:] = 1
    np.asarray(beam.bound)[0] = times.sum(axis=0)
    # With no job placed, a typical one would wait for all the stages before.
    for stretch in np.split(np.arange(n_stages), cuts[1:-1]):
        for side, along in enumerate((stretch, stretch[::-1])):
            typical = np.asarray(beam.typical)[along]
            np.asarray(beam.wait)[side, along] = (typical.cumsum() - typical) * weight
    return beam
