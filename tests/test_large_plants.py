"""The parts of the search in large plants: vector replays, the first schedule, and the beam."""

import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from plants import OBJECTIVES, combinations_of_features, line_value, random_plant, times_in
from ticks import with_closures

import dfsp
from dfsp.core.problem import Problem
from dfsp.heuristics import dispatching
from dfsp.heuristics.kernels.editing import assign, assign_line
from dfsp.heuristics.kernels.kinds import kind_of
from dfsp.heuristics.kernels.plant import replayed, rigid, scanned, staged, undated
from dfsp.heuristics.search import block_exchange
from dfsp.heuristics.search.blocks import choose_blocks, choose_style
from dfsp.heuristics.search.destruction import choose_pair
from dfsp.heuristics.search.forward_beam import best_order
from dfsp.heuristics.search.randomness import make_rng
from dfsp.heuristics.search.state import make_state, parameters_for
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Kernel, Need
from dfsp.runtime.tuning.plants import Dispatching
from dfsp.runtime.tuning.search import SearchParameters
from dfsp.solving.preparation import wait_for
from support import random_times, span

COMBINATIONS = list(combinations_of_features())


def long_lines(kind, every):
    """Yield plants whose lines fill several vectors, with a schedule for each."""
    rng = random.Random(0)
    for seed, features in enumerate(COMBINATIONS[::every]):
        machines = (None, 8, None, 9, None, 19, None)[seed % 7]  # these fill vectors too
        plant, rules = random_plant(features, OBJECTIVES[seed % 4], seed, 45, machines)
        rules["min_jobs"] = 0
        if kind is rigid:
            plant["no_idle"] = [True] * len(plant["no_idle"])
        elif seed % 3 and kind is scanned:
            with_closures(plant, rules, seed)
            plant["breaks"] += [{"start": at, "end": at + 4} for at in range(40, 300, 23)]
        if seed % 5 == 0:  # this needs 64 bits
            plant["due"] = [due and due + Fraction(1, 10**8) for due in plant["due"]]
        lines = [[] for _ in plant["weights"]]
        for job in rng.sample(range(45), 45):
            homes = [f for f in range(len(lines)) if times_in(plant, f)[job] is not None]
            lines[rng.choice(homes)].append(job)
        if kind.suits(problem := Problem(dfsp.Instance(**plant), **rules)):
            yield plant, rules, problem, lines


@pytest.mark.parametrize("kind", [scanned, staged, rigid])
def test_every_move_is_scored_as_the_plain_replay_does(kind, engine):
    moves = 0
    for plant, rules, problem, lines in long_lines(kind, 5 if engine == "compiled" else 13):
        if engine == "compiled":
            called = [(kind, kind.score_trial), (replayed, replayed.score_by_replay)]
            called += [(own, assign_line) for own in (kind, replayed)]
            wait_for(Need(kernel, own.SOLUTION, own.variant(problem)) for own, kernel in called)
        line, plain = (assign(own.empty_solution(problem), lines) for own in (kind, replayed))
        state = make_state(problem, SearchParameters(), make_rng(0, 0))
        for turn in range(40):
            choose_pair(line, state)
            choose_style(line, state)
            if not choose_blocks(line, state):
                continue
            for own in (line, assign(plain, line.sequences())):
                block_exchange._lay_out(own, own.trial, state.first_block, state.second_block)
            scores = [kind.score_trial(line, line.trial)]
            while line.trial.untimed:
                scores.append(kind.score_trial(line, line.trial))
            assert max(scores) == scores[-1] == replayed.score_by_replay(plain, plain.trial)
            if turn % 4 == 0:
                block_exchange.try_exchange(line, state, float("inf"))
                assert list(line.score) == list(assign(plain, line.sequences()).score)
            moves += 1
        if (value := line_value(plant, rules, 0, line.sequences()[0])) is not None:
            assert line.score[0] * problem.value_unit == value
    assert moves > 80


