"""Replanning: how soon a rush order is placed, what a breakdown costs, and how much moves."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from common import above, begin, run_python, table

import dfsp

SECONDS = 10  # for the first plan
BY_JOB = ("job_names", "release", "due", "priorities", "families", "job_costs")


def with_rush_order(plant, now, makespan):
    """Add a job like the first, that is due soon and matters most."""
    today = plant | {key: [*plant[key], plant[key][0]] for key in BY_JOB}
    today["times"] = [[*rows, rows[0]] for rows in plant["times"]]
    today["job_names"][-1], today["release"][-1], today["priorities"][-1] = "Rush", 0, 10
    today["due"][-1] = now + makespan // 5
    return today


def with_breakdown(plant, now, makespan):
    """Stop the first factory's first machine for a quarter of the plan."""
    scope = {"factory": plant["factory_names"][0], "machine": plant["machine_names"][0]}
    stop = {"start": now, "end": now + makespan // 4, **scope}
    return plant | {"format": 3, "breaks": [*plant.get("breaks", []), stop]}


def replans(files, scratch):
    plan, today = Path(scratch, "plan.json"), Path(scratch, "today.json")
    for file in files:
        plant, first = json.loads(file.read_text()), dfsp.read(file)
        result = dfsp.solve(first, "search", time_limit=SECONDS, late_cost=1)
        dfsp.write(result, plan)
        makespan = result.schedule.makespan
        for label, event in (("Rush order", with_rush_order), ("Breakdown", with_breakdown)):
            today.write_text(json.dumps(event(plant, now := makespan // 3, makespan)))
            line = sys.executable, "-m", "dfsp", "replan", today, plan, "--now", now, "--json"
            seconds, output = run_python(*line)
            new = json.loads(output)
            placed, longer = (
                dfsp.replan(dfsp.read(today), plan, now, method=method, time_limit=SECONDS)
                for method in ("neh", "auto")
            )
            pauses = [sum(p.length for p in placed.pauses), sum(p["length"] for p in new["pauses"])]
            yield (
                *(file.stem, label, f"{seconds:.1f} s"),
                *(len(new["changes"][kind]) for kind in ("moved", "reordered")),
                *(f"{above(value, placed.value):+.1f}" for value in (new["value"], longer.value)),
                " to ".join(map(str, pauses)) if any(pauses) else "-",
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", type=Path, nargs="+", help="instances with every feature")
    options = parser.parse_args()
    begin()
    run_python(sys.executable, "-m", "dfsp", "solve", options.plants[0], "--time-limit", 0.1)
    header = ["Plant", "Event", "Command", "Moved", "Reordered", "Cost, %", "In 10 s, %", "Pause"]
    with tempfile.TemporaryDirectory() as scratch:
        table(header, replans(options.plants, scratch))


if __name__ == "__main__":
    main()
