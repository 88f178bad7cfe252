"""The page's steps over plain HTTP, held against the library and the command line."""

import json
import re
import shlex

import numpy as np
import openpyxl
import pytest

import dfsp
from dfsp.io.formats import json_format
from dfsp.page.loading import EXAMPLE
from dfsp.page.views.words import cents
from served import (
    BREAKDOWN,
    CHEAPEST,
    RUSH,
    TARIFF,
    TILES,
    TUESDAY,
    amount,
    correction,
    lines_of,
    setting,
)
from support import chart_in


def repeated(server, cli):
    """Run the page's command on its downloads, and return the cost that it prints."""
    plan = server.json("state")["plan"]
    for kind, name in plan["needs"]:
        server.save(kind, name)
    words = shlex.split(plan["command"])
    assert server.request(f"download/{words[-1].rpartition('-')[2]}").status == 400  # none to spoil
    answer = json.loads(cli(*words[1:], "--json").stdout)
    return pytest.approx(sum(answer["cost_breakdown"].values()), abs=0.006)


def test_the_example_is_the_readmes_and_the_template_can_be_loaded(server):
    assert EXAMPLE.read_bytes() == TILES.read_bytes()
    state = server.upload("template.xlsx", server.save("template.xlsx").read_bytes())
    assert (len(state["data"]["plant"]["orders"]), state["solving"]["aim"]) == (10, "cost")


def test_each_goal_gives_the_librarys_optimum(server):
    server.do("example")
    plant = dfsp.read(TILES)
    for goal, rules in [
        ({"aim": "due"}, {}),
        ({"aim": "charge", "late_cost": "20"}, {"late_cost": 20}),
        ({"aim": "cost", "may_leave_empty": True}, {"objective": "cost", "min_jobs": 0}),
        ({"aim": "cost", "deadline": "2026-03-04 08:00"}, {"objective": "cost", "deadline": 50}),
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


def test_questions_speak_of_rows_and_orders_but_quote_the_file_as_it_is(server):
    data = server.load("job line 2.csv", b"Order,Cut,Weld\nA,1,2\nB,3,4\nC,5,a job\n")["data"]
    told = data["refusal"]["text"] if data["refusal"] else str(data["questions"])
    assert "row 4, column 3 ('Weld')" in told
    assert "'a job'" in told
    last = data["tables"][0]["rows"][-1]
    assert (last["place"], last["faults"]) == ("row 4", [False, False, True])
    assert server.give(correction(last["heading"], "ignore"))["data"]["plant"]


def test_a_failed_solve_leaves_the_plan_and_the_page_working(server):
    before = server.do("example")["plan"]
    failed = server.do("solve", goal={"aim": "cost", "deadline": "2026-03-02 12:00"})
    assert failed["failure"].startswith("none can end by Mon 2 Mar 12:00. The earliest finish")
    assert failed["plan"] == before
    early = {"now": "2020-01-01 06:00"}
    assert "before the plan starts" in server.refusal("solve", goal=CHEAPEST, replanning=early)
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
        for is_at_fault, cell in zip(row["faults"], row["cells"], strict=True)
        if is_at_fault
    ]
    assert blamed == [("Factories", "dear")]


