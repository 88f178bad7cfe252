"""Which machines are no-idle where a file marks none."""

import json

import openpyxl
import pytest

import dfsp
from sheets import BODY, HEADER, with_column, workbook
from support import ROOT

STORED = ROOT / "tests/stored"
DUE = with_column("Due", [30, 40, 50, 60], 4)


@pytest.mark.parametrize(
    ("sheets", "no_idle"),
    [
        ({}, True),
        ({"Factories": [["Factory", "Cost"], ["North", 2]]}, True),
        ({"Times": DUE}, False),
        ({"Times": [HEADER, *BODY, ["Setup", 1, 2, 1]]}, False),
        ({"Calendar": [["Start date", "Unit of time"], ["2026-03-02", "hours"]]}, False),
        ({"Machines": [["Machine", "Power (kW)"], ["Cut", 5]]}, False),
    ],
)
def test_only_a_bare_table_is_no_idle(read, sheets, no_idle):
    assert read(workbook(**{"Times": [HEADER, *BODY]} | sheets)).no_idle == (no_idle,) * 3


def test_a_plain_table_gets_no_notice(read, caplog):
    assert read(DUE).due == (30, 40, 50, 60)
    assert not caplog.text


@pytest.mark.parametrize("name", ["workbook-3.xlsx", "table-3.csv", "shifts-3.json"])
def test_what_the_release_wrote_stays_no_idle(name, tmp_path):
    instance = dfsp.read(STORED / name)
    assert (instance.no_idle, instance.due) == ((True, True), (30, 12, 50))
    if name.endswith("xlsx"):
        openpyxl.load_workbook(STORED / name).save(tmp_path / name)
        assert dfsp.read(tmp_path / name) == instance == dfsp.read(STORED / "shifts-3.json")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("flags", [(True, True), (False, False), (False, True)])
@pytest.mark.parametrize("due", [None, [3, 4]])
def test_our_files_read_back_with_their_flags(tmp_path, suffix, flags, due):
    instance = dfsp.Instance([[1, 2], [3, 4]], no_idle=flags, due=due)
    dfsp.write(instance, tmp_path / f"plant.{suffix}")
    assert dfsp.read(tmp_path / f"plant.{suffix}") == instance


def test_a_plan_keeps_the_flags_that_it_was_made_with(cli, tmp_path):
    (tmp_path / "plant.csv").write_text("Job,Cut,Weld,Due\nA,1,1,9\nB,5,1,9\n")
    cli("solve", "plant.csv", "--no-idle", "all", "--method", "neh", "--output", "plan.json")
    stored = json.loads((tmp_path / "plan.json").read_text())
    checked = json.loads(cli("check", "plant.csv", "plan.json", "--json").stdout)
    assert (checked["valid"], checked["value"]) == (True, stored["value"])
