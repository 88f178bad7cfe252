"""What each part of the search is worth: switch it off, and see how much worse the values get."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import product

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
GROUPS = {
    "One factory": ("makespan", [1]),
    "`cost`, F = 4": ("cost", [4, 2, 5, 3]),
    "`makespan`, F = 4": ("makespan", [1] * 4),
}
WITHOUT = {
    "Nothing": {},
    "Focus on the ends": {"focus": 1e9},
    "Swaps within a line": {"swap_share": 0.0},
    "Block moves": {"block_share": 0.0},
    "Moves between factories": {"exchanges": 0.0},
    "Tail exchanges": {"tail_share": 0.0},
    "Forced trades": {"trade_share": 0.0},
    "Accepting worse plans": {"temperature": 0.0},
    "Cycles of cooling and balancing": {
        "cooling": 1.0,
        "temperature": 0.0135,
        "first_balance": 0.4,
        "last_balance": 0.4,
    },
    "Favouring the longest factory": {"longest_share": 0.0},
    "Restarts": {"restart_after": 1e9},
}
WITHOUT_IF_IDLING = {
    "Nothing": {},
    "Beam search": {"shortest_beam_line": 10**9},
    "Forced trades": {"trade_share": 0.0},
    "Noise in choosing a trade": {"trade_noise": 0.0},
    "Moves between factories": {"exchanges": 0.0},
    "Both those and trades": {"exchanges": 0.0, "trade_share": 0.0},
    "Accepting worse plans": {"temperature": 0.0},
}
NO_IDLE = {"all": lambda _: True, "none": lambda _: False, "some": lambda machine: machine % 3 == 2}


def value(job):
    changes, (objective, weights), (jobs, machines), seed, seconds, no_idle = job
    instance = dfsp.generate(jobs, machines, weights=weights, seed=1000 + seed)
    instance = instance.with_flags(map(NO_IDLE[no_idle], range(machines)))
    run = Run(Problem(instance, objective), seconds, seed, threads=1)
    parameters = SearchParameters.suiting(run.problem).replace(**changes)

    def work():
        start = construct(
            empty_solution(run.problem), sorted_jobs(instance, "lpt"), "neh", run.timer
        )
        return search(run, start, Budget(), run.timer, parameters)

    run.watch(work, None)
    return run.value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--no-idle", choices=NO_IDLE, default="all", help="some: every third")
    options = parser.parse_args()
    parts = WITHOUT if options.no_idle == "all" else WITHOUT_IF_IDLING
    begin()
    jobs = product(
        parts.values(),
        GROUPS.values(),
        SIZES,
        range(options.seeds),
        [options.seconds],
        [options.no_idle],
    )
    with ProcessPoolExecutor(options.workers) as pool:
        values = np.array(list(pool.map(value, jobs))).reshape(len(parts), len(GROUPS), -1)
    rises = 100 * (values / values[0] - 1)
    means, errors = rises.mean(axis=2), rises.std(axis=2, ddof=1) / np.sqrt(rises.shape[2])
    rows = [
        [
            part,
            *(
                f"{mean:+.2f} ± {error:.2f}"
                for mean, error in zip(means[at], errors[at], strict=True)
            ),
        ]
        for at, part in enumerate(parts)
    ]
    table(["Switched off", *GROUPS], rows[1:])


if __name__ == "__main__":
    main()