def test_pins_hold_against_moves_and_runs_until_they_are_taken_out(server):
    first, second, third, *_ = lines_of(server.do("example")["plan"])["Hilltop"]
    server.do("pin", order=second, how="fix")
    server.do("pin", order=third, how="pin")
    assert "is fixed" in server.refusal("move", order=first, site="Hilltop", place=3)
    assert f"before {second}" in server.refusal("move", order=third, site="Hilltop", place=1)
    assert "pinned to Hilltop" in server.refusal("move", order=third, site="Riverside", place=0)
    line = lines_of(server.do("solve", goal={"aim": "flowtime"})["plan"])["Hilltop"]
    assert (line[:2], third in line) == ([first, second], True)
    server.do("pin", order=second, how="free")
    changed = dfsp.read(server.save("changed.xlsx"))
    assert (changed.fixed, changed.pinned) == ([[], [first], []], {third: "Hilltop"})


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
    server.give(RUSH)
    server.give(BREAKDOWN)
    goal = {"aim": "charge", "late_cost": "20"}
    plan = server.do("solve", goal=goal, replanning=TUESDAY | {"move_cost": "50"})["plan"]
    assert amount(plan["cost"]) == repeated(server, cli)
    today = dfsp.read(server.save("changed.xlsx"))
    begun = (starts := dfsp.read_result(server.save("plan.json"), today).schedule.starts) < 24
    first = lines_of(plan)["Hilltop"][0]
    assert "has begun" in server.refusal("move", order=first, site="Harbour", place=1)

    site = next(site for site, line in lines_of(plan).items() if RUSH["name"] not in line)
    server.do("move", order=RUSH["name"], site=site, place=99)
    quality = server.json("state")["plan"]["quality"]
    moved = server.do("pin", order=RUSH["name"], how="pin")["plan"]
    assert moved["quality"] == quality
    server.end()
    server.start()
    assert server.json("state")["plan"] == moved
    assert amount(moved["cost"]) == repeated(server, cli)
    assert RUSH["name"] in lines_of(server.do("solve", goal=goal)["plan"])[site]
    again = dfsp.read_result(server.save("plan.json"), dfsp.read(server.save("changed.xlsx")))
    assert np.array_equal(again.schedule.starts[begun], starts[begun])


def test_now_cannot_go_back_before_the_last_replan(server):
    server.do("example")
    server.do("solve", goal=CHEAPEST, replanning=TUESDAY)
    monday = {"goal": CHEAPEST, "replanning": {"now": "2026-03-02 12:00"}}
    assert "before the last replan, at Tue 3 Mar 06:00" in server.refusal("solve", **monday)
    assert server.do("solve", goal=CHEAPEST, replanning=TUESDAY)["failure"] is None
    server.do("solve", goal=CHEAPEST, afresh=True)
    assert server.do("solve", **monday)["plan"]["now"] == "Mon 2 Mar 12:00"


def test_the_command_has_the_corrections_and_the_settings(server, cli, tmp_path):
    (tmp_path / "-it's.csv").write_text("Job,Cut,Weld,Wanted\nDoor,5,2,6\nRoof,1,4,9\nSeat,3,3,7\n")
    server.load("-it's.csv", (tmp_path / "-it's.csv").read_bytes())
    server.give(correction("Wanted", "due"))
    server.give(setting("weights", "3, 2"), setting("no-idle", "none"), setting("header", "yes"))
    plan = server.do("solve", goal={"aim": "charge", "late_cost": "4"})["plan"]
    assert amount(plan["cost"]) == repeated(server, cli)


def test_each_plan_that_is_offered_for_a_late_order_is_the_one_that_is_used(server):
    server.do("example")
    server.load("prices.csv", TARIFF, "prices")
    plan = server.do("solve", goal={"aim": "cost", "seconds": 0.5})["plan"]
    late = next(name for name, _, _, delay in plan["orders"] if delay)
    offers = server.ask("on-time", name=late)["offers"]
    after = server.do("take", order=late, number=len(offers) - 1)["plan"]
    assert after["cost"] == offers[-1]["cost"]
    assert [delay for name, _, _, delay in after["orders"] if name == late] == [""]
    assert "ask again" in server.refusal("take", order=late, number=0)


def test_a_run_that_is_stopped_at_once_ends_no_dearer_than_it_began(server):
    server.do("example")
    server.load("prices.csv", TARIFF, "prices")
    goal = {"aim": "charge", "late_cost": "20"}
    for replanning in (None, TUESDAY):
        first = server.do("solve", goal=goal | {"seconds": 0.5}, replanning=replanning)["plan"]
        server.json("do/solve", json.dumps({"goal": goal}))
        assert amount(server.json("stop", "")["plan"]["cost"]) <= amount(first["cost"])


