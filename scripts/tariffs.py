"""Energy by the hour: published optima, the cut's speed, and what the search gains by prices."""

import argparse
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
from common import above, begin, fastest, records, run_python, table

import dfsp
from dfsp.core.energy import price_steps

# Made-up prices of a kWh, for Spain's six periods.
SPANISH_PRICES = {"P1": 0.24, "P2": 0.19, "P3": 0.14, "P4": 0.12, "P5": 0.1, "P6": 0.08}
GENERATED = {
    "30 x 5 x 2": ((30, 5, 2), "tariffs", False),
    "50 x 5 x 3, no-idle": ((50, 5, 3), "tariffs", True),
    "60 x 6 x 3, every feature": ((60, 6, 3), "all,tariffs,standby", False),
    "100 x 10 x 3, no-idle, every feature": ((100, 10, 3), "all,tariffs", True),
    "200 x 10 x 4, every feature": ((200, 10, 4), "all,tariffs,standby", False),
    "500 x 10 x 5, every feature": ((500, 10, 5), "all,tariffs,standby", False),
}


def parallel_machines(row):
    rates, times, prices = (
        list(map(int, row[key].split())) for key in ("rates", "times", "prices")
    )
    tariffs = [[[slot, rate * price] for slot, price in enumerate(prices)] for rate in rates]
    jobs = [[time] for time in times]
    return dfsp.Instance(jobs, [0] * len(rates), no_idle=[False], power=[1], tariffs=tariffs)


def published(path, method, seconds):
    groups = {"Up to 25": [], "30 to 200": [], "250 to 500": [], "All": []}
    for row in records(path):
        rules = {"deadline": int(row["deadline"]), "min_jobs": 0}
        result = dfsp.solve(parallel_machines(row), method, time_limit=seconds, **rules)
        assert result.lower_bound <= int(row["optimal_cost"]) <= result.value
        group = list(groups.values())[(int(row["jobs"]) > 25) + (int(row["jobs"]) > 200)]
        for found in (group, groups["All"]):
            found.append((above(result.value, row["optimal_cost"]), result.gap))
    for label, found in groups.items():
        excess, gaps = zip(*found, strict=True)
        figures = f"{mean(excess):.2f}", f"{max(excess):.2f}", f"{mean(gaps):.1%}"
        yield label, len(found), excess.count(0), *figures


def changed(instance, **keys):
    """Return an instance with other values for some keys of its JSON."""
    with tempfile.TemporaryDirectory() as scratch:
        dfsp.write(instance, file := Path(scratch, "plant.json"))
        document = json.loads(file.read_text()) | {"format": 3} | keys
        file.write_text(json.dumps({k: v for k, v in document.items() if v is not None}))
        return dfsp.read(file)


def with_spanish_tariff(instance, periods):
    """`periods` has a row for each month, with the period of each hour of a working day."""
    rows = [
        {"months": [int(month["month"])], "days": "Mon-Fri", "period": period}
        | {"from": f"{hour:02}:00", "to": f"{hour + 1:02}:00", "price": SPANISH_PRICES[period]}
        for month in records(periods)
        for hour in range(24)
        if (period := month[f"h{hour:02}"]) != "P6"
    ]
    rows.append({"period": "P6", "price": SPANISH_PRICES["P6"]})
    return changed(instance, tariffs=[rows] * instance.n_factories)


def at_mean_price(instance, until):
    means = []
    for factory in range(instance.n_factories):
        begins, prices, unit, _ = price_steps(instance, factory, until)
        lengths = np.diff(np.append(np.minimum(begins, until), until))
        means.append(round(float(lengths @ prices * unit / until), 4))
    return changed(instance, tariffs=None, prices=means)


def costs_of(instance, flat, seconds, seed):
    """Return those of the plan for `flat`, at once and retimed, and of one for the true prices."""
    logging.getLogger("dfsp").setLevel(logging.ERROR)
    lines = dfsp.solve(flat, "search", "cost", seconds, seed, late_cost=1).schedule.sequences
    plans = [dfsp.check(instance, lines, late_cost=1, retime=own) for own in (False, True)]
    plans.append(dfsp.solve(instance, "search", "cost", seconds, seed, late_cost=1))
    return [plan.value for plan in plans]


def savings(label, instance, options):
    """The mean price is that of the time which a plan takes."""
    until = max(dfsp.solve(instance, "neh", late_cost=1).schedule.span_ticks)
    work = partial(costs_of, instance, at_mean_price(instance, until), options.seconds)
    with ProcessPoolExecutor(options.workers) as pool:
        costs = np.array(list(pool.map(work, range(options.seeds))))
    _, retimed, searched = (100 * (1 - costs / costs[:, 0].mean())).T
    lead = searched - retimed
    error = lead.std(ddof=1) / np.sqrt(len(lead))
    shares = (f"{saved.mean():z.2f}%" for saved in (retimed, searched))
    return label, *shares, f"{lead.mean():+z.2f} ± {error:.2f}"


def generated():
    for label, (size, features, no_idle) in GENERATED.items():
        yield label, dfsp.generate(*size, features=features).with_flags([no_idle] * size[1])


def limits(week, large):
    lines = dfsp.solve(week, "search", time_limit=1, late_cost=1).schedule.sequences
    seconds = fastest(lambda: dfsp.check(week, lines, late_cost=1, retime=True))
    yield f"The best starts of {week.n_jobs} orders", f"{seconds:.2f} s", ""
    with tempfile.TemporaryDirectory() as scratch:
        dfsp.write(large, file := Path(scratch, "plant.json"))
        line = [sys.executable, "-m", "dfsp", "solve", file, "--json", "--late-cost=1"]
        started = time.perf_counter()
        with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
            result = json.load(process.stdout)
            megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
    times = f"{result['seconds']:.1f} s, or {time.perf_counter() - started:.1f} s in all"
    yield f"`auto` on {large.n_jobs} orders, limit 10 s", times, f"{megabytes:.0f} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--optima", type=Path, help="a table of parallel machines, and optima")
    parser.add_argument("--method", default="auto", help="for those")
    parser.add_argument("--week", type=Path, help="a workbook with dates and power")
    parser.add_argument("--periods", type=Path, help="Spain's periods, by month and hour")
    parser.add_argument("--large", type=Path, help="a plant of those machines, in minutes")
    parser.add_argument("--generated", action="store_true")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=8, help="at least 2")
    parser.add_argument("--workers", type=int, default=1, help="seeds at once, on a thread each")
    options = parser.parse_args()
    run_python(sys.executable, "-m", "dfsp", "compile")
    begin()
    logging.getLogger("dfsp").setLevel(logging.ERROR)
    plants = dict(generated()) if options.generated else {}
    if options.week:
        week = with_spanish_tariff(dfsp.read(options.week), options.periods)
        plants = {options.week.name: week} | plants
        if options.large:
            dates = {"start_date": "2026-03-02 06:00", "unit": "minutes"}
            large = changed(dfsp.read(options.large), power=list(week.power), **dates)
            large = with_spanish_tariff(large, options.periods)
            table(["Case", "Time", "Memory"], limits(week, large))
    if options.optima:
        header = ["Jobs", "Cases", "Optima found", "% above", "At most", "Gap"]
        table(header, published(options.optima, options.method, options.seconds))
    if plants:
        header = ["Plant", "Retiming saves", "`search` saves", "Its lead"]
        table(header, (savings(*own, options) for own in plants.items()))


if __name__ == "__main__":
    main()
