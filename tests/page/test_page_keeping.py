"""What the planner gave belongs to the plant, goes by names, and stays until it is removed."""

import numpy as np
import pytest

import dfsp
from dfsp.core.selection import only_jobs
from dfsp.io import options
from dfsp.io.formats import json_format
from dfsp.page import snapshots
from dfsp.page.terms import SETTINGS
from served import (
    BREAKDOWN,
    CHEAPEST,
    RUSH,
    TARIFF,
    TILES,
    TUESDAY,
    ZONES,
    correction,
    given_in,
    lines_of,
    rush,
    setting,
)

WEEK_10 = b"""Order;Saw (min);Drill (min);Wanted
A-101;30;20;03/03/2026
A-102;15;25;04/03/2026
A-103;40;10;05/03/2026
"""
WEEK_11 = b"""Order;Saw (min);Drill (min);Wanted
A-201;31;21;10/03/2026
A-202;16;26;11/03/2026
A-203;41;11;12/03/2026
"""


def load_plant(server, plant, name="plant.json"):
    server.upload(name, json_format.write(plant).encode())
    return server.json("stop", "")


def without(plant, *orders):
    return only_jobs(plant, [at for at, name in enumerate(plant.job_names) if name not in orders])


def test_every_option_that_an_answer_may_carry_is_a_setting():
    assert {flag.removeprefix("--") for flag in options._AS_TYPED} <= set(SETTINGS)


@pytest.mark.parametrize("features", ["", "all", "setups,sites,shifts,breaks,tariffs,standby"])
def test_a_rush_order_copies_another_and_then_depends_on_it_no_more(server, features):
    plant = dfsp.generate(4, 3, 2, features=features or ())
    model = plant.job_names[1]
    load_plant(server, plant)
    server.give(rush("New", like=model, size="2", release="5"))
    changed = server.today()
    assert np.array_equal(changed.times[..., :4, :], plant.times, equal_nan=True)
    assert np.array_equal(changed.times[..., 4, :], 2 * plant.times[..., 1, :], equal_nan=True)
    assert (changed.due[4], changed.release[4]) == (70, 5)
    for datum in ("weights", "power", "standby_power", "prices"):
        assert getattr(changed, datum) == getattr(plant, datum)
    if plant.setups is not None:
        rows = [(own.families or range(5))[job] for own, job in ((changed, 4), (plant, 1))]
        assert np.array_equal(changed.setups[:, rows[0], :2], plant.setups[:, rows[1], :2])

    stored = snapshots.of_instance(changed)
    solved = dfsp.solve(changed, "neh")
    assert snapshots.restored(stored, snapshots.of_result(solved)).instance == changed

    load_plant(server, without(plant, model), "next.json")
    assert server.today() == without(changed, model)
    load_plant(server, plant)
    server.give({"kind": "change", "order": model, "times": [[plant.machine_names[0], "99"]]})
    assert np.array_equal(server.today().times[..., 4, :], changed.times[..., 4, :], equal_nan=True)
    assert np.nanmin(server.today().times[..., 1, 0]) == 99
    server.remove("change", model)
    server.remove("rush order", "New")
    assert server.today() == plant


@pytest.mark.parametrize("features", ["", "sites,families,job-costs"])
def test_a_rush_order_can_have_its_own_times_and_family(server, features):
    plant = dfsp.generate(6, 3, 2, features=features or ())
    load_plant(server, plant)
    times = list(zip(plant.machine_names, ("1,5", "0", "7"), strict=True))
    assert f"time on {times[2][0]}" in server.refusal("give", things=[rush("New", times=times[:2])])
    assert "no machine" in server.refusal("give", things=[rush("New", times=[["Lathe", "1"]])])
    if family := (plant.family_names or [""])[-1]:
        assert "its family" in server.refusal("give", things=[rush("New", times=times)])
    server.give(rush("New", times=times, family=family))
    changed = server.today()
    assert (changed.times[..., 6, :] == [1.5, 0, 7]).all()
    assert not family or changed.family_names[changed.families[6]] == family


