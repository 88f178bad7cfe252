"""The samples in `tests/stored` must always open."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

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


def restored_study(folder, dump, instance):
    shutil.copy(STORED / instance, folder)
    with closing(sqlite3.connect(folder / "study.sqlite")) as db:
        db.executescript((STORED / dump).read_text())
    return dfsp.read_study(folder).set_index("method")


def test_the_study_resumes_without_repeating_a_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = restored_study(tmp_path, "study-2.sql", "instance-2.json")
    after = dfsp.bench(["instance-2.json"], "neh,exact,milp", late_cost=20, out=tmp_path)
    after = after.set_index("method")
    assert after.loc[before.index, "seconds"].equals(before["seconds"])
    assert after.loc["milp", "value"] == before.loc["exact", "value"]


def test_a_replan_of_format_3_opens_with_its_times_and_todays_value(caplog):
    """Its last known price held for ever. The mean of the known ones is dearer."""
    instance = dfsp.read(STORED / "replanned-instance-3.json")
    document = json.loads((STORED / "result-3.json").read_text())
    result = dfsp.read_result(STORED / "result-3.json", instance)
    assert result.schedule.starts.tolist() == document["starts"]
    assert (result.objective, result.now, result.pauses[0].job) == ("cost", 6, "B")
    assert result.value == pytest.approx(document["value"] + 10 * (3.1 / 13 - 0.1))
    assert f"not {document['value']}" in caplog.text
    for suffix in ("json", "xlsx"):
        again = dfsp.replan(instance, STORED / f"result-3.{suffix}", 7)
        assert (again.objective, again.late_cost, again.status) == ("cost", 2, "optimal")
        assert again.value <= result.value
        assert again.schedule.starts[0, 0] == 6


def test_a_priced_study_resumes_at_the_prices_that_it_was_begun_with(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = restored_study(tmp_path, "priced-study-2.sql", "replanned-instance-3.json")
    after = dfsp.bench(["replanned-instance-3.json"], "neh,exact", late_cost=2, out=tmp_path)
    after = after.set_index("method")
    assert after.loc["neh", "seconds"] == before.loc["neh", "seconds"]
    assert after.loc["exact", "value"] == before.loc["neh", "reference"]