def test_compared_plans_have_their_own_costs_whichever_comes_first(server):
    costs = {}
    server.do("example")
    for name, goal in {"Cheap": CHEAPEST, "Strict": {"aim": "charge", "late_cost": "900"}}.items():
        costs[name] = server.do("solve", goal=goal)["plan"]["cost"]
        server.do("keep", name=name)
    one = server.ask("compare", first="Cheap", second="Strict")
    other = server.ask("compare", first="Strict", second="Cheap")
    assert one["rows"][0]["cells"][:2] == list(costs.values())
    for part in ("rows", "like_for_like"):
        assert [row["cells"][:2] for row in one[part]] == [
            row["cells"][1::-1] for row in other[part]
        ]
    cheap = dfsp.solve(dfsp.read(TILES), objective="cost", late_cost=0).schedule
    charged = one["like_for_like"][1]
    assert charged["label"] == "Cost with lateness at 900"
    assert amount(charged["cells"][0]) == pytest.approx(cheap.cost + 900 * cheap.tardiness)


def test_plans_with_different_starts_are_compared_by_the_calendar(server):
    server.load("a.csv", b"Order,Cut (h),Weld (h)\nDoor,5,2\nRoof,1,4\n")
    for day in ("02", "09"):
        server.give(setting("start-date", f"2026-03-{day} 06:00"))
        server.do("solve", goal=CHEAPEST, afresh=True)
        server.do("keep", name=day)
    rows = {
        row["label"]: row["cells"] for row in server.ask("compare", first="02", second="09")["rows"]
    }
    assert rows["Finish"] == ["Mon 2 Mar 14:00", "Mon 9 Mar 14:00", "+168 h"]


def test_what_changed_counts_from_the_plan_that_was_shown(server):
    before = server.do("example")["plan"]
    last = lines_of(before)["Hilltop"][-1]
    server.give({"kind": "cancellation", "order": last})
    after = server.do("solve", goal={"aim": "due"}, replanning={"now": "2026-03-02 08:00"})["plan"]
    fall = amount(before["cost"]) - amount(after["cost"])
    assert fall > 0
    assert after["changes"]["cost"] == (
        f"The cost goes from {before['cost']} to {after['cost']} (\N{MINUS SIGN}{fall:,.2f})."
        " The removed orders are in the first figure only."
    )
    assert {"label": "Removed", "orders": [last]} in after["changes"]["orders"]


def test_orders_that_only_shift_are_told_with_the_lists_to_print_again(server):
    text = b"Order,Cut,Weld\nDoor,10,20\nRoof,20,20\nSeat,20,10\n"
    server.load("a.csv", text)
    server.give(setting("unit", "hours"), setting("start-date", "2026-03-02 00:00"))
    server.do("solve", goal={"aim": "makespan"})
    weld = {"kind": "breakdown", "machine": "Weld"}
    server.give(weld | {"start": "2026-03-03 06:00", "end": "2026-03-03 20:00"})
    now = {"now": "2026-03-03 01:00"}
    server.save("floor.html")
    plan = server.do("solve", goal={"aim": "makespan"}, replanning=now)["plan"]
    assert plan["changes"]["orders"] == [
        {"label": "2 orders shift by up to 14 h", "orders": ["Roof", "Seat"]}
    ]
    later = server.do("solve", goal={"aim": "makespan"}, replanning={"now": "2026-03-03 02:00"})
    assert later["plan"]["changes"]["orders"] == []
    for told in (plan, later["plan"]):  # the floor still has the first plan's lists
        assert told["print_again"]["lists"] == ["Weld at 1: Tue 3 Mar to Thu 5 Mar"]
    lists = server.save("floor.html").read_text()
    assert lists.count("Weld is down from Tue 3 Mar 06:00 until Tue 3 Mar 20:00") == 1
    assert lists.count("· changed</caption>") == 3


