"""Recompute instances/references.json. It can be stopped at any time, and goes on where it was."""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import dfsp
from dfsp.core.problem import Problem
from dfsp.instances import references
from dfsp.instances.references import Reference, content_key
from dfsp.instances.suites import SUITES
from dfsp.io.atomic import write_text

OBJECTIVES = ("cost", "makespan")
PATH = Path(__file__).resolve().parent.parent / "instances" / references.FILE_NAME


def compute(job):
    problem, method, seconds = job
    instance, objective = problem.instance, problem.objective
    result = dfsp.solve(instance, method, objective, seconds)
    weights = ",".join(map(str, instance.weights))
    command = (
        f"dfsp solve {instance.name} --weights {weights} --objective {objective} "
        f"--method {method} --time-limit {seconds:g}"
    )
    found = Reference(
        instance.name, objective, result.value, result.lower_bound, str(result.schedule), command
    )
    return content_key(problem), found


def save(known):
    entries = sorted(known.items(), key=lambda entry: entry[1][:2])
    lines = ",\n".join(f'"{key}": {json.dumps(entry._asdict())}' for key, entry in entries)
    write_text(PATH, f'{{"format": {references.FORMAT}, "references": {{\n{lines}\n}}}}\n')


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each large instance")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--improve", action="store_true", help="try again where nothing is proven")
    options = parser.parse_args()
    known = dict(references.shipped())
    jobs = []
    for suite, method, seconds in (("small", "exact", 600), ("large", "auto", options.seconds)):
        for problem in (Problem(i, objective) for objective in OBJECTIVES for i in SUITES[suite]()):
            old = known.get(content_key(problem))
            if old is None or (options.improve and old.value > old.lower_bound):
                jobs.append((problem, method, seconds))
    with ProcessPoolExecutor(options.workers) as pool:
        for key, new in pool.map(compute, jobs):
            old = known.get(key, new)
            best = min(new, old, key=lambda entry: entry.value)
            known[key] = best._replace(lower_bound=max(old.lower_bound, new.lower_bound))
            save(known)


if __name__ == "__main__":
    main()
