"""The page's steps over plain HTTP, held against the library and the command line."""

import json
import re
import shlex
import sqlite3
from contextlib import closing

import numpy as np
import openpyxl
import pytest

import dfsp
from dfsp.io.formats import json_format
from dfsp.page.loading import EXAMPLE
from dfsp.page.views.words import cents
from served import BREAKDOWN, CHEAPEST, RUSH, TARIFF, TILES, Server, amount, lines_of
from support import ROOT, chart_in

TUESDAY = {"now": "2026-03-03 06:00"}


def repeated(server, cli):
    """Run the page's command on its downloads, and return the cost that it prints."""
    plan = server.json("state")["plan"]
    for kind, name in plan["needs"]:
        server.save(kind, name)
    answer = json.loads(cli(*shlex.split(plan["command"])[1:], "--json").stdout)
    return pytest.approx(sum(answer["cost_breakdown"].values()), abs=0.006)


def test_the_example_is_the_readmes_and_the_template_can_be_loaded(server):
    assert EXAMPLE.read_bytes() == TILES.read_bytes()
    state = server.upload("template.xlsx", server.save("template.xlsx").read_bytes())
    assert (len(state["data"]["plant"]["orders"]), state["solving"]["aim"]) == (10, "cost")


def test_each_goal_gives_the_librarys_optimum(server):
    server.do("example")
    plant = dfsp.read(TILES)
    for goal, rules in [
        ({"aim": "due"}, {"on_time": True}),
        ({"aim": "charge", "late_cost": "20"}, {"late_cost": 20}),
        ({"aim": "cost", "may_leave_empty": True}, {"min_jobs": 0}),
        ({"aim": "cost", "deadline": "2026-03-04 08:00"}, {"deadline": 50}),
        ({"aim": "makespan"}, {"objective": "makespan"}),
    ]:
        state = server.do("solve", goal=goal)
        assert (state["failure"], state["plan"]["quality"][:11]) == (None, "Proven best")
        result = dfsp.read_result(server.save("plan.json"), plant)
        assert result.value == dfsp.solve(plant, **rules).value


def test_the_other_downloads_are_what_their_names_say(server):
    server.do("example")
    for kind, start in {
        "chart.png": b"\x89PNG",
        "chart.pdf": b"%PDF",
        "floor.html": b"<!doctype",
    }.items():
        assert server.save(kind).read_bytes().startswith(start)
    assert dfsp.compare(dfsp.read(TILES), server.save("plan.csv")).after.cost == 12327
    chart = chart_in(server.save("chart.html"))
    assert chart == server.json("state")["plan"]["chart"]
    assert chart["title"] == "tiles · costs 12,327.00 · all done Wed 4 Mar 12:00"
    assert "no download" in server.json("download/page.sqlite", status=400)["error"]


def test_explanations_have_the_pages_words_but_the_planners_own_names(server):
    server.load("a.csv", b"Order,Cut,Weld\nBig job,1,9\nRoof,2,8\nSeat,3,7\nHood,4,6\nLast,5,1\n")
    rows = server.ask("order", name="Last")["rows"]
    assert rows[0][1].startswith("Big job, 4 places ahead")
    assert rows[1][1].startswith("Weld is busy with 4 orders, from Big job to")


def test_half_a_cent_is_rounded_up_as_on_the_command_line():
    assert (cents(25314.475), cents(-1234.5)) == ("25,314.48", "-1,234.50")


def test_notes_speak_of_rows_and_orders_but_quote_the_file_as_it_is(server):
    data = server.load("job line 2.csv", b"Order,Cut,Weld\nA,1,2\nB,3,4\nC,5,a job\n")["data"]
    assert data["refusal"].startswith("job line 2.csv: row 4, column 3 ('Weld'): 'a job' ")
    last = data["tables"][0]["rows"][-1]
    assert (last["place"], last["blamed"]) == ("row 4", True)
    assert server.do("correct", heading=last["heading"], said="ignore")["data"]["plant"]