def test_work_that_a_breakdown_prevented_is_not_ticked_as_made(server):
    server.do("example")
    server.give(BREAKDOWN | {"start": "2026-03-02 06:00", "end": "2026-03-03 09:00"})
    server.do("solve", goal=CHEAPEST, replanning=TUESDAY)
    frame = dfsp.read_result(server.save("plan.json"), server.today()).schedule.to_frame()
    glazing = frame[(frame.factory == "Hilltop") & (frame.machine == "Glaze")]
    assert len(glazing)
    assert glazing.start.min() >= 27


def test_a_replan_goes_on_from_the_real_times(server):
    server.load("a.csv", b"Order,Cut,Weld\nDoor,10,20\nRoof,20,20\nSeat,20,10\n")
    actual = {"kind": "actual", "order": "Door", "machine": "Cut"}
    assert "before it starts" in server.refusal(
        "give", things=[actual | {"start": "9", "end": "3"}]
    )
    assert server.give(actual | {"start": "2", "end": "15"})["plan"]["needs_now"]
    server.do("solve", goal={"aim": "makespan"}, replanning={"now": "20"})
    operations = server.ask("order", name="Door")["operations"]
    assert (operations[0]["start"], operations[0]["end"]) == ("2", "15")
    assert float(operations[1]["start"]) >= 15
    assert server.ask("order", name="Roof")["operations"][0]["start"] == "15"


def test_a_move_that_is_made_anyway_leaves_the_rule_on_for_the_next(server):
    lines = lines_of(server.do("example")["plan"])
    server.do("move", order="Lobby black", site="Hilltop", place=9, anyway=True)
    second = {"order": lines["Hilltop"][0], "site": "Hilltop", "place": 9}
    assert "The due dates come first" in server.refusal("move", **second)


def test_solving_again_after_news_needs_to_know_when_now_is(server):
    server.do("example")
    server.do("solve", goal=CHEAPEST, replanning=TUESDAY)
    assert "when it is due" in server.refusal("give", things=[RUSH | {"due": ""}])
    server.give(RUSH)
    assert "say when now is" in server.refusal("solve", goal=CHEAPEST)
    server.do("solve", goal=CHEAPEST, replanning={"now": "2026-03-03 12:00"})
    assert server.ask("order", name=RUSH["name"])["operations"][0]["start"] >= "2026-03-03 12:00"


def test_a_shorter_run_on_the_same_data_keeps_the_best_bound(server):
    server.upload("large.json", json_format.write(dfsp.generate(40, 5, 3)).encode())
    server.json("stop", "")
    bounds = []
    for seconds in (1, 0.001, 0.001):
        server.do("solve", goal=CHEAPEST | {"seconds": seconds}, afresh=len(bounds) == 2)
        bounds.append(json.loads(server.save("plan.json").read_text())["lower_bound"])
    assert bounds == sorted(bounds)


@pytest.mark.parametrize(
    ("data", "aim"),
    [
        ({}, "makespan"),
        ({"weights": [2, 1]}, "cost"),
        ({"due": [3, 4, 5]}, "due"),
        ({"due": [3, 4, 5], "weights": [2, 1]}, "due"),
        ({"due": [3, 4, 5], "settings": {"late_cost": 2}}, "charge"),
        ({"due": [9, 9, 9], "settings": {"on_time": True}}, "settings"),
        ({"settings": {"objective": "makespan,flowtime"}}, "settings"),
    ],
)
def test_the_default_goal_is_the_librarys(server, data, aim):
    plant = {"times": [[5, 2], [1, 4], [3, 3]], "factories": 2, **data}
    server.load("plant.json", json.dumps(plant).encode())
    server.give({"kind": "breakdown", "start": "90", "end": "99"})
    assert server.json("state")["data"]["plant"]["goal"]["aim"] == aim
    made = json.loads(server.save("plan.json").read_text())
    expected = dfsp.solve(dfsp.Instance(**plant))
    assert (made["objective"], made["value"]) == (expected.objective, expected.value)
