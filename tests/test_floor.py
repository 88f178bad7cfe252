"""What goes to the floor: the lists for each machine and day, and the timetable's workbook."""

import html
import re

import openpyxl
import pytest

import dfsp
from support import ROOT

TILES = ROOT / "examples" / "tiles.xlsx"
SHIFTED = dfsp.Instance(
    [[10, 2], [8, 1]],
    job_names=["Door", "<b>Roof"],
    machine_names=["Cut", "Oven"],
    factory_names=["North"],
    no_idle=[False, False],
    families=["red", "blue"],
    setups=[[[0, 2], [1, 0]], [[0, 0], [0, 0]]],
    due=[20, 30],
    start_date="2026-03-06 06:00",
    unit="hours",
    shifts=[{"days": "Mon-Fri", "from": "06:00", "to": "22:00", "machine": "Cut"}],
)


def lists_in(path):
    """Return each table's rows by its caption."""
    found = {}
    for table in re.findall(r"<table.*?</table>", path.read_text("utf-8"), re.S):
        caption = "".join(re.findall("<caption>(.*)</caption>", table))
        rows = (re.findall(r"<td[^>]*>(.*?)</td>", row) for row in table.split("<tr")[2:])
        found.setdefault(caption, []).extend([html.unescape(cell) for cell in row] for row in rows)
    return found


def test_work_is_listed_on_each_day_that_its_machine_does_some_of_it(cli, tmp_path):
    dfsp.write(SHIFTED, tmp_path / "plant.json")
    cli("check", "plant.json", "1 2", "--floor", "floor.html")
    lists = lists_in(tmp_path / "floor.html")
    assert list(lists) == [
        f"{day} Mar 2026 · {machine} at North"
        for machine in ("Cut", "Oven")
        for day in ("Fri 6", "Mon 9")
    ]
    friday, monday, *_ = lists.values()
    assert friday[0][1:] == ["1", "Door", "red", "", "06:00", "16:00", "Sat 7 Mar 02:00", ""]
    assert friday[1][2:7] == ["<b>Roof", "blue", "16:00 (2 h)", "18:00", "Mon 10:00"]
    assert friday[1][-1] == "Stops from 22:00 to Mon 06:00."
    assert [row[5:7] for row in monday] == [["Fri 18:00", "10:00"]]
    assert monday[0][-1].startswith("Carried over.")
    assert "<b>Roof" not in (tmp_path / "floor.html").read_text("utf-8")


def test_a_plan_with_no_dates_has_one_list_for_each_machine(cli, tmp_path):
    cli("solve", "thesis-3.1", "--floor", "floor.html")
    plant = dfsp.read("thesis-3.1")
    assert len(lists_in(tmp_path / "floor.html")[""]) == plant.n_jobs * plant.n_machines


def test_a_replans_lists_begin_today_and_name_the_kilns_pause(cli, tmp_path):
    cli("solve", TILES, "--late-cost", 20, "--output", "monday.xlsx")
    today = TILES.with_name("tiles-tuesday.xlsx")
    cli("replan", today, "monday.xlsx", "--now", "2026-03-03 06:00", "--floor", "floor.html")
    lists = lists_in(tmp_path / "floor.html")
    assert not [caption for caption in lists if caption.startswith("Mon")]
    first = lists["Wed 4 Mar 2026 · Kiln at Hilltop"][0]
    assert (first[2], first[-1]) == ("Plaza sand", "Planned pause before it, from Tue 10:00.")


def test_work_from_before_a_later_start_keeps_its_times(cli, tmp_path):
    plant = {"times": [[10, 2], [8, 1]], "no_idle": [False, False], "unit": "hours"}
    monday = dfsp.Instance(**plant, start_date="2026-03-02 06:00")
    dfsp.write(dfsp.Instance(**plant, start_date="2026-03-02 12:00"), tmp_path / "later.json")
    dfsp.write(dfsp.solve(monday, "neh", "makespan"), tmp_path / "plan.json")
    cli("replan", "later.json", "plan.json", "--now", "1", "--floor", "floor.html")
    first = lists_in(tmp_path / "floor.html")["Mon 2 Mar 2026 · Machine 1 at Factory 1"][0]
    assert first[:5] == ["☐", "1", "1", "06:00", "16:00"]


def test_no_lists_are_written_for_a_plan_that_breaks_a_rule_or_in_another_format(cli, tmp_path):
    cli("check", "thesis-3.1", "1; 2", "--floor", "floor.html", code=1)
    assert "choose html" in cli("solve", "thesis-3.1", "--floor", "floor.pdf", code=2).stderr
    assert not list(tmp_path.iterdir())


def test_the_workbook_has_filters_early_dates_families_and_cents(tmp_path):
    result = dfsp.solve(dfsp.read(TILES), late_cost=0.001)
    for suffix in ("xlsx", "csv"):
        dfsp.write(result, tmp_path / f"plan.{suffix}")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *rows = book["Timetable"].values
    assert header[:7] == (
        "factory",
        "job",
        "family",
        "machine",
        "start_date",
        "end_date",
        "due_date",
    )
    assert {row[2].lower() == row[1].split()[1] for row in rows if "black" in row[1]} == {True}
    for sheet in (book["Timetable"], book["Jobs"], book["Machines"], book["Factories"]):
        assert sheet.auto_filter.ref == sheet.dimensions
    summary = {fact.value: cell for fact, cell in book["Summary"].rows}
    assert summary["value"].value == pytest.approx(result.value, abs=1e-9)
    assert summary["value"].number_format == book["Factories"]["E2"].number_format == "#,##0.00"
    assert summary["late_cost"].number_format == book["Factories"]["D2"].number_format == "General"
    csv_header = (tmp_path / "plan.csv").read_text("utf-8-sig").partition("\n")[0]
    assert csv_header.startswith("factory,job,machine,start,end,switch_on,switch_off,idle,setup,")


def test_a_workbook_reads_back_in_order_through_the_hour_that_the_clocks_repeat(tmp_path):
    calendar = {"start_date": "2026-10-25 02:00", "unit": "minutes", "timezone": "Europe/Madrid"}
    plant = dfsp.Instance([[25, 25]] * 5, job_names=list("ABCDE"), **calendar)
    result = dfsp.solve(plant)
    dfsp.write(result, tmp_path / "plan.xlsx")
    compared = dfsp.compare(plant, result, tmp_path / "plan.xlsx")
    assert compared.after.schedule == result.schedule
