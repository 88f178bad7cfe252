"""The no-idle flags, from the files and options that give them to the outputs that show them."""

import csv
import json
from xml.etree import ElementTree

import highspy
import openpyxl
import pytest
from hypothesis import given

import dfsp
from dfsp.core.checker import timetable_violations
from dfsp.core.problem import Problem
from support import ROOT, chart_in, span, tiny_mixed_problems

PLAN = "Job,Saw,Kiln,Pack\nA,3,1,3\nB,3,1,3\n"
MIXED = dfsp.Instance(
    [[3, 1, 3, 2], [3, 1, 3, 2]], machine_names=["Saw", "Dry", "Kiln", "Pack"], no_idle=[0, 0, 1, 0]
)


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN)
    return tmp_path / "plan.csv"


@given(tiny_mixed_problems())
def test_the_timetable_is_the_earliest_and_passes_the_checker(problem):
    times = problem[0].times.tolist()
    verdict = dfsp.check(dfsp.Instance(times, no_idle=problem[0].no_idle), [range(len(times))])
    assert verdict.valid
    assert verdict.value == span(times, problem[0].no_idle)


def test_the_checker_lets_only_the_other_machines_idle():
    idling = dfsp.Schedule(dfsp.Instance([[3, 1, 3]] * 2, no_idle=[False] * 3), [[0, 1]])
    for flags, faults in (([1, 0, 1], 0), ([0, 1, 0], 1)):
        problem = Problem(dfsp.Instance([[3, 1, 3]] * 2, no_idle=flags))
        found = timetable_violations(problem, [[0, 1]], idling.start_ticks, idling.end_ticks)
        assert found == ["factory 1: job 2 on machine 2 leaves the machine idle before it"] * faults


@pytest.mark.parametrize(
    ("given", "flags"),
    [
        (None, "111"),
        ("all", "111"),
        ("None", "000"),
        ("2,3", "011"),
        ("1 3", "101"),
        ("kiln, Saw", "110"),
        (["Kiln", 3], "011"),
        ([False, True, False], "010"),
        ([], "000"),
    ],
)
def test_the_ways_to_name_the_no_idle_machines(plan, given, flags):
    assert dfsp.read(plan, no_idle=given).no_idle == tuple(flag == "1" for flag in flags)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("4", "nor a number from 1 to 3"),
        ("0,1,0", "'0' is neither"),
        ("1,1,1", "twice"),
        ("Kilm", "is it 'Kiln'"),
        ("", "empty"),
        ([True], "1 flags for 3 machines"),
    ],
)
def test_bad_flags_are_refused(plan, given, cause):
    with pytest.raises(dfsp.InputError, match=f"plan.csv: --no-idle.*{cause}"):
        dfsp.read(plan, no_idle=given)


@pytest.mark.parametrize("file_format", ["json", "xlsx", "pan-ruiz"])
def test_flags_survive_a_round_trip(tmp_path, file_format):
    dfsp.write(MIXED, tmp_path / "plan", file_format)
    assert dfsp.read(tmp_path / "plan") == MIXED != dfsp.Instance(MIXED.times)
    assert all(dfsp.read(tmp_path / "plan", no_idle="all").no_idle)


@pytest.mark.parametrize("file_format", ["scheptk", "naderi-ruiz"])
def test_a_format_with_no_place_for_flags_says_so(tmp_path, caplog, file_format):
    dfsp.write(MIXED, tmp_path / "plan", file_format)
    assert "no-idle flags" in caplog.text


def test_a_result_always_says_which_machines_are_no_idle(cli, tmp_path):
    for instance in (MIXED, dfsp.Instance(MIXED.times)):
        dfsp.write(dfsp.solve(instance, "neh"), tmp_path / "file.json")
        assert json.loads((tmp_path / "file.json").read_text())["no_idle"] == list(instance.no_idle)
    assert "no-idle   all" in cli("solve", "thesis-3.1").stdout


