"""Speed and memory of the kernels, the readers, the command line and large studies."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
from common import begin, fastest, table
from repeated_insertion import batch_insertions, vector_insertions

import dfsp
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import idling, kinds
from dfsp.solving.preparation import wait_for
from dfsp.study import store
from dfsp.study.methods import THESIS
from dfsp.study.tasks import Outcome


@numba.njit
def scalar_insertions(p, order, job, repeats, after, spans):
    """The same O(nm) method, one machine pair at a time."""
    size, machines = len(order), p.shape[1]
    for _ in range(repeats):
        first, last = 0, p[job, -1]
        for k in range(size):
            last += p[order[k], -1]
        for k in range(size):
            spans[k] = first + last
            first, last = first + p[order[k], 0], last - p[order[k], -1]
        spans[size] = first + last
        for i in range(machines - 1):
            for k in range(size - 1, -1, -1):
                lead = p[order[k], i]
                after[k] = max(lead, after[k + 1] + lead - p[order[k], i + 1])
            lead, drift, before = p[job, i], p[job, i] - p[job, i + 1], 0
            for k in range(size):
                spans[k] += max(before, lead, after[k] + drift)
                before = max(before - p[order[k], i], 0) + p[order[k], i + 1]
            spans[size] += max(before, lead)


def insertion(machines, jobs=200, repeats=2000):
    instance = dfsp.generate(jobs + 1, machines)
    wait_for(kinds.needs(Problem(instance), vector_insertions))
    solution = kinds.make_solution(Problem(instance), [range(jobs)])
    p, order = instance.ticks.astype(np.int32), np.arange(jobs, dtype=np.uint32)
    after, spans = np.zeros((2, jobs + 1), dtype=np.int32)
    vector = fastest(lambda: vector_insertions(solution, jobs, repeats))
    scalar = fastest(lambda: scalar_insertions(p, order, jobs, repeats, after, spans))
    assert np.array_equal(spans, solution.target_scores[: jobs + 1])
    each = vector / repeats / (jobs + 1) * 1e9
    return (
        f"Insertion, m = {machines}",
        f"{each:.1f} ns a position; {scalar / vector:.1f} times a scalar loop",
    )


@numba.njit
def scalar_idling_insertions(p, order, job, repeats, heads, tails, spans):
    """Taillard's method, one cell at a time."""
    size, machines = len(order), p.shape[1]
    for _ in range(repeats):
        for k in range(size):
            back, end, rest = size - 1 - k, 0, 0
            for i in range(machines):
                heads[k + 1, i] = end = max(end, heads[k, i]) + p[order[k], i]
            for i in range(machines - 1, -1, -1):
                tails[back, i] = rest = max(rest, tails[back + 1, i]) + p[order[back], i]
        for k in range(size + 1):
            end = span = 0
            for i in range(machines):
                end = max(end, heads[k, i]) + p[job, i]
                span = max(span, end + tails[k, i])
            spans[k] = span


def idling_insertion(machines, jobs=200, repeats=500):
    problem = Problem(dfsp.generate(jobs + 1, machines).with_flags([False] * machines))
    wait_for(kinds.needs(problem, vector_insertions, batch_insertions))
    solution = kinds.make_solution(problem, [range(jobs)])
    np.asarray(solution.batch.leaving)[:] = np.asarray(solution.batch.guest)[:] = jobs
    p, order = problem.instance.ticks.astype(np.int32), np.arange(jobs, dtype=np.uint32)
    tables, spans = np.zeros((2, jobs + 1, machines), np.int32), np.zeros(jobs + 1, np.int32)
    scalar = fastest(lambda: scalar_idling_insertions(p, order, jobs, repeats, *tables, spans))
    alone = fastest(lambda: vector_insertions(solution, jobs, repeats))
    batched = fastest(lambda: batch_insertions(solution, repeats)) / idling.LANES
    assert np.array_equal(spans, solution.target_scores[: jobs + 1])
    assert solution.batch.span[0, 0] == spans.min()
    each = 1e9 / repeats / (jobs + 1)
    return f"Insertion with idling, m = {machines}", (
        f"{alone * each:.1f} ns a position, and {batched * each:.1f} ns in a batch; "
        f"{scalar / alone:.1f} and {scalar / batched:.0f} times a scalar loop"
    )


def plain_makespan(rows):
    total = sum(row[-1] for row in rows)
    for i in range(len(rows[0]) - 1):
        ahead = delay = 0
        for row in rows:
            delay = max(delay, ahead + row[i])
            ahead += row[i] - row[i + 1]
        total += delay
    return total


