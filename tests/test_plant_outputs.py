"""What the commands say and write about a plant."""

import csv
import json
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest

import dfsp
from support import ROOT, chart_in

TILES = ROOT / "examples/tiles.xlsx"
DATED = "Job,Cut,Weld,Due date\nA,3,4,2026-03-02 13:00\nB,2,5,2026-03-02 13:00\nSetup,1,0,\n"
CALENDAR = ("--start-date", "2026-03-02 06:00", "--unit", "hours")


@pytest.fixture
def dated(tmp_path):
    (tmp_path / "dated.csv").write_text(DATED)
    return tmp_path / "dated.csv"


def test_the_readme_shows_what_the_example_gives(cli):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for line in cli("solve", TILES).stdout.splitlines():
        assert line in readme or line.startswith("method")
    assert "11988.10" in cli("solve", TILES, "--objective=cost").stdout


def test_a_result_is_checked_under_its_own_late_cost_and_calendar(cli, dated, tmp_path):
    said = cli("solve", dated, *CALENDAR, "--late-cost=2", "--output=out.json").stdout
    assert "19 (time 11 + lateness 8)" in said
    document = json.loads((tmp_path / "out.json").read_text())
    assert (document["format"], document["cost_breakdown"]) == (4, {"time": 11, "lateness": 8})
    assert document["late_jobs"] == [{"job": 1, "late": 4}]
    assert json.loads(cli("check", dated, "out.json", "--json").stdout)["value"] == 19
    (tmp_path / "out.json").write_text(json.dumps(document | {"on_time": True}))
    assert "ends after its due date" in cli("check", dated, "out.json", code=1).stdout


def test_when_not_all_can_be_on_time(cli, dated):
    said = cli("solve", dated, *CALENDAR, "--on-time", code=1).stdout
    assert "No schedule can meet every due date. The least tardiness found is 4." in said
    assert "--objective tardiness" in said
    document = json.loads(cli("solve", dated, *CALENDAR, "--on-time", "--json", code=1).stdout)
    assert (document["status"], document["least_tardiness"]) == ("infeasible", 4)


@pytest.mark.parametrize("command", ["solve", "tradeoff"])
def test_a_factory_that_can_make_too_few_jobs_is_named(cli, tmp_path, command):
    plant = dfsp.Instance([[[1], [2]], [None, None]], factory_names=["North", "South"])
    dfsp.write(plant, tmp_path / "plant.json")
    assert "factory South can make no job" in cli(command, "plant.json", code=1).stdout


def test_the_timetable_has_setups_lateness_and_dates(dated, tmp_path):
    result = dfsp.solve(dfsp.read(dated, start_date="2026-03-02 06:00", unit="h", no_idle="all"))
    added = {"setup": 1, "due": 7, "late": 4, "start_date": datetime(2026, 3, 2, 9)}
    added |= {"end_date": datetime(2026, 3, 2, 12), "due_date": datetime(2026, 3, 2, 13)}
    frame = result.schedule.to_frame()
    assert frame.iloc[2, 5:].to_dict() == added
    for suffix in ("csv", "xlsx"):
        dfsp.write(result, tmp_path / f"out.{suffix}")
    with (tmp_path / "out.csv").open() as file:
        assert list(csv.reader(file))[3][7:] == list(map(str, added.values()))
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    timetable, jobs = (list(book[title].values) for title in ("Timetable", "Jobs"))
    assert dict(zip(timetable[0], timetable[3], strict=True)).items() >= added.items()
    assert (*jobs[2][:2], *jobs[2][-4:]) == ("1", "A", 3, 11, 7, 4)
    assert len(dfsp.Schedule(dfsp.Instance([[1]]), [[0]]).to_frame().columns) == 5


def test_the_charts_show_setups_late_jobs_and_the_parts_of_the_cost(tmp_path):
    result = dfsp.solve(dfsp.read(TILES), late_cost=20)
    for suffix in ("svg", "html"):
        dfsp.gantt(result, tmp_path / f"chart.{suffix}")
    texts = set(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())
    assert {"setup", "late job"} <= texts
    page = (tmp_path / "chart.html").read_text(encoding="utf-8")
    jobs = [job for panel in chart_in(tmp_path / "chart.html")["panels"] for job in panel["jobs"]]
    assert sum(map(bool, (setup for job in jobs for setup in job["setups"]))) == 4
    assert sum(job["late"] for job in jobs) == 2
    assert "cost 12228.10 (of which lateness 240)" in page
    assert "weight 34 + energy 831.30 + jobs 50 = cost 1527.30" in page


def test_inspect_and_tradeoff_speak_of_the_plant(cli, dated):
    said = cli("inspect", TILES).stdout
    assert "'Plaza sand in Harbour'" in said
    assert "by family, up to 4, on 'Glaze', 'Kiln'" in said
    assert "late jobs  tardiness" in cli("tradeoff", dated, *CALENDAR).stdout
