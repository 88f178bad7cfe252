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
SECONDS = {"large": 10, "distributed": 5}
PATH = Path(__file__).resolve().parent.parent / "instances" / references.FILE_NAME


def compute(job):
    problem, method, seconds = job
    instance, objective = problem.instance, problem.objective
    result = dfsp.solve(instance, method, objective, seconds)
    weights = ",".join(map(str, instance.weights))
    setting = f"--weights {weights}" if all(instance.no_idle) else "--no-idle none"
    command = (
        f"dfsp solve {instance.name} {setting} --objective {objective} "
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


def cases(suite, seconds):
    """The standard set is known by its makespans, with every machine free to idle."""
    for instance in SUITES[suite]():
        if suite == "distributed":
            idling = instance.with_flags([False] * instance.n_machines)
            yield Problem(idling, "makespan"), "auto", seconds or SECONDS[suite]
            continue
        method, limit = ("exact", 600) if suite == "small" else ("auto", seconds or SECONDS[suite])
        yield from ((Problem(instance, objective), method, limit) for objective in OBJECTIVES)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=["small", *SECONDS], help="by default, all")
    parser.add_argument("--seconds", type=float, help="for each instance that is not small")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--improve", action="store_true", help="try again where nothing is proven")
    options = parser.parse_args()
    known = dict(references.shipped())
    jobs = []
    for job in (job for suite in options.suites for job in cases(suite, options.seconds)):
        old = known.get(content_key(job[0]))
        if old is None or (options.improve and old.value > old.lower_bound):
            jobs.append(job)
    with ProcessPoolExecutor(options.workers) as pool:
        for key, new in pool.map(compute, jobs):
            old = known.get(key, new)
            best = min(new, old, key=lambda entry: entry.value)
            known[key] = best._replace(lower_bound=max(old.lower_bound, new.lower_bound))
            save(known)


if __name__ == "__main__":
    main()
