"""Every operation on a line against re-evaluation, at each vector width and in both sizes."""

import subprocess
import sys
import tracemalloc
from itertools import product

import pytest

import dfsp
from dfsp.core.evaluation import makespan
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.editing import assign_line
from dfsp.runtime.compiling.kernels import Kernel
from dfsp.solving.methods import METHODS
from dfsp.solving.preparation import wait_for
from support import random_times


@pytest.mark.parametrize("high", [20, 10**10])
@pytest.mark.parametrize("machines", [1, 2, 7, 8, 15, 16, 23, 24, 32, 60])
def test_scores_match_re_evaluation(machines, high, engine):
    instance = dfsp.Instance(random_times(10, machines, machines, high), factories=2)
    problem = Problem(instance)
    kind = kinds.kind_of(problem)
    scoring = [value for name, value in vars(kind).items() if name.startswith("score_")]
    wait_for(kinds.needs(problem, assign_line, *scoring))
    line, other = [3, 0, 7, 5, 9, 1], [2, 8, 4, 6]
    solution = kinds.make_solution(problem, [line, other])
    assert solution.variant["span"] == ("int32" if high == 20 else "int64")
    source, target = solution.source_scores, solution.target_scores

    def check(spans, sequences):
        found = {k: spans[k] for k in sequences}
        assert found == {k: makespan(instance, jobs) for k, jobs in sequences.items()}

    check(solution.score, {0: line, 1: other})
    for gap in (0, 1):
        kind.score_insertions(solution, 0, 8, 0, gap)
        check(target, {k: [*line[:k], 8, *line[k + gap :]] for k in range(7 - gap)})
    for at in range(6):
        for length in range(1, 7 - at):
            kind.score_shifts(solution, 0, at, length)
            block, rest = line[at : at + length], line[:at] + line[at + length :]
            check(target, {k: rest[:k] + block + rest[k:] for k in range(7 - length) if k != at})
        kind.score_swaps(solution, 0, at)
        swaps = {k: {line[k]: line[at], line[at]: line[k]} for k in range(6) if k != at}
        check(target, {k: [swap.get(job, job) for job in line] for k, swap in swaps.items()})
        kind.score_guests(solution, 0, at, 1, 4)
        check(source, {k: line[:at] + other[k : k + 1] + line[at + 1 :] for k in range(5)})
        kind.score_tails(solution, 0, at, 1)
        check(target, {k: other[:k] + line[at:] for k in range(5)})
        check(source, {k: line[:at] + other[k:] for k in range(5)})


@pytest.mark.parametrize("high", [99, 10**10])
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("search", {"iterations": 60}),
        ("search", {"iterations": 60, "objective": "makespan", "min_jobs": 0}),
        ("exact", {"start": "r1", "objective": "makespan"}),
        ("ea", {"iterations": 5}),
    ],
)
def test_the_interpreter_gives_what_machine_code_does(monkeypatch, method, options, high):
    instance = dfsp.Instance(random_times(11, 4, 0, high), [5, 2, 3, 9, 4])
    compiled = dfsp.solve(instance, method, **options)
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *args: kernel.function(*args))
    interpreted = dfsp.solve(instance, method, **options)
    assert interpreted.schedule == compiled.schedule
    assert interpreted.iterations == compiled.iterations


@pytest.mark.parametrize(
    ("method", "jobs", "no_idle"),
    [*product(METHODS, [14], [True, False]), ("search", 90, False), ("search", 300, True)],
)
def test_every_method_names_all_the_kernels_that_it_calls(method, jobs, no_idle):
    script = (
        "import dfsp\nfrom dfsp.runtime.compiling.kernels import Interpreter\n"
        f"instance = dfsp.generate({jobs}, 12 if {jobs} > 14 else 6, 3)\n"
        f"instance = instance.with_flags([{no_idle}] * instance.n_machines)\n"
        f"dfsp.solve(instance, {method!r}, 'makespan', time_limit=0.01 + "
        f"{method in ('exact', 'auto') or jobs > 14})\nprint(Interpreter.seconds)"
    )
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert done.stdout == "0.0\n", done.stderr


@pytest.mark.parametrize("no_idle", [True, False])
def test_memory_does_not_grow_with_jobs_times_factories(no_idle):
    instance = dfsp.generate(3000, 20, 500).with_flags([no_idle] * 20)
    tracemalloc.start()
    try:
        result = dfsp.solve(instance, "search", iterations=20)
        assert tracemalloc.get_traced_memory()[1] < 30 * instance.ticks.nbytes
    finally:
        tracemalloc.stop()
    assert result.status in ("feasible", "optimal")
