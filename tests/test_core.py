import dataclasses
import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfsp
from dfsp.core.checker import timetable_violations
from dfsp.core.problem import Problem
from dfsp.runtime.run import Run
from dfsp.solving.goals.standing import conclude
from support import random_times, span


@pytest.mark.parametrize(
    ("rows", "makespan"),
    [
        ([(3, 1, 3), (3, 1, 3)], 12),
        ([(5, 0, 5), (5, 0, 5)], 20),
        ([(1, 1, 1), (1, 2, 2), (3, 1, 1)], 8),  # the thesis's evaluator says 7
        ([(1, 1, 5), (2, 4, 1), (7, 1, 2)], 14),
        ([(1, 1, 5), (7, 1, 2)], 15),  # longer, for the lack of a job
    ],
)
def test_known_makespans(rows, makespan):
    assert dfsp.check(dfsp.Instance(rows), [range(len(rows))]).value == makespan


@given(st.integers(1, 9), st.integers(1, 7), st.integers())
def test_the_timetable_matches_a_simulation(jobs, machines, seed):
    times = random_times(jobs, machines, seed)
    verdict = dfsp.check(dfsp.Instance(times), [range(jobs)])
    assert verdict.valid
    assert verdict.value == span(times)


def test_the_thesis_worked_schedule():
    schedule = dfsp.Schedule(dfsp.read("thesis-3.1"), [[0, 3], [1, 2, 4]])
    assert (schedule.makespans, schedule.costs, schedule.cost) == ((12, 17), (36, 34), 70)
    assert schedule.to_frame().iloc[1].tolist() == ["1", "1", "2", 6, 8]
    assert str(schedule) == "1 4; 2 3 5"


def test_decimals_are_exact():
    instance = dfsp.Instance([[0.1, 0.2], [Decimal("1.5"), 0.1 + 0.2]], [0.14])
    assert dfsp.check(instance, [[0, 1]]).value == 0.266
    assert dfsp.solve(instance, "exact", deadline=1.9).value == 0.266
    assert dfsp.solve(instance, "exact", deadline=1.899).status == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": []}, "no jobs"),
        ({"times": [[]]}, "no machines"),
        ({"times": [[1, 2], [3]]}, "job 2 has 1 times"),
        ({"times": [[1, -2]]}, "job 1 on machine 2 is negative"),
        ({"times": [[1, None]]}, "job 1 on machine 2 is missing"),
        ({"times": [[1, float("nan")]]}, "is missing"),
        ({"times": [[1, float("inf")]]}, "above the limit"),
        ({"times": [[1, "x"]]}, "not a number"),
        ({"times": [[1, True]]}, "not a number"),
        ({"times": [[1 / 3]]}, "more than 9 decimals"),
        ({"times": [[10**15, 1]] * 2000}, "too many digits"),
        ({"times": "12"}, "must be a list"),
        ({"times": [[1]], "weights": [1, -1]}, "factory 2 is negative"),
        ({"times": [[1]], "weights": [1, 2], "factories": 3}, "number of weights"),
        ({"times": [[1], [2]], "job_names": ["a", "a"]}, "'a' is used 2 times"),
    ],
)
def test_bad_instances_are_refused(arguments, message):
    with pytest.raises(dfsp.InputError, match=message):
        dfsp.Instance(**arguments)


def test_an_instance_cannot_change():
    source = np.array([[1, 2]])
    instance = pickle.loads(pickle.dumps(dfsp.Instance(source)))
    source[0, 0] = 9
    assert instance.times.tolist() == [[1, 2]]
    for array in (instance.times, instance.ticks):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.name = "other"


@pytest.mark.parametrize(
    ("starts", "ends", "fault"),
    [
        ([[0, 2], [3, 6]], [[2, 6], [5, 7]], "job 2 on machine 1 leaves the machine idle"),
        ([[0, 2], [1, 6]], [[2, 6], [3, 7]], "job 2 on machine 1 overlaps"),
        ([[0, 1], [2, 5]], [[2, 5], [4, 6]], "job 1 on machine 2 starts before it has left"),
        ([[0, 2], [2, 6]], [[2, 6], [4, 8]], "job 2 on machine 2 does not last"),
        ([[-1, 2], [1, 6]], [[1, 6], [3, 7]], "job 1 on machine 1 starts before time 0"),
    ],
)
def test_the_checker_finds_each_fault_of_a_timetable(starts, ends, fault):
    problem = Problem(dfsp.Instance([[2, 4], [2, 1]]))
    (violation,) = timetable_violations(problem, [[0, 1]], np.array(starts), np.array(ends))
    assert fault in violation


def test_the_checker_names_every_broken_rule():
    instance = dfsp.read("thesis-3.1")
    assert dfsp.check(instance, [[0, 1], [1, 3, 7]]).violations == (
        "job 8 is unknown (there are 5)",
        "job 2 is repeated",
        "jobs 3, 5 are missing",
    )
    late, short = dfsp.check(instance, [[0, 1, 2, 3, 4], []], deadline=20).violations
    assert "after the deadline of 20" in late
    assert "0 of the 1 jobs" in short


def test_no_unchecked_schedule_or_impossible_bound_leaves_a_run():
    run = Run(Problem(dfsp.read("thesis-3.1")), 1, 0, 1)
    run.offer([[0, 0], [1, 2, 4]])
    with pytest.raises(dfsp.SolverError, match="job 1 is repeated"):
        conclude(run, "faulty", "done", {})
    with pytest.raises(dfsp.SolverError, match="above a known schedule"):
        run.prove(run.value + 1)
