"""The search against tables of reference values. Each table is a CSV file; see the options."""

import argparse
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from statistics import mean

from common import above, begin, records, suite, table

import dfsp

SEEDS = range(3)


def small(path):
    for objective in ("cost", "makespan"):
        hits = 0
        for row, instance in suite(path):
            optimum = int(row[f"optimal_{objective}"])
            for seed in SEEDS:  # the target only ends a run that has its answer
                hits += (
                    dfsp.solve(instance, "search", objective, 0.1, seed, target=optimum).value
                    == optimum
                )
        yield objective, f"{hits / len(SEEDS):.1f} of {len(records(path))}"


def single(path):
    gaps = []
    for row in records(path):
        instance = dfsp.read(row["instance"], [1])
        value = mean(dfsp.solve(instance, "search", "makespan", 2, seed).value for seed in SEEDS)
        gaps.append(above(value, row["emili_20s"]))
        yield row["instance"], f"{value:.1f}", row["emili_20s"], f"{gaps[-1]:+.3f}"
    yield "mean", "", "", f"{mean(gaps):+.3f}"


def searched(case):
    return dfsp.solve(case[1], "search", case[0]["objective"], 5).value


def large(path, workers):
    gaps, cases = defaultdict(list), list(suite(path))
    with ProcessPoolExecutor(workers) as pool:
        values = list(pool.map(searched, cases))
    for (row, instance), value in zip(cases, values, strict=True):
        objective = row["objective"]
        gaps[objective].append(gap := above(value, row["value"]))
        if instance.n_jobs >= 100:
            gaps[f"{objective}, n >= 100"].append(gap)
        yield f"{row['instance']}, F = {row['factories']}, {objective}", f"{gap:+.2f}", ""
    for group, values in sorted(gaps.items()):
        yield f"mean of {group}", f"{mean(values):+.2f}", f"{max(values):+.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", help="instance, weights, optimal_cost, optimal_makespan")
    parser.add_argument("--single", help="instance, emili_20s")
    parser.add_argument("--large", help="instance, factories, weights, objective, value")
    parser.add_argument("--workers", type=int, default=1, help="runs at once, for --large")
    paths = parser.parse_args()
    begin()
    if paths.small:
        table(["Objective", "Optima in 0.1 s"], small(paths.small))
    if paths.single:
        table(["Instance", "search, 2 s", "EMILI, 20 s", "% above"], single(paths.single))
    if paths.large:
        table(["Case", "% above the table in 5 s", "Worst"], large(paths.large, paths.workers))


if __name__ == "__main__":
    main()