@pytest.mark.parametrize("flags", [[True] * 9, [False, False, True] * 3])
def test_the_interpreter_gives_what_machine_code_does(flags, monkeypatch):
    instance = dfsp.generate(40, 9, 2, features="all").with_flags(flags)
    compiled = dfsp.solve(instance, "search", iterations=3, late_cost=1)
    assert compiled.value < dfsp.solve(instance, "neh", late_cost=1).value
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *args: kernel.function(*args))
    assert dfsp.solve(instance, "search", iterations=3, late_cost=1).schedule == compiled.schedule


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_rule_for_large_plants_keeps_every_rule_of_assignment(objective, monkeypatch):
    monkeypatch.setattr(Dispatching, "MOST_STEPS", 0)
    for seed, features in enumerate(COMBINATIONS[::4]):  # with no deadline, and lateness allowed
        plant, rules = with_closures(*random_plant(features, objective, seed, jobs=12), seed)
        last = max(f for f in range(len(plant["weights"])) if times_in(plant, f)[0] is not None)
        plant["fixed"] = [["1"] * (f == last) for f in range(len(plant["weights"]))]
        instance = dfsp.Instance(**plant)
        assert dispatching.applies(Problem(instance, **rules))
        assert dfsp.solve(instance, "neh", **rules).schedule.sequences[last][0] == 0


def test_that_rule_beats_the_plain_one_and_makes_families_in_runs():
    instance = dfsp.generate(1500, 6, 4, features="all").with_flags([False] * 6)
    assert dispatching.applies(Problem(instance, late_cost=1))
    comparison = dfsp.compare(instance, dfsp.solve(instance, "neh", late_cost=1))
    assert comparison.after.cost < comparison.before.cost
    assert comparison.after.setup_time < comparison.before.setup_time / 2


@pytest.mark.parametrize("no_idle", [False, True])
def test_the_search_gathers_the_families_of_long_lines(no_idle):
    instance = dfsp.generate(200, 5, 2, features="families").with_flags([no_idle] * 5)
    problem = Problem(instance, "makespan")
    assert kind_of(problem) is undated
    assert kind_of(problem, searching=True) is (rigid if no_idle else staged)
    built = dfsp.solve(instance, "neh", "makespan").value
    assert dfsp.solve(instance, "search", "makespan", iterations=300).value < 0.99 * built


@pytest.mark.parametrize(("kiln", "screened"), [(2, False), (9, True)])
def test_moves_are_not_estimated_where_a_no_idle_machine_must_start_late(kiln, screened):
    times = [[5, kiln + job % 2, 3] for job in range(200)]
    instance = dfsp.Instance(times, [1, 1], no_idle=[False, True, False], due=[50] * 200)
    assert (parameters_for(Problem(instance, "tardiness")).replay_share < 1) == screened


@pytest.mark.parametrize("seed", range(6))
def test_a_beam_that_keeps_every_node_finds_the_least_tardiness(seed, engine):
    times, due = random_times(5, 3, seed), np.array(random_times(1, 5, seed, 60 * (seed % 2))[0])

    def tardiness(order):
        ends = (span([times[job] for job in order[: k + 1]], [False] * 3) for k in range(5))
        return sum(max(end - due[job], 0) for job, end in zip(order, ends, strict=True))

    found = best_order(np.array(times), np.array([0 * due, due]), 120, 0.7, Timer().flag)
    assert tardiness(found) == min(map(tardiness, permutations(range(5))))


def test_the_beam_gains_on_a_long_line(monkeypatch):
    instance = dfsp.read("ta091", [1], no_idle="none")
    with_beam = dfsp.solve(instance, "search", "flowtime", iterations=20).value
    monkeypatch.setattr("dfsp.runtime.tuning.search.BeamSearch.SHORTEST_FORWARD", 999)
    assert with_beam < 0.99 * dfsp.solve(instance, "search", "flowtime", iterations=20).value
