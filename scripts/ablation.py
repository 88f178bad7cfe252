"""What each part of the search is worth: switch it off, and see how much worse the values get."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import product, repeat

import numpy as np
from common import begin, table

import dfsp
from dfsp.core.problem import Problem
from dfsp.heuristics.constructive import construct, sorted_jobs
from dfsp.heuristics.kernels.kinds import empty_solution
from dfsp.heuristics.search.threads import search
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.search import SearchParameters

# Generated instances, so that nothing is tuned to a published benchmark.
SIZES = [(30, 10), (50, 20), (100, 10), (100, 20), (300, 20)]
GROUPS = {  # the objective, the weights, and the deadline over the earliest finish
    "One factory": ("makespan", (1,), None),
    "`cost`, F = 4": ("cost", (4, 2, 5, 3), None),
    "`makespan`, F = 4": ("makespan", (1,) * 4, None),
    "Deadline, F = 4": ("cost", (4, 2, 5, 3), 1.15),
    "`makespan`, F = 15": ("makespan", (1,) * 15, None),
}
LONGEST = "Favouring the longest factory"
WITHOUT = {
    "Focus on the ends": {"focus": 1e9},
    "Swaps within a line": {"swap_share": 0.0},
    "Block moves": {"block_share": 0.0},
    "Moves between factories": {"exchanges": 0.0},
    "Tail exchanges": {"tail_share": 0.0},
    "Forced trades": {"trade_share": 0.0},
    "Accepting worse plans": {"temperature": 0.0},
    "Multipliers": {"learning_rate": 0.0},
    "Cooling in cycles": {"cooling": 1.0, "temperature": 0.012},
    LONGEST: {"longest_share": 0.0},
    "Restarts": {"restart_after": 1e9},
}
WITHOUT_IF_IDLING = {
    "Beam search": {"shortest_beam_line": 10**9},
    "Forced trades": {"trade_share": 0.0},
    "Noise in choosing a trade": {"trade_noise": 0.0},
    "Moves between factories": {"exchanges": 0.0},
    "Both those and trades": {"exchanges": 0.0, "trade_share": 0.0},
    "Accepting worse plans": {"temperature": 0.0},
}
BETWEEN_FACTORIES = {
    LONGEST,
    "Moves between factories",
    "Tail exchanges",
    "Forced trades",
    "Noise in choosing a trade",
    "Both those and trades",
}
NO_IDLE = {"all": lambda _: True, "none": lambda _: False, "some": lambda machine: machine % 3 == 2}


def generated(size, weights, seed, no_idle):
    instance = dfsp.generate(*size, weights=weights, seed=1000 + seed)
    return instance.with_flags(map(NO_IDLE[no_idle], range(size[1])))


def make_problem(group, size, seed, no_idle):
    objective, weights, slack = GROUPS[group]
    instance, deadline = generated(size, weights, seed, no_idle), None
    if slack:
        deadline = int(slack * dfsp.solve(instance, "search", "makespan", iterations=2000).value)
    return Problem(instance, objective, deadline=deadline)


def value(problem, changes, seed, seconds):
    run = Run(problem, seconds, seed, threads=1)
    parameters = SearchParameters.suiting(problem).replace(**changes)

    def work():
        jobs = sorted_jobs(problem.instance, "lpt")
        start = construct(empty_solution(problem), jobs, "neh", run.timer)
        return search(run, start, Budget(), run.timer, parameters)

    run.watch(work, None)
    return run.value


def rises(group, parts, options):
    """Yield each part's mean rise in percent and its standard error, or nothing if unused."""
    cases = product(SIZES, range(options.seeds))
    problems = [make_problem(group, size, seed, options.no_idle) for size, seed in cases]
    usual = SearchParameters.suiting(problems[-1])

    def values(changes):
        seeds, seconds = range(len(problems)), repeat(options.seconds)
        with ProcessPoolExecutor(options.workers) as pool:
            return np.array(list(pool.map(value, problems, repeat(changes), seeds, seconds)))

    with_all = values({})
    for part, changes in parts.items():
        same = all(getattr(usual, name) == setting for name, setting in changes.items())
        lone = len(GROUPS[group][1]) == 1 and part in BETWEEN_FACTORIES
        if same or lone or (part == LONGEST and GROUPS[group][0] == "cost"):
            yield ""
        else:
            rise = 100 * (values(changes) / with_all - 1)
            yield f"{rise.mean():+.2f} ± {rise.std(ddof=1) / np.sqrt(len(rise)):.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--workers", type=int, default=2, help="runs at once")
    parser.add_argument("--no-idle", choices=NO_IDLE, default="all", help="some: every third")
    options = parser.parse_args()
    parts, groups = WITHOUT, list(GROUPS)
    if options.no_idle != "all":
        parts, groups = WITHOUT_IF_IDLING, groups[0:3:2]
    begin()
    columns = [list(rises(group, parts, options)) for group in groups]
    table(["Switched off", *groups], zip(parts, *columns, strict=True))


if __name__ == "__main__":
    main()
