"""The memory that years of shifts take, with times in seconds."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import run_python, table

import dfsp


def write_year(file):
    """Write a plant whose times are seconds, with about a year's work for each factory."""
    features = "sites,release,due,priorities,families,job-costs,breaks"
    dfsp.write(dfsp.generate(1000, 6, 3, max_time=90_000, features=features), file)
    hours = {
        "start_date": "2026-03-02 06:00",
        "unit": "seconds",
        "timezone": "Europe/Madrid",
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}, {"machine": "4"}],
        "no_idle": [machine == 3 for machine in range(6)],
    }
    file.write_text(json.dumps(json.loads(file.read_text()) | hours))


def a_year_in_seconds():
    with tempfile.TemporaryDirectory() as scratch:
        write_year(file := Path(scratch, "year.json"))
        for method in ("search", "auto"):
            line = [sys.executable, "-m", "dfsp", "solve", file, "--json", "--method", method]
            with subprocess.Popen([*line, "--late-cost=1"], stdout=subprocess.PIPE) as process:
                result = json.load(process.stdout)
                megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
            yield f"`{method}`", f"{result['makespan'] / 86_400:.0f} days", f"{megabytes:.0f} MB"


if __name__ == "__main__":
    run_python(sys.executable, "-m", "dfsp", "compile")
    table(["Method", "The plan takes", "Memory"], a_year_in_seconds())