def test_a_failed_solve_leaves_the_plan_and_the_page_working(server):
    before = server.do("example")["plan"]
    failed = server.do("solve", goal={"aim": "cost", "deadline": "2026-03-02 12:00"})
    assert failed["failure"].startswith("none can end by Mon 2 Mar 12:00. The earliest finish")
    assert failed["plan"] == before
    failed = server.do("solve", goal=CHEAPEST, replanning={"now": "2020-01-01 06:00"})
    assert "before the instance's start" in failed["failure"]
    assert "lateness" in server.refusal("solve", goal={"aim": "charge", "late_cost": "much"})
    again = server.do("solve", goal=CHEAPEST)
    assert (again["failure"], again["plan"]["cost"]) == (None, "11,988.10")


def test_a_refusal_points_at_a_cell_on_its_sheet(server, tmp_path):
    book = openpyxl.load_workbook(TILES)
    book["Factories"]["B4"] = "dear"
    book.save(tmp_path / "slip.xlsx")
    tables = server.load("slip.xlsx", (tmp_path / "slip.xlsx").read_bytes())["data"]["tables"]
    blamed = [
        (table["title"], cell)
        for table in tables
        for row in table["rows"]
        for column, cell in zip(table["columns"], row["cells"], strict=True)
        if row["blamed"] and column["blamed"]
    ]
    assert blamed == [("Factories", "dear")]


def test_pins_hold_against_moves_and_runs_until_they_are_taken_out(server):
    first, second, third, *_ = lines_of(server.do("example")["plan"])["Hilltop"]
    server.do("pin", order=second, to="place")
    server.do("pin", order=third, to="site")
    assert "is fixed" in server.refusal("move", order=first, site="Hilltop", place=3)
    assert f"before {second}" in server.refusal("move", order=third, site="Hilltop", place=1)
    assert "pinned to Hilltop" in server.refusal("move", order=third, site="Riverside", place=0)
    line = lines_of(server.do("solve", goal={"aim": "flowtime"})["plan"])["Hilltop"]
    assert (line[:2], third in line) == ([first, second], True)
    server.do("pin", order=second, to="nothing")
    changed = dfsp.read(server.save("changed.xlsx"))
    assert (changed.fixed, changed.pinned) == ([[], [first], []], {third: "Hilltop"})


def test_lines_that_the_checker_refuses_are_never_shown(server):
    before = server.do("example")["plan"]
    riverside, hilltop, harbour = lines_of(before).values()
    assert "missing" in server.refusal("arrange", lines=[riverside, hilltop[1:], harbour])
    assert "cannot make" in server.refusal("arrange", lines=[hilltop, riverside, harbour])
    server.do("pin", order=hilltop[0], to="place")
    assert "must begin" in server.refusal("arrange", lines=[riverside, hilltop[::-1], harbour])
    assert lines_of(server.json("state")["plan"]) == lines_of(before)


def test_a_move_under_a_tariff_costs_what_was_said_and_the_command_repeats_it(
    server, cli, tmp_path
):
    for name, content in {"tiles.xlsx": TILES.read_bytes(), "my prices.csv": TARIFF}.items():
        (tmp_path / name).write_bytes(content)
    server.do("example")
    assert server.load("my prices.csv", TARIFF, "prices", site="Hilltop")["plan"]["outdated"]
    before = server.do("solve", goal={"aim": "cost", "seconds": 1})["plan"]
    assert before["chart"]["panels"][1]["price"][1][:3] == [0.05, 0.3, 0.05]
    move = {"order": lines_of(before)["Hilltop"][0], "site": "Riverside", "place": 1}
    way, price = re.search(r"(\w+) ([\d,]+\.\d\d)", str(server.ask("price", **move))).groups()
    after = server.do("move", **move, anyway=True)["plan"]
    change = amount(price) * (1 if way == "Costs" else -1)
    assert amount(after["cost"]) == pytest.approx(amount(before["cost"]) + change, abs=0.011)
    assert amount(after["cost"]) == repeated(server, cli)
    priced = dfsp.read(TILES, tariff={"Hilltop": tmp_path / "my prices.csv"})
    moved = dfsp.read_result(server.save("plan.json"), priced).schedule
    assert moved.cost == dfsp.check(priced, moved, retime=True).value
    server.end()
    server.start()
    assert server.json("state")["plan"] == after