def test_pan_and_ruizs_layout(tmp_path):
    (tmp_path / "plan").write_text(text := "2 3\n0 3 1 1 2 3\n0 3 1 1 2 3\nNOIDLE\n1\n0 1 0\n")
    assert dfsp.read(tmp_path / "plan") == dfsp.Instance([[3, 1, 3]] * 2, no_idle=[0, 1, 0])
    (tmp_path / "plan").write_text(text.replace("0 1 0", "0 1"))
    with pytest.raises(dfsp.InputError, match=r"row 4.*a 0 or a 1 for each of the 3"):
        dfsp.read(tmp_path / "plan")


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [("B3", "maybe", "cell B3: write yes or no"), ("A3", "Oven", "'Oven' is no machine")],
)
def test_a_faulty_sheet_of_machines_is_refused(tmp_path, cell, value, cause):
    dfsp.write(MIXED, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    book["Machines"][cell] = value
    book.save(tmp_path / "plan.xlsx")
    with pytest.raises(dfsp.InputError, match=f"sheet 'Machines': .*{cause}"):
        dfsp.read(tmp_path / "plan.xlsx")


def test_workbooks_of_layout_1_open_and_those_of_a_later_one_are_refused(tmp_path):
    stored = ROOT / "tests/stored"
    assert dfsp.read(stored / "workbook-1.xlsx") == dfsp.read(stored / "instance-1.json")
    book = openpyxl.load_workbook(stored / "workbook-1.xlsx")
    book.properties.version = "dfsp layout 99"
    book.save(tmp_path / "later.xlsx")
    with pytest.raises(dfsp.InputError, match="upgrade dfsp"):
        dfsp.read(tmp_path / "later.xlsx")


def test_the_timetable_has_idle_times_and_the_charts_mark_no_idle_machines(tmp_path):
    result = dfsp.solve(MIXED)
    dfsp.write(result, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open() as file:
        idle = {row["machine"]: row["idle"] for row in csv.DictReader(file)}
    assert idle == {"Saw": "0", "Dry": "2", "Kiln": "0", "Pack": "1"}
    for suffix in ("svg", "html"):
        dfsp.gantt(result, tmp_path / f"plan.{suffix}")
    texts = set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert {"Dry", "Kiln (no-idle)"} <= texts
    assert chart_in(tmp_path / "plan.html")["marked"] == [False, False, True, False]


def test_every_command_follows_the_flags(cli, plan, tmp_path):
    assert "no-idle   none" in cli("solve", plan, "--no-idle=none", "--output=out.json").stdout
    for options, value in (([], 10), (["--no-idle", "1,3"], 10)):
        assert (
            json.loads(cli("check", plan, "out.json", "--json", *options).stdout)["value"] == value
        )
    assert json.loads(cli("check", plan, "A B", "--no-idle=Kiln", "--json").stdout)["value"] == 12
    front = json.loads(cli("tradeoff", plan, "--no-idle=none", "--json").stdout)
    assert [point["value"] for point in front["points"]] == [10]
    cli("export", plan, "model.lp", "--no-idle=none")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(10)
    assert json.loads(cli("generate", "--no-idle=2").stdout)["no_idle"] == [0, 1, 0, 0]


def test_a_study_keeps_problems_with_other_flags_apart(plan, tmp_path):
    study = {"instances": plan, "methods": "neh", "out": tmp_path / "study"}
    assert dfsp.bench(**study, no_idle="none")["reference"].tolist() == [10]
    with pytest.raises(dfsp.InputError, match="other flags"):
        dfsp.bench(**study)
    (tmp_path / "suite.csv").write_text("instance,no_idle\nplan.csv,2\nplan.csv,1 3\n")
    assert dfsp.bench(suite=tmp_path / "suite.csv", methods="neh")["value"].tolist() == [12, 10]
    ours, idling = (dfsp.bench("s_2_6_5_1", "neh", no_idle=flags) for flags in (None, "none"))
    assert idling["reference"][0] < ours["reference"][0]
