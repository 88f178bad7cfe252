"""The samples of format 2 in `tests/stored` must always open."""

import json
import shutil
import sqlite3
from contextlib import closing

import dfsp
from support import ROOT

STORED = ROOT / "tests/stored"


def test_the_instance_and_its_workbook_agree_and_are_written_as_before(tmp_path):
    instance = dfsp.read(STORED / "instance-2.json")
    assert instance.times[1, 2].tolist() == [2, 2, 35 / 60]
    assert (instance.due, instance.families) == ((9, None, 6, 8.5), (0, 1, 0, 1))
    workbook = dfsp.read(STORED / "workbook-2.xlsx")
    assert (workbook, workbook.start_date) == (instance, instance.start_date)
    dfsp.write(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (STORED / "instance-2.json").read_text()


def test_the_result_opens_and_is_still_the_optimum(cli):
    instance, path = dfsp.read(STORED / "instance-2.json"), STORED / "result-2.json"
    value = json.loads(path.read_text())["value"]
    assert dfsp.read_result(path, instance).value == value
    assert dfsp.solve(instance, late_cost=20, deadline=30).value == value
    assert json.loads(cli("check", STORED / "workbook-2.xlsx", path, "--json").stdout)["valid"]


def test_the_study_resumes_without_repeating_a_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STORED / "instance-2.json", tmp_path)
    with closing(sqlite3.connect("study.sqlite")) as db:
        db.executescript((STORED / "study-2.sql").read_text())
    before = dfsp.read_study(tmp_path).set_index("method")
    after = dfsp.bench(["instance-2.json"], "neh,exact,milp", late_cost=20, out=tmp_path)
    after = after.set_index("method")
    assert after.loc[before.index, "seconds"].equals(before["seconds"])
    assert after.loc["milp", "value"] == before.loc["exact", "value"]