def test_a_replan_keeps_its_past_through_moves_runs_and_a_restart(server, cli):
    server.do("example")
    server.do("rush-order", **RUSH)
    server.do("breakdown", **BREAKDOWN)
    goal = {"aim": "charge", "late_cost": "20"}
    plan = server.do("solve", goal=goal, replanning=TUESDAY | {"move_cost": "50"})["plan"]
    assert amount(plan["cost"]) == repeated(server, cli)
    today = dfsp.read(server.save("changed.xlsx"))
    begun = (starts := dfsp.read_result(server.save("plan.json"), today).schedule.starts) < 24
    first = lines_of(plan)["Hilltop"][0]
    assert "has begun" in server.refusal("move", order=first, site="Harbour", place=1)

    site = next(site for site, line in lines_of(plan).items() if RUSH["name"] not in line)
    server.do("move", order=RUSH["name"], site=site, place=99)
    moved = server.do("pin", order=RUSH["name"], to="site")["plan"]
    server.end()
    server.start()
    assert server.json("state")["plan"] == moved
    assert amount(moved["cost"]) == repeated(server, cli)
    assert RUSH["name"] in lines_of(server.do("solve", goal=goal)["plan"])[site]
    again = dfsp.read_result(server.save("plan.json"), dfsp.read(server.save("changed.xlsx")))
    assert np.array_equal(again.schedule.starts[begun], starts[begun])


def test_the_column_chosen_in_one_price_file_does_not_block_the_next(server):
    zones = b"From,To,Price North (per kWh),Price South (per kWh)\n00:00,24:00,0.3,0.1\n"
    server.do("example")
    assert server.load("zones.csv", zones, "prices")["data"]["refusal"]
    assert not server.do("options", options={"tariff_column": "South"})["data"]["refusal"]
    assert not server.load("next.csv", zones.replace(b"0.1", b"0.2"), "prices")["data"]["refusal"]
    assert not server.load("other.csv", TARIFF, "prices")["data"]["refusal"]


def test_now_cannot_go_back_before_the_last_replan(server):
    server.do("example")
    server.do("solve", goal=CHEAPEST, replanning=TUESDAY)
    monday = {"goal": CHEAPEST, "replanning": {"now": "2026-03-02 12:00"}}
    assert "before the last replan, at Tue 3 Mar 06:00" in server.refusal("solve", **monday)
    assert server.do("solve", goal=CHEAPEST, replanning=TUESDAY)["failure"] is None
    server.do("solve", goal=CHEAPEST, afresh=True)
    assert server.do("solve", **monday)["plan"]["now"] == "Mon 2 Mar 12:00"


def test_a_newer_workbook_keeps_the_plan_and_the_edits_that_it_lacks(server):
    server.do("example")
    server.do("rush-order", **RUSH)
    with_the_order = server.save("changed.xlsx").read_bytes()
    server.do("breakdown", **BREAKDOWN)
    state = server.load("tuesday.xlsx", with_the_order)
    edits = state["data"]["edits"]
    assert (edits["orders"], edits["breakdowns"]) == ([], [BREAKDOWN])
    assert state["plan"]["outdated"] == ["the breakdown", "the new workbook, tuesday.xlsx"]
    other = server.load("other.csv", b"Job,Cut,Weld\nDoor,5,2\nRoof,1,4\n")
    assert lines_of(other["plan"]) == {"1": ["Roof", "Door"]}
    assert other["data"]["edits"]["breakdowns"] == []


def test_a_newer_workbook_keeps_the_price_files_unless_it_has_a_tariff(server):
    zones = b"From,To,Price North (per kWh),Price South (per kWh)\n00:00,24:00,0.3,0.1\n"
    server.do("example")
    server.load("zones.csv", zones, "prices")
    server.do("options", options={"tariff_column": "South", "timezone": "Europe/Madrid"})
    server.do("solve", goal=CHEAPEST | {"seconds": 0.2})
    monday = dfsp.read(server.save("changed.xlsx", "monday.xlsx"))
    state = server.load("tuesday.xlsx", TILES.with_stem("tiles-tuesday").read_bytes())
    assert state["plan"]["outdated"] == ["the new workbook, tuesday.xlsx"]
    tuesday = dfsp.read(path := server.save("changed.xlsx"))
    assert (tuesday.tariffs, tuesday.timezone) == (monday.tariffs, "Europe/Madrid")
    state = server.load("wednesday.xlsx", path.read_bytes())
    assert state["data"]["source"]["prices"] == []
    assert "the change of prices" in state["plan"]["outdated"]


