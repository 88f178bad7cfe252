import random

import pytest
from hypothesis import given, settings

import dfsp
from dfsp.heuristics.thesis.evolution import crossover, mutate
from support import brute_force, needs_shared, small_set, tiny_problems

TA011 = dfsp.read("ta011", [3, 2, 4])


@pytest.mark.parametrize("order", ["spt", "lpt"])
@pytest.mark.parametrize("start", ["neh1", "neh2"])
@pytest.mark.parametrize("method", ["ig", "ea"])
def test_the_thesis_metaheuristics_improve_on_their_start_repeatably(method, start, order):
    options = {"start": start, "order": order, "iterations": 60, "patience": 60}
    first, again, other = (dfsp.solve(TA011, method, seed=seed, **options) for seed in (1, 1, 2))
    assert first.value < dfsp.solve(TA011, start, order=order).value
    assert first.schedule == again.schedule != other.schedule


def test_ig_stops_as_the_thesis_says():
    assert dfsp.solve(TA011, "ig").stopped_by == "patience"
    tireless = dfsp.solve(TA011, "ig", patience=1000, destroy=3)
    assert (tireless.stopped_by, tireless.iterations) == ("iterations", 100)


def test_ig_with_no_job_to_spare_returns_its_start():
    instance = dfsp.Instance([[1, 2], [3, 4]], [1, 5])
    result = dfsp.solve(instance, "ig")
    assert (result.schedule, result.iterations) == (dfsp.solve(instance, "neh2").schedule, 0)


def test_crossover_takes_leading_factories_from_one_parent_and_the_rest_from_the_other():
    first, second = [[0, 1], [2], [3, 4]], [[4, 2], [0, 3], [1]]
    children = {str(crossover(first, second, random.Random(seed))) for seed in range(30)}
    assert children == {str(second), "[[0, 1, 4, 2], [3], []]", "[[0, 1, 4], [2, 3], []]"}
    assert (first, second) == ([[0, 1], [2], [3, 4]], [[4, 2], [0, 3], [1]])


def test_mutation_can_move_any_job_anywhere():
    outcomes = set()
    for seed in range(200):
        mutate(lines := [[0, 1], []], random.Random(seed))
        outcomes.add(str(lines))
    assert outcomes == {"[[0, 1], []]", "[[1, 0], []]", "[[0], [1]]", "[[1], [0]]"}


@settings(max_examples=300)
@given(tiny_problems())
def test_search_finds_the_optimum_of_tiny_problems(problem):
    times, weights, rules = problem
    result = dfsp.solve(dfsp.Instance(times, weights), "search", iterations=3000, **rules)
    assert result.value == brute_force(times, weights, **rules)
    if result.value is None:
        assert result.earliest_finish == brute_force(times, weights, "makespan", rules["min_jobs"])


@needs_shared
def test_search_finds_the_optimal_cost_of_all_small_instances():
    for row, instance in small_set():
        optimum = int(row["optimal_cost"])
        assert dfsp.solve(instance, "search", iterations=20_000, target=optimum).value == optimum


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "stop", [{"iterations": 200}, {"patience": 50}, {"target": 1150, "iterations": 10**6}]
)
def test_search_repeats_itself(threads, stop):
    runs = [
        dfsp.solve(TA011, "search", "makespan", seed=5, threads=threads, **stop) for _ in range(4)
    ]
    assert len({run.schedule for run in runs}) == 1
    assert runs[0].stopped_by == next(iter(stop))


def test_search_counts_iterations_over_all_threads():
    assert dfsp.solve(TA011, "search", iterations=101, threads=2).iterations == 101


def test_search_stops_on_time_and_on_its_bound():
    assert dfsp.solve(TA011, "search", time_limit=0.05).stopped_by == "time"
    met = dfsp.solve(dfsp.generate(30, 1, 3), "search", "makespan", time_limit=600)
    assert (met.stopped_by, met.status) == ("bound", "optimal")


def test_search_begins_at_a_given_start_and_traces_its_gains():
    start = [range(7), range(7, 14), range(14, 20)]
    assert dfsp.solve(TA011, "search", start=start, iterations=0).schedule == dfsp.Schedule(
        TA011, start
    )
    result = dfsp.solve(TA011, "search", start=start, iterations=300)
    values = [point.value for point in result.trace if point.value is not None]
    assert values == sorted(values, reverse=True)
    assert dfsp.check(TA011, start).value == values[0] > values[-1] == result.value


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(progress):
        if progress.value is not None:
            raise KeyboardInterrupt

    result = dfsp.solve(TA011, "search", time_limit=600, progress=interrupt)
    assert (result.stopped_by, result.status) == ("interrupt", "feasible")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "tabu"}, "unknown method"),
        ({"objective": "speed"}, "unknown objective"),
        ({"method": "r1", "iterations": 5}, "has no option iterations"),
        ({"method": "ea", "start": "r1"}, "cannot start from"),
        ({"method": "ea", "mutation_rate": 2}, "between 0 and 1"),
        ({"method": "search", "start": [[0], [1], [1]]}, "job 2 is repeated"),
        ({"time_limit": float("nan")}, "positive number"),
        ({"threads": 0}, "at least 1"),
        ({"min_jobs": 7}, "too few jobs"),
        ({"deadline": -1}, "negative"),
    ],
)
def test_bad_options_are_refused(arguments, message):
    with pytest.raises(dfsp.InputError, match=message):
        dfsp.solve(TA011, **arguments)


@pytest.mark.parametrize(("method", "stop"), [("ig", "patience"), ("ea", "iterations")])
def test_the_thesis_metaheuristics_use_a_time_that_they_are_given(method, stop):
    timed = dfsp.solve(TA011, method, time_limit=0.3)
    assert (timed.stopped_by, timed.parameters[stop]) == ("time", None)
    assert dfsp.solve(TA011, method, time_limit=float("inf")).stopped_by == stop
    assert dfsp.solve(TA011, method, time_limit=600, iterations=40).iterations == 40
    assert dfsp.solve(dfsp.Instance([[1], [2]]), method, time_limit=600).stopped_by == "bound"
