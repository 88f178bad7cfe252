"""Lines that may idle, against published and reference values. Each table is a CSV file."""

import argparse
import json
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

from common import above, begin, records, suite, table

import dfsp
from dfsp.io.atomic import write_text
from dfsp.io.written.text_files import to_csv

FIRSTS = [f"ta{number:03}" for number in range(1, 120, 10)]  # one of each of the 12 sizes
FACTORIES = (1, 2, 4, 7)
LARGE = FIRSTS[6:]  # from 100 jobs on
BEATEN = Path(__file__).resolve().parent.parent / "docs" / "records.csv"
BEATEN_COLUMNS = ("instance", "factories", "listed", "value", "sequences")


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


def against_list(path, names, seconds, options):
    listed = {(r["instance"], int(r["factories"])): int(r["best_known"]) for r in records(path)}
    cases = [(name, f, "none", seconds, options.seed) for name in names for f in FACTORIES]
    gaps, beaten = defaultdict(dict), []
    for (name, f, *_), (value, schedule) in zip(cases, search_all(cases, options), strict=True):
        gaps[name][f] = above(value, listed[name, f])
        if value < listed[name, f]:
            beaten.append((name, f, listed[name, f], value, schedule))
    keep(beaten)
    for name, row in gaps.items():
        size = " x ".join(map(str, dfsp.read(name, [1]).times.shape))
        yield name, size, *(f"{gap:+.2f}" for gap in row.values())
    yield "Mean", "", *(f"{mean(row[f] for row in gaps.values()):+.2f}" for f in FACTORIES)


def keep(beaten):
    """Add the schedules that beat the list to the file, unless it has better ones."""
    kept = [tuple(row.values()) for row in records(BEATEN)] if BEATEN.exists() else []
    rows = sorted([*kept, *beaten], key=lambda row: (row[0], int(row[1]), -int(row[3])))
    best = {(row[0], int(row[1])): row for row in rows}
    write_text(BEATEN, to_csv([BEATEN_COLUMNS, *best.values()]))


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
    parser.add_argument("--list", help="instance, factories, best_known: 10 s for each size")
    parser.add_argument("--long", help="the same: 60 s for each size from 100 jobs on")
    parser.add_argument("--mixed", help="instance, factories, no_idle, value: 5 s each")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1, help="runs at once, on a thread each")
    parser.add_argument("--resume", metavar="FILE", help="keep finished runs here")
    options = parser.parse_args()
    begin()
    header = ["Instance", "Size", *(f"F = {f}" for f in FACTORIES)]
    if options.small:
        table(["Proven", "Seconds in all", "Longest"], small(options.small))
    if options.list:
        table(header, against_list(options.list, FIRSTS, 10, options))
    if options.mixed:
        table(["Cases", "Mean % above", "Best", "Worst"], mixed(options.mixed, options))
    if options.long:
        table(header, against_list(options.long, LARGE, 60, options))


if __name__ == "__main__":
    main()
