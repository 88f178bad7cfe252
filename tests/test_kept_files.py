"""No command or function destroys a file."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import dfsp
from support import ROOT

PLANT = dfsp.Instance([[2, 3], [4, 1], [2, 2]], [1, 2], job_names=["Door", "Hood", "Seat"])
OWN_PLAN = "Factory,Job,Remark\n1,Door,ask Ann\n1,Hood,\n2,Seat,\n"
NEH = "--method", "neh"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def fill_in(path):
    book = openpyxl.load_workbook(path)
    book.worksheets[0]["K9"] = "mine"
    book.save(path)


@pytest.fixture
def files(tmp_path):
    dfsp.write(PLANT, tmp_path / "plant.json")
    dfsp.write(PLANT, tmp_path / "plan-2.json")
    dfsp.write(dfsp.solve(PLANT, "neh"), tmp_path / "plan-1.json")
    (tmp_path / "mine.csv").write_text(OWN_PLAN)
    (tmp_path / "runs.csv").write_text("instance,sequences\nplant,1 2; 3\n")
    (tmp_path / "prices.csv").write_text("From,To,Price\n00:00,24:00,0.2\n")
    (tmp_path / "link.csv").symlink_to("prices.csv")
    (tmp_path / "layout.toml").write_text("format = 1\n")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "solve plant.json --tariff prices.csv --output link.csv",
        "solve plant.json --start plan-1.json --output ./plan-1.json",
        "solve plant.json --method milp --warm-start mine.csv --output mine.csv",
        "check plant.json mine.csv --output mine.csv",
        "replan plant.json mine.csv --now 1 --output mine.csv",
        "convert plant.json prices.csv --tariff North=prices.csv",
        "inspect plant.json --layout layout.toml --save layout.toml",
        "tradeoff plan-2.json --out .",
        "bench plant.json --schedules runs.csv --out .",
    ],
)
def test_no_output_replaces_an_input(cli, files, command):
    before = contents(files)
    assert "this is an input" in cli(*command.split(), code=2).stderr
    assert contents(files) == before


@pytest.mark.parametrize("other", ["mine.csv", "plant.json"])
def test_a_result_replaces_only_a_result(cli, files, other):
    before = contents(files)
    assert "no result of dfsp" in cli("solve", "thesis-3.1", "--output", other, code=2).stderr
    assert contents(files) == before


def test_commands_run_again_over_their_own_output(cli, files):
    outputs = ["--output=p.csv", "--output=p.xlsx", "--output=p.json", "--gantt=p.html"]
    cli("solve", "plant.json", "--method=r1", *outputs)
    names = contents(files).keys()
    for plan in ("p.csv", "p.xlsx", "p.json"):
        cli("replan", "plant.json", plan, "--now=1", *NEH, *outputs)
    assert json.loads((files / "p.json").read_text())["now"] == 1
    assert contents(files).keys() == names


def test_a_replan_replaces_the_result_of_an_earlier_release(cli, tmp_path):
    shutil.copy(ROOT / "tests/stored/result-2.json", tmp_path / "plan.json")
    instance = ROOT / "tests/stored/instance-2.json"
    cli("replan", instance, "plan.json", "--now=0", *NEH, "--output=plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["now"] == 0


def test_a_result_that_was_edited_is_kept(cli, files):
    dfsp.write(dfsp.solve(PLANT, "neh"), files / "plan.xlsx")
    fill_in(files / "plan.xlsx")
    edited = (files / "plan.xlsx").read_bytes()
    assert (
        "kept as plan.backup.xlsx" in cli("solve", "plant.json", *NEH, "--output=plan.xlsx").stderr
    )
    assert (files / "plan.backup.xlsx").read_bytes() == edited


def test_python_keeps_each_file_that_it_did_not_write(tmp_path):
    result = dfsp.solve(PLANT, "neh")
    writers = {
        "a.csv": lambda path: dfsp.write(result, path),
        "b.json": lambda path: dfsp.write(PLANT, path),
        "c.svg": lambda path: dfsp.gantt(result, path),
    }
    for name, write in writers.items():
        path = tmp_path / name
        for text in ("first", "second"):
            path.write_text(text)
            write(path)
            write(path)
        backups = tmp_path.glob(f"{path.stem}.backup*")
        assert sorted(backup.read_text() for backup in backups) == ["first", "second"]


@pytest.mark.parametrize("name", ["template.xlsx", "template.csv"])
def test_generate_replaces_only_what_it_made_and_nobody_filled_in(cli, tmp_path, name):
    path = tmp_path / name
    cli("generate", name)
    cli("generate", name, "--jobs=3")
    assert dfsp.read(path).n_jobs == 3
    if name.endswith("xlsx"):
        fill_in(path)
    else:
        path.write_bytes(path.read_bytes() + b"4,1,2,3,4\r\n")
    before = contents(tmp_path)
    assert "would be lost" in cli("generate", name, code=2).stderr
    assert contents(tmp_path) == before


def test_a_run_with_no_plan_leaves_a_good_one(cli, files):
    good = (files / "plan-1.json").read_bytes()
    outputs = "--output=plan-1.json", "--output=none.json"
    done = cli("solve", "plant.json", "--deadline=1", *outputs, code=1)
    assert "plan-1.json is left as it was" in done.stderr
    assert json.loads((files / "none.json").read_text())["status"] == "infeasible"
    with pytest.raises(dfsp.InputError, match="left as it is"):
        dfsp.write(dfsp.solve(PLANT, deadline=1), files / "plan-1.json")
    assert (files / "plan-1.json").read_bytes() == good


@pytest.mark.parametrize("mode", [0o600, 0o664])
@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_replaced_file_keeps_its_mode(tmp_path, suffix, mode):
    path = tmp_path / f"plant.{suffix}"
    dfsp.write(dfsp.generate(3, 2, 2), path)
    path.chmod(mode)
    dfsp.write(PLANT, path)
    assert (dfsp.read(path), path.stat().st_mode & 0o777) == (PLANT, mode)


def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe.json")
    with pytest.raises(dfsp.InputError, match="a device or a pipe"):
        dfsp.write(PLANT, tmp_path / "pipe.json")


def solve_into(folder, *options, **streams):
    command = [sys.executable, "-P", "-m", "dfsp", "solve", "thesis-3.1", "--output=plan.json"]
    return subprocess.run([*command, *options], cwd=folder, text=True, timeout=300, **streams)


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_files_are_written_though_nobody_reads_what_is_printed(tmp_path, options):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        assert solve_into(tmp_path, *options, stdout=pipe, stderr=pipe).returncode == 0
    assert json.loads((tmp_path / "plan.json").read_text())["value"] == 55


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_files_are_written_though_printing_fills_the_disk(tmp_path):
    with Path("/dev/full").open("w") as full:
        done = solve_into(tmp_path, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr.endswith("error: cannot print the answer: No space left on device\n")
    assert json.loads((tmp_path / "plan.json").read_text())["value"] == 55


FULL_DISK = """
import resource, dfsp, dfsp.report.plans.gantt_image
result = dfsp.solve(dfsp.generate(20, 4, 2), "neh")
resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
for name in "a.pdf a.png a.svg a.html a.xlsx a.csv a.json".split():
    try:
        (dfsp.write if name[2:] in ("xlsx", "csv", "json") else dfsp.gantt)(result, name)
    except dfsp.InputError as error:
        print(error)
"""


def test_a_full_disk_gets_one_line_for_every_format(tmp_path):
    command = [sys.executable, "-c", FULL_DISK]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.stdout.count("cannot write it: File too large") == 7
    assert done.stderr == ""
    assert contents(tmp_path) == {}
