"""Time to proof and certified gaps, on one core."""

import argparse
from statistics import median

from common import begin, suite, table
from peers import pyjobshop

import dfsp

PROVERS = {
    "`exact`": {"method": "exact"},
    "`milp` cold": {"method": "milp", "warm_start": "none"},
    "`milp` from `neh`": {"method": "milp", "warm_start": "neh"},
    "`milp` from `search`": {"method": "milp", "warm_start": "search"},
}
LIMIT = 5
COPIES = 3


def whole_set(path):
    """Prove every optimum of a suite file, and compare with its columns."""
    for method, column, most_jobs in [
        ("exact", "optimal_cost", 16),
        ("exact", "optimal_cost_unit_weights", 16),
        ("exact", "optimal_makespan", 16),
        ("milp", "optimal_cost", 10),
    ]:
        seconds = []
        for row, instance in suite(path):
            if instance.n_jobs <= most_jobs:
                if column != "optimal_cost":
                    instance = dfsp.Instance(instance.times, factories=instance.n_factories)
                result = dfsp.solve(instance, method, column.split("_")[1])
                assert (result.status, result.value) == ("optimal", int(row[column])), row
                seconds.append(result.seconds)
        yield f"`{method}`", column, len(seconds), f"{sum(seconds):.0f}", f"{max(seconds):.1f}"


def times_to_proof(outcomes):
    seconds = [took if proven else float("inf") for proven, took in outcomes]
    proven = sum(proven for proven, _ in outcomes)
    return f"{median(seconds):.2f}".replace("inf", f"> {LIMIT}") + (
        f" ({proven})" if proven < COPIES else ""
    )


def by_size(objective, python):
    for jobs in (6, 8, 10, 12, 16):
        instances = [dfsp.generate(jobs, 4, weights=[3, 2], seed=seed) for seed in range(COPIES)]
        cells = []
        for options in PROVERS.values():
            results = [
                dfsp.solve(i, objective=objective, time_limit=LIMIT, **options) for i in instances
            ]
            cells.append(times_to_proof([(r.status == "optimal", r.seconds) for r in results]))
        if python and objective == "makespan":
            cells.append(times_to_proof([pyjobshop(python, i, LIMIT)[1:] for i in instances]))
        yield jobs, *cells


def twenty_jobs():
    for first in (1, 11, 21):
        names = [f"ta{number:03}" for number in range(first, first + 10)]
        results = [dfsp.solve(dfsp.read(name, [3, 2]), "exact", "cost", 15) for name in names]
        seconds = [result.seconds for result in results if result.status == "optimal"]
        took = f"{median(seconds):.1f}, {max(seconds):.1f}" if seconds else "-"
        yield f"{names[0]}..{names[-1]}", len(seconds), took


def gaps():
    for number in range(31, 120, 10):
        instance = dfsp.read(f"ta{number:03}", [3, 2])
        cells = [f"{dfsp.solve(instance, objective=o).gap:.2%}" for o in ("cost", "makespan")]
        yield instance.name, f"{instance.n_jobs} x {instance.n_machines}", *cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", metavar="CSV", help="prove a suite that has columns of optima")
    parser.add_argument("--by-size", action="store_true", help="compare the provers")
    parser.add_argument("--pyjobshop", metavar="PYTHON", help="and this Python's PyJobShop")
    parser.add_argument("--twenty", action="store_true", help="the least cost of ta001..ta030")
    parser.add_argument("--gaps", action="store_true", help="certified gaps from auto in 10 s")
    options = parser.parse_args()
    begin()
    if options.small:
        table(["Method", "Column", "Proven", "Seconds in all", "Longest"], whole_set(options.small))
    if options.by_size:
        table(["n, `cost`", *PROVERS], by_size("cost", None))
        peer = ["PyJobShop"] if options.pyjobshop else []
        table(["n, `makespan`", *PROVERS, *peer], by_size("makespan", options.pyjobshop))
    if options.twenty:
        table(["Instances", "Proven", "Seconds: median, longest"], twenty_jobs())
    if options.gaps:
        table(["Instance", "Size", "`cost`", "`makespan`"], gaps())


if __name__ == "__main__":
    main()
