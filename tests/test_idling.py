"""Lines on which machines may idle: their kernels, the beam search, and every heuristic on them."""

import random
import time
from itertools import permutations

import pytest
from hypothesis import given, settings

import dfsp
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import idling, kinds
from dfsp.heuristics.kernels.batches import make_move, score_batch
from dfsp.heuristics.kernels.editing import assign, assign_line, insert
from dfsp.heuristics.search import resequencing
from dfsp.heuristics.search.randomness import make_rng
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Kernel, externals
from dfsp.solving.preparation import wait_for
from support import random_times, span, tiny_mixed_problems

FLAGS = ["000", "0100", "0110010", "00000000000", "110111111"]
WIDTHS = {20: "int16", 10**6: "int32", 10**10: "int64"}


def flagged(times, flags, weights=(1, 1)):
    return dfsp.Instance(times, weights, no_idle=[flag == "1" for flag in flags])


def spans_of(instance):
    times = instance.ticks.tolist()
    return lambda jobs: span([times[job] for job in jobs], instance.no_idle)


def as_kernel(function):
    return externals[function][object]


@pytest.mark.parametrize("high", WIDTHS)
@pytest.mark.parametrize("flags", FLAGS)
def test_insertions_match_re_evaluation_as_the_lines_change(flags, high, engine):
    instance = flagged(random_times(40, len(flags), 1, high), flags, [1] * 6)
    problem, true_span, rng = Problem(instance), spans_of(instance), random.Random(high)
    wait_for(kinds.needs(problem, as_kernel(insert), idling.score_insertions))
    solution = kinds.empty_solution(problem)
    assert solution.variant["time"] == WIDTHS[high]
    for job in range(40):
        factory = rng.choice([0, 2, 2, 2, 2, 5])  # one line outgrows its rows
        line = solution.sequences()[factory]
        first = rng.choice([0, 0, len(line) // 2, len(line)])
        idling.score_insertions(solution, factory, job, first, 0)
        places = range(first, len(line) + 1)
        wanted = [true_span([*line[:k], job, *line[k:]]) for k in places]
        assert [solution.target_scores[k] for k in places] == wanted
        as_kernel(insert)(solution, factory, rng.choice(places), job)
        assert solution.score.tolist() == list(map(true_span, solution.sequences()))


@pytest.mark.parametrize("high", WIDTHS)
@pytest.mark.parametrize("flags", FLAGS)
def test_batches_find_each_guest_its_best_place(flags, high, engine):
    instance = flagged(random_times(12, len(flags), 2, high), flags)
    problem, true_span, rng = Problem(instance), spans_of(instance), random.Random(high)
    wait_for(kinds.needs(problem, assign_line, as_kernel(score_batch), as_kernel(make_move)))
    for size, shifting in [(0, False), (1, False), (7, False), (2, True), (9, True)]:
        line = rng.sample(range(10), size)
        solution = kinds.make_solution(problem, [[], line])
        batch, moves = solution.batch, []
        for lane in range(idling.LANES):
            batch.leaving[0, lane] = at = rng.randint(0, size - shifting)
            batch.guest[lane] = guest = line[at] if shifting else rng.choice([10, 11, 12])
            moves.append((at, line[:at] + line[at + 1 :], [guest] * (guest < 12)))
        as_kernel(score_batch)(solution, 1, batch, shifting, rng.randint(0, size + 1))
        for lane, (at, rest, guest) in enumerate(moves):
            places = [k for k in range(len(rest) + 1) if k != at or not shifting]
            options = [rest[:k] + guest + rest[k:] for k in places]
            assert batch.without[0, lane] == true_span(rest)
            as_kernel(make_move)(solution, 1, batch, lane)
            moved = solution.sequences()[1]
            assert moved in options
            assert solution.score[1] == true_span(moved) == min(map(true_span, options))
            assign(solution, [[], line])


@pytest.mark.parametrize("flags", ["0000", "00100", "010110"])
@pytest.mark.parametrize("bits", [15, 31])
def test_makespans_at_the_edge_of_a_width_do_not_overflow(flags, bits):
    for excess in range(-2, 2):
        each = 2**bits // (20 + len(flags) - 1) + excess
        times = [[each] * len(flags)] * 19 + [[each - 1] * len(flags)]
        instance = flagged(times, flags, [1])
        result = dfsp.solve(instance, "search", "makespan", iterations=3)
        assert result.value == span(times, instance.no_idle)


@settings(max_examples=60)
@given(tiny_mixed_problems())
def test_search_finds_the_optimum_of_tiny_problems(problem):
    instance, rules, optimum = problem
    assert dfsp.solve(instance, "search", iterations=600, **rules).value == optimum


@pytest.mark.parametrize("flags", FLAGS)
def test_neh2_is_the_plain_rule(flags):
    times = random_times(30, len(flags), 3)
    instance = flagged(times, flags, [3, 2])
    true_span, lines = spans_of(instance), [[], []]
    for job in sorted(range(30), key=lambda job: -sum(times[job])):
        options = [
            (instance.weights[f] * true_span([*lines[f][:k], job, *lines[f][k:]]), f, k)
            for f in [f for f, line in enumerate(lines) if not line] or range(2)
            for k in [len(lines[f]), *range(len(lines[f]))]
        ]
        _, factory, place = min(options, key=lambda option: option[0])
        lines[factory].insert(place, job)
    assert dfsp.solve(instance, "neh2").schedule.sequences == tuple(map(tuple, lines))


@pytest.mark.parametrize("method", ["r1", "r2", "neh1", "neh", "ig", "ea", "search"])
@pytest.mark.parametrize("min_jobs", [0, 1, 9])
def test_every_heuristic_keeps_the_rules(method, min_jobs):
    instance = flagged(random_times(37, 6, 4), "001010", [1, 9, 3, 50])
    options = {"iterations": 40} if method in ("ig", "ea", "search") else {}
    result = dfsp.solve(instance, method, min_jobs=min_jobs, **options)
    lines = result.schedule.sequences
    assert min(map(len, lines)) >= min_jobs
    spans = map(spans_of(instance), lines)
    assert result.value == sum(w * c for w, c in zip(instance.weights, spans, strict=True))


@pytest.mark.parametrize("flags", ["0", "11", "00000", "00100", "01101", "11111"])
@pytest.mark.parametrize("seed", range(3))
def test_a_beam_that_drops_no_node_is_exact(flags, seed, engine):
    instance = flagged(random_times(9, len(flags), seed, [3, 99, 250][seed]), flags)
    wait_for(resequencing.needs(None))
    true_span, jobs = spans_of(instance), [7, 0, 3, 8, 5]
    worst, best = (pick(permutations(jobs), key=true_span) for pick in (max, min))

    def beam(start):
        return resequencing.resequence(instance, list(start), 120, make_rng(seed, 0), Timer().flag)

    assert beam(best) is None
    if true_span(worst) > true_span(best):
        assert sorted(found := beam(worst)) == sorted(jobs)
        assert true_span(found) == true_span(best)


@pytest.mark.parametrize("high", [1, 99, 10**10])
@pytest.mark.parametrize("objective", ["cost", "makespan"])
def test_the_interpreter_gives_what_machine_code_does(monkeypatch, objective, high):
    instance = flagged(random_times(50, 5, 0, high), "00100", [3, 2])
    compiled = dfsp.solve(instance, "search", objective, iterations=12)
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *args: kernel.function(*args))
    interpreted = dfsp.solve(instance, "search", objective, iterations=12)
    assert interpreted.schedule == compiled.schedule
    assert interpreted.iterations == compiled.iterations


@pytest.mark.parametrize("threads", [1, 3])
def test_a_search_with_beams_can_be_repeated(threads):
    instance = flagged(random_times(90, 12, 5, 99), "0" * 12)
    first, again = (
        dfsp.solve(instance, "search", "makespan", iterations=900, threads=threads)
        for _ in range(2)
    )
    assert (first.schedule, first.iterations) == (again.schedule, 900)


def test_beams_improve_on_a_long_line_at_once():
    instance = flagged(random_times(300, 20, 6, 99), "0" * 20, [1])
    neh = dfsp.solve(instance, "neh", "makespan").value
    assert dfsp.solve(instance, "search", "makespan", iterations=30).value < 0.985 * neh


def test_the_time_limit_holds_on_a_very_long_line():
    instance = flagged(random_times(5000, 20, 7, 99), "0001" * 5, [1])
    dfsp.solve(instance, "search", time_limit=0.01)  # which may compile
    started = time.perf_counter()
    assert dfsp.solve(instance, "search", time_limit=2).stopped_by == "time"
    assert time.perf_counter() - started < 4
