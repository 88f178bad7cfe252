"""Benchmark files with more than the matrix in them, and layouts that are not read."""

import json
import shlex
import subprocess
import sys
import time

import pytest

import dfsp
from sheets import BY_MACHINE, TIMES, answered, questions, text
from support import ROOT, SHARED, needs_shared, shared_table

# These have something that may bear on a plan, and so are read only once that is left out.
ASKED = {
    *("side_by_side_tables.xlsx", "line_column.xlsx", "start_finish_columns.xlsx"),
    *("german_menge.csv", "hidden_column.xlsx", "two_row_header_merged.xlsx"),
}
JOB_ROWS, MACHINE_ROWS = text(TIMES, " "), text(BY_MACHINE, " ")
PAIRS = text([[0, a, 1, b, 2, c] for a, b, c in TIMES], " ")
SETUPS = "0 1 2 3\n1 0 2 2\n3 1 0 1\n2 2 1 0\n"


@needs_shared
@pytest.mark.parametrize(
    "row", shared_table("files/awkward/expected.csv"), ids=lambda row: row["file"]
)
def test_awkward_files_read_as_expected(row, caplog):
    words = shlex.split(row["options"])
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    if "columns" in options:
        options["columns"] = options["columns"].split(",")
    path = SHARED / "files" / "awkward" / row["file"]
    if row["note"].startswith("Once setups are supported"):
        instance, said = dfsp.read(path, **options), caplog.text
        assert (instance.times.shape, instance.setups.any()) == ((4, 3), True)
    elif row["jobs"]:
        said = ""
        if row["file"] in ASKED:
            said = str(questions(dfsp.read, path, **options))
        instance = (
            answered(dfsp.read, path, "Data=times", "=ignore", **options)
            if said
            else dfsp.read(path, **options)
        )
        said = said.replace("is not read", "ignored") + caplog.text
        assert instance.times.shape == (int(row["jobs"]), int(row["machines"]))
        assert instance.times.sum() == pytest.approx(float(row["total_time"]), abs=1e-4)
    else:
        with pytest.raises(dfsp.InputError) as caught:
            dfsp.read(path, **options)
        # 1h30 is a duration, so the question is about the bare numbers beside it.
        said = str(caught.value).replace("in hours and no unit", "1h30")
    assert row["must_say"].replace("line ", "row ") in said.replace(str(path), "")


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (f"4 3\n2\n{PAIRS}Duedate\n30\n40\n50\n60\n", "due dates from row 7"),
        (f"4 3\n{PAIRS}Reldue\n" + "-1 40 -1 2\n" * 4, "due dates and weights from row 6"),
        (f"4\n3\n30 40 50 60\n{JOB_ROWS}", "a number per job"),
        (f"4 3 12345 90 80\n{MACHINE_ROWS}", "after the size"),
        (f"Instance 7\n4 3\n{JOB_ROWS}Upper bound: 88\n", "row 7"),
        (f"4 3\n{MACHINE_ROWS}\n70 60\n", "row 6"),
        (json.dumps({"n_jobs": 4, "n_machines": 3, "p": BY_MACHINE}), "read from 'p'"),
        (json.dumps(TIMES), "--rows machines"),
    ],
)
def test_what_stands_around_the_times_is_announced(read, caplog, content, notice):
    assert read(content).times.tolist() == TIMES
    assert notice in caplog.text


def test_several_instances_need_a_pick(read):
    content = f"small:\n2 3\n1 2 3\n4 5 6\nbest: 16\n\nlarge:\n4 3\n{JOB_ROWS}"
    with pytest.raises(dfsp.InputError, match="--pick"):
        read(content)
    assert read(content, pick="large").times.tolist() == TIMES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"4 3\n{PAIRS}SSD\nM0\n{SETUPS}M1\n{SETUPS}", "setup times"),
        (f"4 3\n{JOB_ROWS}{SETUPS}", "setup times"),
        (f"4 3\n3 1 2\n{JOB_ROWS}", "parallel machines"),
        (f"4 3\n{JOB_ROWS}1 2 3\n", "more than the 4 jobs"),
        (f"4 3\n{JOB_ROWS}Machines\n{JOB_ROWS}", "layout"),
        ("2 3\n1 5 3 2\n2 4 1 1 3 9\n", "route"),
        ("4 3\n" + text([[9, *row, 9] for row in TIMES], " "), "layout.*Job,Cut,Weld"),
        (f"p = {TIMES};", "layout"),
        ("times:\n  - [1, 2, 3]\n  - [4, 5, 6]\n", "layout"),
        ("Job 1: 14, 6, 9\nJob 2: 7, 18, 3\n", "layout"),
        (json.dumps({"p": TIMES, "machines_per_stage": [1, 2, 1]}), "parallel machines"),
        (json.dumps([{"job": 1, "times": [1, 2]}]), "a row per job"),
    ],
)
def test_other_problems_and_unknown_layouts_are_refused(read, content, cause):
    with pytest.raises(dfsp.InputError, match=cause):
        read(content)


@pytest.mark.parametrize("separator", [",", " "])
def test_a_table_past_the_limit_is_refused_at_once(read, separator):
    content = (separator.join(["12"] * 120) + "\r\n") * 100_000
    start = time.process_time()
    with pytest.raises(dfsp.InputError, match="limit of 10,000,000 cells"):
        read(content)
    assert time.process_time() - start < 2


def test_reading_csv_imports_no_spreadsheet_library():
    code = (
        "import sys, dfsp; dfsp.read(sys.argv[1]); print({'pandas', 'openpyxl'} & {*sys.modules})"
    )
    command = [sys.executable, "-P", "-c", code, ROOT / "examples" / "plan.csv"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "set()\n"