def test_typed_times_replace_those_of_the_order_that_it_is_like(server):
    server.do("example")
    server.give(rush("New", like="slab BLACK", size="2", times=[["Kiln", "1:30"]]))
    times = server.today().times
    expected = 2 * times[:, 6]
    expected[:, 3] = 1.5 + 0 * expected[:, 3]  # a site that cannot make that order still cannot
    assert np.array_equal(times[:, 8], expected, equal_nan=True)


def test_settings_and_events_outlast_a_new_name_a_correction_and_a_kept_plan(server):
    text = b"Order,Cut,Weld,Paint\nDoor,5,2,1\nRoof,1,4,1\nSeat,3,3,2\n"
    server.load("monday.csv", text)
    server.give(setting("unit", "hours"), setting("start-date", "2026-03-02 06:00"))
    server.give(setting("no-idle", "Weld"))
    server.do("solve", goal=CHEAPEST)
    server.do("keep", name="Monday")
    breakdown = BREAKDOWN | {"site": "", "machine": "Cut"}
    given = given_in(server.give(breakdown, rush("Hood", like="Door")))
    before = server.today()

    assert given_in(server.load("tuesday.csv", text.replace(b"3,3", b"3,4"))) == given
    tuesday = server.today()
    assert (tuesday.start_date, tuesday.breaks) == (before.start_date, before.breaks)
    assert tuesday.no_idle == (False, True, False)
    state = server.give(correction("Paint", "ignore"))
    assert given_in(state)["Rush order Hood, due 70"] == "there is no machine Paint now"
    assert given_in(server.remove("correction", "", "Paint")) == given
    state = server.do("reopen", name="Monday")
    assert (given_in(state), state["data"]["file"]) == (given, "tuesday.csv")
    assert "the rush order Hood" in state["plan"]["outdated"]


def test_what_the_workbook_has_by_now_is_shown_and_has_no_second_effect(server):
    server.do("example")
    server.give(RUSH)
    state = server.load("tuesday.xlsx", server.save("changed.xlsx").read_bytes())
    assert list(given_in(state).values()) == ["the workbook has an order of that name"]
    assert server.today().n_jobs == 9


def test_another_plants_workbook_sets_the_work_aside_until_the_first_is_back(server):
    server.do("example")
    server.give(RUSH, BREAKDOWN)
    before = server.do("solve", goal=CHEAPEST, replanning=TUESDAY)
    said = server.upload("other.csv", b"Job,Cut,Weld\nDoor,5,2\nRoof,1,4\n")["said"]
    assert "Your work on tiles.xlsx is kept" in said
    other = server.settled()
    assert (lines_of(other["plan"]), given_in(other)) == ({"1": ["Roof", "Door"]}, {})
    back = server.load("again.xlsx", TILES.read_bytes())
    assert (given_in(back), back["plan"]["cost"]) == (given_in(before), before["plan"]["cost"])
    assert (back["plan"]["outdated"], back["data"]["other_plants"]) == ([], [])


def test_prices_outlast_a_refused_workbook(server):
    server.do("example")
    server.load("prices.csv", TARIFF, "prices", site="Hilltop")
    tariffs = server.today().tariffs
    refused = server.load("tuesday.xlsx", TILES.read_bytes()[:900])["data"]
    assert refused["refusal"]
    assert refused["sites"] == ["Riverside", "Hilltop", "Harbour"]
    server.load("mended.xlsx", TILES.with_stem("tiles-tuesday").read_bytes())
    assert server.today().tariffs == tariffs


def test_corrections_add_up_go_by_name_and_the_start_is_asked_again(server):
    server.load("export.csv", WEEK_10)
    server.give(setting("start-date", "2026-03-02 06:00"), correction("Wanted", "due"))
    rows = server.answer("The day comes first")["data"]["tables"][0]["rows"]
    server.give(correction(rows[1]["heading"], "ignore"), correction("row 4", "ignore"))
    server.give(rush("Extra", like="A-101", due="2026-03-03 12:00"))
    assert server.today().job_names == ("A-101", "Extra")
    assert server.today().due[0] == (18 + 24) * 60

    state = server.load("export.csv", WEEK_11)
    assert given_in(state)["A-102: left out"] == "this workbook has nothing of that name"
    assert given_in(state)["row 4: left out"] == "it counts the rows of an earlier workbook"
    assert (state["undo"], len(state["data"]["questions"])) == ("Load export.csv", 2)
    assert "answer the questions" in server.refusal("solve", goal=CHEAPEST)
    server.answer("Mon 9 Mar 06:00")
    assert server.answer("No, remove it")["data"]["questions"] == []
    assert server.today().job_names == ("A-201", "A-202", "A-203")
    assert server.today().due[0] == (18 + 24) * 60


