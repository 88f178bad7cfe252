"""The search against PyJobShop and EMILI, in one run, on one core. We check their schedules."""

import argparse
import json
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from common import above, begin, table

import dfsp

# EMILI's own configuration for the no-idle makespan, from its testing/configurations.txt.
EMILI_SETTINGS = (
    "NIPFSP_MS ils ils first nrz2 locmin ntainsert maxstep 150 niig 8 pmetro 3.8648 0.6922 0.014 "
    "137 true igls 5 first random locmin ntainsert pmetro 3.5859 0.0764 0.076 336"
)


def checked(instance, sequences, objective="makespan"):
    verdict = dfsp.check(instance, sequences, objective, min_jobs=0)
    assert verdict.valid, verdict.violations
    return verdict.value


def pyjobshop(python, instance, seconds, objective="makespan"):
    """Return its value (None with no schedule), whether that is proven, and its seconds."""
    shape = instance.n_factories, instance.n_jobs, instance.n_machines
    tables = [
        [None if np.isnan(row[0]) else row.astype(int).tolist() for row in table]
        for table in np.broadcast_to(instance.times, shape)
    ]
    request = {
        **{key: getattr(instance, key) for key in ("no_idle", "release", "due", "priorities")},
        "tables": tables,
        "setups": None if instance.setups is None else instance.setups.tolist(),
        "objective": objective,
        "seconds": seconds,
        "seed": 0,
    }
    script = Path(__file__).with_name("pyjobshop_peer.py")
    answer = json.loads(
        subprocess.check_output([python, script], input=json.dumps(request).encode())
    )
    value = answer["sequences"] and checked(instance, answer["sequences"], objective)
    return value, answer["proven"], answer["seconds"]


def emili(binary, instance, seconds):
    rows = (" ".join(f"{i} {time}" for i, time in enumerate(row)) for row in instance.times)
    no_due_dates = "Reldue\n" + "-1 0 -1 1\n" * instance.n_jobs
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.txt"
        path.write_text(
            "\n".join([f"{instance.n_jobs} {instance.n_machines}", *rows, no_due_dates])
        )
        line = [binary, path, *EMILI_SETTINGS.split(), "-it", str(seconds), "rnds", "1", "ps"]
        output = subprocess.run(line, capture_output=True, text=True, check=False).stdout
    found = re.findall(r"solution ?: *\{([\d, ]+)\}", output)
    if not found:
        raise SystemExit("EMILI printed no schedule; see the note on it in docs/benchmarks.md")
    return checked(instance, [[int(job) - 1 for job in re.findall(r"\d+", found[-1])]])


def against_pyjobshop(python):
    for jobs, machines, factories in [(10, 5, 2), (16, 5, 3), (20, 10, 2), (50, 20, 4)]:
        instance = dfsp.generate(jobs, machines, weights=[1] * factories)
        ours = dfsp.solve(instance, "search", "makespan", 1, min_jobs=0).value
        theirs, _, _ = pyjobshop(python, instance, 20)
        shown = "no schedule" if theirs is None else f"{theirs} ({above(theirs, ours):+.1f}%)"
        yield f"{jobs} x {machines}, F = {factories}", ours, shown


def against_emili(binary):
    gaps = []
    for number in range(1, 120, 10):
        instance = dfsp.read(f"ta{number:03}", [1])
        ours = dfsp.solve(instance, "search", "makespan", 2).value
        theirs = [emili(binary, instance, seconds) for seconds in (2, 20)]
        gaps.append([above(value, ours) for value in theirs])
        yield instance.name, ours, *theirs
    yield (
        "Mean above `search`",
        "",
        *(f"{sum(gap) / len(gap):+.3f}%" for gap in zip(*gaps, strict=True)),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pyjobshop", metavar="PYTHON", help="a Python that has PyJobShop")
    parser.add_argument("--emili", metavar="BINARY")
    options = parser.parse_args()
    if not (options.pyjobshop or options.emili):
        parser.error("name at least one peer")
    begin()
    if options.pyjobshop:
        table(
            ["Instance", "`search`, 1 s", "PyJobShop, 20 s"], against_pyjobshop(options.pyjobshop)
        )
    if options.emili:
        table(
            ["Instance", "`search`, 2 s", "EMILI, 2 s", "EMILI, 20 s"], against_emili(options.emili)
        )


if __name__ == "__main__":
    main()