def plain_neh2(times, weights):
    lines, spans = [[] for _ in weights], [0] * len(weights)
    for job in sorted(times, key=sum, reverse=True):
        options = []
        for f in [f for f, line in enumerate(lines) if not line] or range(len(lines)):
            for k in [len(lines[f]), *range(len(lines[f]))]:
                span = plain_makespan([*lines[f][:k], job, *lines[f][k:]])
                options.append((weights[f] * span, f, k, span))
        _, f, k, spans[f] = min(options, key=lambda option: option[0])
        lines[f].insert(k, job)
    return sum(weight * span for weight, span in zip(weights, spans, strict=True))


def neh2():
    from dfsp.heuristics.constructive import construct, sorted_jobs
    from dfsp.runtime.budget import Timer

    instance = dfsp.read("ta081", [3, 2])
    times, problem = instance.times.tolist(), Problem(instance)
    assert plain_neh2(times, [3, 2]) == dfsp.solve(instance, "neh2").value
    plain = fastest(lambda: plain_neh2(times, [3, 2]), 3)
    built = fastest(
        lambda: construct(
            kinds.empty_solution(problem), sorted_jobs(instance, "lpt"), "neh2", Timer()
        ),
        50,
    )
    solved = fastest(lambda: dfsp.solve(instance, "neh2"), 50)
    return "`neh2`, 100 x 20", (
        f"{built * 1e3:.2f} ms; {plain / built:,.0f} times plain Python "
        f"({solved * 1e3:.1f} ms with the bound and the check)"
    )


def command(*arguments):
    """Run dfsp, and return its output, its seconds and its peak megabytes."""
    started = time.perf_counter()
    line = [sys.executable, "-m", "dfsp", *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, line
    return output, time.perf_counter() - started, usage.ru_maxrss / 1024


def commands(folder):
    yield "`dfsp --help`", f"{min(command('--help')[1] for _ in range(5)):.2f} s"
    dfsp.write(dfsp.generate(5000, 20, 10), big := folder / "big.json")
    for method, *options in (["neh"], ["search", "--time-limit", 5], ["auto", "--time-limit", 5]):
        output, seconds, megabytes = command("solve", big, "--json", "--method", method, *options)
        solving = json.loads(output)["seconds"]
        label = f"`{method}`, 5,000 x 20, 10 factories" + (", 5 s" if options else "")
        yield (
            label,
            f"{solving:.2f} s; the command {seconds:.1f} s and {megabytes:.0f} MB",
        )
    dfsp.write(dfsp.generate(5000, 20, 500), big)
    _, _, megabytes = command("solve", big, "--method", "search", "--time-limit", 5)
    yield "`search`, 5,000 x 20, 500 factories, 5 s", f"{megabytes:.0f} MB"


def threads():
    instance = dfsp.read("ta081", [3, 2])
    one, two = (dfsp.solve(instance, "search", "makespan", 5, threads=t).iterations for t in (1, 2))
    return "`search`, two threads", f"{two / one:.2f} times the iterations of one"


def reading(folder):
    whole = dfsp.generate(10_000, 60)
    decimal = dfsp.Instance(dfsp.generate(10_000, 60, max_time=9999).times / 100)
    seconds = []
    for instance in (whole, decimal):
        for file_format in ("csv", "json", "scheptk", "naderi-ruiz"):
            dfsp.write(instance, folder / "wide", file_format)
            seconds.append(fastest(lambda: dfsp.read(folder / "wide", [1]), 2))
    return "Reading 10,000 x 60 from text", f"{min(seconds):.1f} to {max(seconds):.1f} s, by format"


def large_study(folder):
    """Time a study whose store is filled with made-up runs."""
    options = ["--suite", "small", "--methods", "thesis", "--seeds", 29, "--out", folder]
    first = dfsp.bench(suite="small", methods="r1:lpt", out=folder)
    rng, runs = random.Random(0), []
    for name, optimum in zip(first["instance"], first["reference"], strict=True):
        for method in THESIS:
            for seed in range(29 if method[:2] in ("ig", "ea") else 1):
                outcome = Outcome(
                    "feasible", optimum + rng.randrange(999), 0, "1 2; 3 4", rng.random()
                )
                runs.append((store.RunKey(name, method, seed), outcome))
    with store.opened(folder, writing=True) as kept:
        kept.add_runs(runs)
    resume, report = command("bench", *options)[1], command("report", folder)[1]
    return (
        f"A study of {len(runs):,} runs",
        f"resumed in {resume:.1f} s; reported in {report:.1f} s",
    )


def main():
    begin()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # The commands go first: a child's peak memory starts from what its parent holds.
        rows = [*commands(folder), *map(insertion, (5, 10, 20, 60))]
        rows += [*map(idling_insertion, (5, 20, 60)), neh2(), threads()]
        table(["What", "Measured"], [*rows, reading(folder), large_study(folder / "study")])


if __name__ == "__main__":
    main()