def test_prices_that_miss_the_start_are_named_and_can_be_removed(server):
    server.do("example")
    prices = b"From,To,Price per kWh\n2026-03-02 00:00,2026-03-08 00:00,0.2\n"
    assert server.load("march.csv", prices, "prices")["data"]["plant"]
    (remedy,) = server.give(setting("start-date", "2026-03-01 06:00"))["data"]["remedies"]
    assert remedy["text"] == "Remove “march.csv, for all sites”"
    assert server.do(remedy["step"], **remedy["details"])["data"]["plant"]


def test_a_unit_stays_with_its_price_file(server):
    prices = b"From,To,Price\n08:00,20:00,30\n20:00,08:00,5\n"
    server.do("example")
    server.load("a.csv", prices, "prices")
    server.answer("cents per kWh")
    assert server.today().tariffs[0][0]["price"] == 0.3
    other = prices.replace(b"30", b"300")
    assert server.load("b.csv", other, "prices", site="Harbour")["data"]["plant"] is None
    server.remove("prices", "Harbour")
    state = server.upload("b.csv", other, "prices")
    assert "does not pass to this one" in state["said"]
    assert (state["data"]["plant"], list(given_in(state))) == (None, ["b.csv, for all sites"])


@pytest.mark.parametrize("first", ["Hilltop", ""])
def test_each_site_has_its_own_column_of_prices(server, first):
    server.do("example")
    server.load("all.csv", TARIFF, "prices")
    for site, column in ((first, 0), ("Harbour", 1)):
        data = server.load("zones.csv", ZONES, "prices", site=site)["data"]
        assert data["plant"] is None
        (own,) = [one for one in data["given"] if one["key"] == ["prices", site]]
        server.give(own["thing"] | {"column": own["columns"][column]})
    assert [tariff[0]["price"] for tariff in server.today().tariffs[1:]] == [0.3, 0.1]
    server.load("next.csv", ZONES.replace(b"0.1", b"0.2"), "prices", site="Harbour")
    assert server.today().tariffs[2][0]["price"] == 0.2


def test_freeing_an_order_leaves_its_pin_to_the_site(server):
    order = lines_of(server.do("example")["plan"])["Hilltop"][0]
    for how in ("pin", "pin", "fix", "free"):
        state = server.do("pin", order=order, how=how)
    assert (given_in(state), state["plan"]["outdated"]) == (
        {f"{order} is pinned to Hilltop": None},
        [],
    )
    assert server.today().pinned == {order: "Hilltop"}
    assert [server.do("undo")["undo"] for _ in range(3)] == [
        f"Fix {order}",
        f"Pin {order}",
        "Solve",
    ]


def test_a_hold_that_is_emptied_is_released(server):
    def held(plan):
        return sum(job["settled"] for panel in plan["chart"]["panels"] for job in panel["jobs"])

    server.do("example")
    early = {"now": "2026-03-02 07:00"}
    assert held(server.do("solve", goal=CHEAPEST, replanning=early | {"freeze": "99"})["plan"]) == 8
    assert held(server.do("solve", goal=CHEAPEST, replanning=early)["plan"]) < 8


def test_the_goal_that_was_chosen_outlasts_the_week(server):
    server.load("a.csv", b"Order,Cut,Weld,Due\nDoor,5,2,6\nRoof,1,4,9\n")
    server.do("solve", goal={"aim": "charge", "late_cost": "7"})
    state = server.load("b.csv", b"Order,Cut,Weld,Due\nSeat,5,2,6\nHood,1,4,9\n")
    assert (state["undo"], state["plan"]["goal"]["late_cost"]) == ("Solve", "7")
