"""Where factories share the load: proofs at 20 and 30 jobs, the search, and certified gaps."""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from statistics import mean

from common import above, begin, records, solve_by_command, table

import dfsp

TWENTY = [f"ta0{tens}{unit}" for tens in range(3) for unit in (1, 2, 3)]
FACTORIES = range(2, 8)
WEIGHTS = [2, 3, 3, 4, 4, 5, 6]  # the first F of them
SEEDS = range(3)


def shown(result):
    """Give the seconds to a proof, or else the gap that is left."""
    took = f"{result.seconds:.1f} s" if result.status == "optimal" else f"gap {result.gap:.1%}"
    return f"{result.value} ({took})"


def earliest(instance, seconds=120):
    return shown(dfsp.solve(instance, "exact", "makespan", seconds))


def cheapest(instance):
    """The deadline is 15% above the optimum, which the search finds at this size."""
    finish = dfsp.solve(instance, "search", "makespan", iterations=200_000).value
    return shown(dfsp.solve(instance, "exact", "cost", 60, deadline=int(1.15 * finish)))


def proofs(prove, instances, factories, workers):
    cases = [dfsp.Instance(i.times, WEIGHTS[:f]) for i in instances for f in factories]
    with ProcessPoolExecutor(workers) as pool:
        cells = pool.map(prove, cases)
        rows = ([i.name, *(next(cells) for _ in factories)] for i in instances)
        table(["Instance", *(f"F = {f}" for f in factories)], rows)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
    print(f"Peak memory so far: {peak} MB\n")


def open_cases(path, threads):
    for row in records(path):
        factories, listed = int(row["factories"]), int(row["best_known"])
        if row["instance"] <= "ta030" and factories > 1 and int(row["lower_bound"]) < listed:
            instance = dfsp.read(row["instance"], [1] * factories, no_idle="none")
            result = dfsp.solve(instance, "exact", "makespan", 3600, threads=threads)
            yield row["instance"], factories, row["lower_bound"], listed, shown(result)


def solve(row, method, seconds, seed=0):
    line = [row["instance"], "--method", method, "--time-limit", seconds, "--seed", seed]
    line += ["--weights", row["weights"].replace(" ", ","), "--objective", row["objective"]]
    if row["deadline"]:
        line += ["--deadline", row["deadline"]]
    return solve_by_command(sys.executable, *line)[1]


def measure(row):
    brief = [solve(row, "search", 6, seed)["value"] for seed in SEEDS]
    longer = solve(row, "search", 7)["value"]
    auto = solve(row, "auto", 10)
    return (
        above(mean(brief), row["value"]),
        above(max(brief), min(brief)),
        above(auto["value"], longer),
        100 * auto["gap"],
    )


def searches(path, workers):
    rows = sorted(records(path), key=lambda row: row["objective"], reverse=True)
    with ThreadPoolExecutor(workers) as pool:
        figures = list(pool.map(measure, rows))
    names = [f"{row['instance']}, F = {row['factories']}, `{row['objective']}`" for row in rows]
    means = [mean(column) for column in zip(*figures, strict=True)]
    for name, cells in zip([*names, "Mean"], [*figures, means], strict=True):
        yield name, *map(format, cells, ("+.2f", ".2f", "+.2f", ".1f"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--twenty", action="store_true", help="prove the least makespan")
    parser.add_argument("--deadline", action="store_true", help="and the least cost under one")
    parser.add_argument("--thirty", action="store_true", help="the makespan of 30 generated jobs")
    parser.add_argument("--open", help="instance, factories, best_known, lower_bound: with idling")
    parser.add_argument("--search", help="instance, factories, weights, objective, deadline, value")
    parser.add_argument("--workers", type=int, default=1, help="runs at once; threads for --open")
    options = parser.parse_args()
    begin()
    twenty = [dfsp.read(name, [1]) for name in TWENTY]
    if options.twenty:
        proofs(earliest, twenty, FACTORIES, options.workers)
    if options.deadline:
        proofs(cheapest, twenty[::3], FACTORIES, options.workers)
    if options.thirty:
        thirty = [dfsp.generate(30, machines) for machines in (5, 10, 20)]
        proofs(partial(earliest, seconds=60), thirty, (5, 6, 7), options.workers)
    if options.open:
        header = ["Instance", "F", "Listed bound", "Listed value", "Optimum"]
        table(header, open_cases(options.open, options.workers))
    if options.search:
        header = ["Case", "Above the table", "Seeds apart", "`auto` above `search`", "Gap"]
        table(header, searches(options.search, options.workers))


if __name__ == "__main__":
    main()
