"""`exact` keeps to its memory, and drops what it is doing once it is told to stop."""

import tracemalloc
from itertools import count

import numpy as np
import pytest

import dfsp
from dfsp.core.problem import Problem
from dfsp.models.exact import dense, proof, value_lists
from dfsp.models.exact.columns import Columns
from dfsp.models.exact.kinds import kind_of
from dfsp.runtime.budget import Timer
from dfsp.solving.preparation import wait_for
from support import random_times


def plant(jobs, factories):
    times = [random_times(jobs, 3, factory) for factory in range(factories)]
    setups = [random_times(jobs, jobs, machine, 5) for machine in range(3)]
    return dfsp.Instance(times, release=random_times(1, jobs, 0)[0], setups=setups)


def within(megabytes, instance, threads=1, **rules):
    """Solve, and see that no more was allocated."""
    import highspy  # noqa: F401 - it is a part of the program, and not of the tables

    wait_for(proof.needs(Problem(instance, **rules)))
    tracemalloc.start()
    try:
        options = {"start": "none", "memory_limit": megabytes, "threads": threads}
        result = dfsp.solve(instance, "exact", **options, **rules)
        assert tracemalloc.get_traced_memory()[1] < (megabytes + threads) * 2**20
    finally:
        tracemalloc.stop()
    return result


@pytest.mark.parametrize(("megabytes", "stopped_by"), [(30, "memory"), (70, "bound")])
def test_sets_that_survive_at_every_weight_keep_to_the_memory(megabytes, stopped_by):
    instance = dfsp.Instance([[1, 1]] * 25, [1, 2, 3, 4, 5])
    result = within(megabytes, instance, deadline=6, min_jobs=5)
    assert result.stopped_by == stopped_by
    assert result.lower_bound <= 90 == (result.value or 90)


@pytest.mark.parametrize(("factories", "threads"), [(2, 1), (4, 1), (4, 4)])
def test_a_plant_keeps_to_the_least_memory_that_it_asks_for(factories, threads):
    instance = plant(15, factories)
    least = next(size for size in count(1) if dense.fits(Problem(instance), size))
    assert within(least, instance, threads, deadline=75).stopped_by == "bound"


@pytest.mark.parametrize("no_idle", [True, False])
def test_no_subset_is_bounded_once_stopped(no_idle):
    instance, timer = dfsp.Instance(random_times(6, 3, 0), no_idle=[no_idle] * 3), Timer()
    running = kind_of(instance).subset_bounds(instance, timer.flag)
    timer.expire()
    stopped = kind_of(instance).subset_bounds(instance, timer.flag)
    assert stopped[-1] == instance.ticks[:, -1].sum() < running[-1]


def test_no_further_table_is_built_once_stopped(monkeypatch):
    timer, built, subset_sums = Timer(), [], value_lists.subset_sums

    def stop_at_the_first(values):
        timer.expire()
        built.append(values)
        return subset_sums(values)

    monkeypatch.setattr(value_lists, "subset_sums", stop_at_the_first)
    problem = Problem(plant(6, 4))
    unfinished = value_lists.make_value_lists(problem, 1, timer.flag)
    assert len(built) == 1
    assert Columns(problem, unfinished, problem.worst_value, timer.flag).best_total() == 0


def test_values_are_not_passed_on_once_stopped():
    timer = Timer()
    lists = value_lists.make_value_lists(Problem(plant(6, 1), "flowtime"), 1, timer.flag)
    bounds = lists.list_of(0).bounds
    bounds[:] = 0
    stopped = Timer()
    stopped.expire()
    lists.update(stopped.flag)
    assert not bounds.any()
    lists.update(timer.flag)
    assert np.all(bounds[1:] > 0)
