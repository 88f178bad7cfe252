"""Lines that may idle, against published and reference values. Each table is a CSV file."""

import argparse
import json
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import mean

import numpy as np
from common import above, begin, records, suite, table

import dfsp
from dfsp.instances.references import shipped
from dfsp.instances.suites import DISTRIBUTED
from dfsp.io.atomic import write_text

FIRSTS = [f"ta{number:03}" for number in range(1, 120, 10)]  # one of each of the 12 sizes
MANY_MACHINES = ["ta041", "ta051", "ta071", "ta081", "ta091", "ta101", "ta111"]
SHARING = (3, 6)  # factories


def searched(case):
    name, factories, no_idle, seconds, seed = case
    instance = dfsp.read(name, [1] * factories, no_idle=no_idle)
    result = dfsp.solve(instance, "search", "makespan", seconds, seed)
    return result.value, str(result.schedule)


def search_all(cases, options):
    """Return each case's value and schedule. With --resume, finished runs are kept in a file."""
    file = options.resume and Path(options.resume)
    known = json.loads(file.read_text()) if file and file.exists() else {}
    missing = [case for case in cases if str(case) not in known]
    with ProcessPoolExecutor(options.workers) as pool:
        for case, found in zip(missing, pool.map(searched, missing), strict=True):
            known[str(case)] = found
            if file:
                write_text(file, json.dumps(known))
    return [known[str(case)] for case in cases]


def listed_in(path):
    return {(row["instance"], int(row["factories"])): row for row in records(path)}


def one_factory(path, options):
    listed, cases = listed_in(path), [(name, 1, "none", 10, options.seed) for name in FIRSTS]
    values = [value for value, _ in search_all(cases, options)]
    gaps = [
        above(value, listed[name, 1]["best_known"])
        for name, value in zip(FIRSTS, values, strict=True)
    ]
    yield len(gaps), f"{mean(gaps):+.2f}", f"{min(gaps):+.2f}", f"{max(gaps):+.2f}"


def standard_set(path):
    """Set the shipped references beside a list. It solves nothing."""
    listed, groups = listed_in(path), defaultdict(list)
    ours = {entry.instance: entry for entry in shipped().values()}
    for name, (source, factories) in DISTRIBUTED.items():
        value, bound, row = ours[name].value, ours[name].lower_bound, listed[source, factories]
        assert bound <= int(row["best_known"]), row
        assert value >= int(row["lower_bound"]), row
        size = " x ".join(map(str, dfsp.read(source, [1]).times.shape))
        figures = (
            above(value, row["best_known"]),
            1 - bound / value,
            bound > int(row["lower_bound"]),
        )
        groups[size].append(figures)
    groups["All"] = [figures for group in groups.values() for figures in group]
    for size, group in groups.items():
        excess, gaps, higher = np.array(group).T
        counts = (excess < 0).sum(), (excess == 0).sum(), (excess > 0).sum()
        proven = (gaps == 0).sum()
        yield (
            size,
            *counts,
            f"{excess.mean():+.2f}",
            proven,
            f"{gaps.mean():.1%}",
            int(higher.sum()),
        )


def gap_of(case):
    name, factories = case
    return dfsp.solve(dfsp.read(name, [1] * factories, no_idle="none"), "auto", "makespan", 10).gap


def certified_gaps(workers):
    with ProcessPoolExecutor(workers) as pool:
        gaps = pool.map(gap_of, product(MANY_MACHINES, SHARING))
        for name in MANY_MACHINES:
            size = " x ".join(map(str, dfsp.read(name, [1]).times.shape))
            yield name, size, *(f"{next(gaps):.1%}" for _ in SHARING)


def mixed(path, options):
    rows = records(path)
    cases = [(r["instance"], int(r["factories"]), r["no_idle"], 5, options.seed) for r in rows]
    values = [value for value, _ in search_all(cases, options)]
    gaps = [above(value, row["value"]) for row, value in zip(rows, values, strict=True)]
    yield len(gaps), f"{mean(gaps):+.2f}", f"{min(gaps):+.2f}", f"{max(gaps):+.2f}"


def small(path):
    seconds = []
    for row, instance in suite(path):
        idling = dfsp.Instance(instance.times, instance.weights, no_idle=[0] * instance.n_machines)
        result = dfsp.solve(idling, "exact", "makespan")
        published = int(row["published_makespan_idle_allowed"])
        assert (result.status, result.value) == ("optimal", published), row
        seconds.append(result.seconds)
    yield len(seconds), f"{sum(seconds):.0f}", f"{max(seconds):.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", help="instance, weights, published_makespan_idle_allowed")
    parser.add_argument("--list", help="instance, factories, best_known, lower_bound")
    parser.add_argument("--single", help="the same table: 10 s for each size, in one factory")
    parser.add_argument("--gaps", action="store_true", help="of `auto` in 10 s")
    parser.add_argument("--mixed", help="instance, factories, no_idle, value: 5 s each")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1, help="runs at once, on a thread each")
    parser.add_argument("--resume", metavar="FILE", help="keep finished runs here")
    options = parser.parse_args()
    begin()
    spread = ["Cases", "Mean % above", "Best", "Worst"]
    if options.small:
        table(["Proven", "Seconds in all", "Longest"], small(options.small))
    if options.list:
        header = ["Size", "Better", "Equal", "Worse", "% above", "Proven", "Gap", "Higher bound"]
        table(header, standard_set(options.list))
    if options.single:
        table(spread, one_factory(options.single, options))
    if options.gaps:
        table(["Instance", "Size", *(f"F = {f}" for f in SHARING)], certified_gaps(options.workers))
    if options.mixed:
        table(spread, mixed(options.mixed, options))


if __name__ == "__main__":
    main()