@pytest.mark.parametrize("features", ["", "all", "setups,sites,shifts,breaks,tariffs,standby"])
def test_a_rush_order_is_like_another_and_changes_nothing_else(server, features):
    plant = dfsp.generate(4, 3, 2, features=features or ())
    server.upload("plant.json", json_format.write(plant).encode())
    server.json("stop", "")
    server.do("rush-order", name="New", like=plant.job_names[1], size="2", due="70", release="5")
    changed = dfsp.read(server.save("changed.xlsx"))
    assert np.array_equal(changed.times[..., :4, :], plant.times, equal_nan=True)
    assert np.array_equal(changed.times[..., 4, :], 2 * plant.times[..., 1, :], equal_nan=True)
    assert (changed.due[4], changed.release[4]) == (70, 5)
    for datum in ("weights", "power", "standby_power", "prices"):
        assert getattr(changed, datum) == getattr(plant, datum)
    if plant.setups is not None:
        rows = [(own.families or range(5))[job] for own, job in ((changed, 4), (plant, 1))]
        assert np.array_equal(changed.setups[:, rows[0], :2], plant.setups[:, rows[1], :2])
    server.do("withdraw", kind="orders", number=0)
    assert dfsp.read(server.save("changed.xlsx")) == plant


@pytest.mark.parametrize("features", ["", "sites,families,job-costs"])
def test_a_rush_order_can_have_its_own_times_and_family(server, features):
    plant = dfsp.generate(6, 3, 2, features=features or ())
    server.upload("plant.json", json_format.write(plant).encode())
    server.json("stop", "")
    times = list(zip(plant.machine_names, ("1,5", "0", "7"), strict=True))
    assert f"time on {times[2][0]}" in server.refusal("rush-order", name="New", times=times[:2])
    assert "no machine" in server.refusal("rush-order", name="New", times=[["Lathe", "1"]])
    if family := (plant.family_names or [""])[-1]:
        assert "its family" in server.refusal("rush-order", name="New", times=times)
    server.do("rush-order", name="New", times=times, family=family)
    changed = dfsp.read(server.save("changed.xlsx"))
    assert (changed.times[..., 6, :] == [1.5, 0, 7]).all()
    assert not family or changed.family_names[changed.families[6]] == family


def test_typed_times_replace_those_of_the_order_that_it_is_like(server):
    server.do("example")
    server.do("rush-order", name="New", like="slab BLACK", size="2", times=[["Kiln", "1:30"]])
    times = dfsp.read(server.save("changed.xlsx")).times
    expected = 2 * times[:, 6]
    expected[:, 3] = 1.5 + 0 * expected[:, 3]  # a site that cannot make that order still cannot
    assert np.array_equal(times[:, 8], expected, equal_nan=True)


def test_the_command_has_the_corrections_and_the_settings(server, cli, tmp_path):
    (tmp_path / "-it's.csv").write_text("Job,Cut,Weld,Wanted\nDoor,5,2,6\nRoof,1,4,9\nSeat,3,3,7\n")
    server.load("-it's.csv", (tmp_path / "-it's.csv").read_bytes())
    server.do("correct", heading="Wanted", said="due")
    server.do("options", options={"weights": "3, 2", "no_idle": "none", "header": "yes"})
    plan = server.do("solve", goal={"aim": "charge", "late_cost": "4"})["plan"]
    assert amount(plan["cost"]) == repeated(server, cli)


def test_a_store_of_format_1_opens(tmp_path):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / "page.sqlite")) as database:
        database.executescript((ROOT / "tests" / "stored" / "page-1.sql").read_text())
    server = Server(tmp_path)
    try:
        state = server.json("state")
        assert (state["kept"], state["undo"], state["plan"]["now"]) == (["First"], "Replan", "2")
        assert "Rush" in lines_of(state["plan"])["1"]
    finally:
        server.end()
