"""What a warm start is worth to `milp`: from `neh` and cold, in one run."""

import argparse
from statistics import geometric_mean

from common import suite, table

import dfsp


def rows(cases):
    dfsp.solve(dfsp.read("thesis-3.1"), "milp", "makespan")  # so that no run pays for a start-up
    means = []
    for label, start in (("From `neh`", "neh"), ("Cold", "none")):
        runs = [dfsp.solve(own, "milp", time_limit=600, warm_start=start) for _, own in cases]
        for run, (row, _) in zip(runs, cases, strict=True):
            assert (run.status, run.value) == ("optimal", int(row["optimal_cost"]))
        seconds = [run.seconds for run in runs]
        means.append(mean := geometric_mean(seconds))
        yield label, len(runs), f"{mean:.2f}", f"{max(seconds):.1f}", f"{mean / means[0]:.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("small", help="a table with instance, weights, optimal_cost")
    cases = [case for case in suite(parser.parse_args().small) if case[1].n_jobs == 10]
    table(
        ["`milp`", "Instances", "Seconds: geometric mean", "Longest", "Times as long"], rows(cases)
    )


if __name__ == "__main__":
    main()
