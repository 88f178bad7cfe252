"""Work that an earlier release stored opens whole, and a damaged store gets a clear error."""

import gzip
import sqlite3
from contextlib import closing

import pytest

from dfsp.core.errors import InputError
from dfsp.page.store import Store
from dfsp.page.views.state import whole_state
from dfsp.page.workspace import Workspace
from served import Server, given_in, lines_of
from support import ROOT

STORED = ROOT / "tests" / "stored"
WEEK = gzip.decompress((STORED / "page-1-week.sqlite.gz").read_bytes())
# What the release showed after each step, from the last to the first.
SHOWN = [
    *["14,282.13"] * 2,
    "14,271.73",
    *["12,838.70"] * 6,
    *["7,330.80"] * 6,
    *["12,327.00"] * 3,
    *[None, "11.00", "11.00", None],
    *["495.00"] * 5,
    *[None] * 6,
]


@pytest.fixture
def store(tmp_path):
    (tmp_path / "data").mkdir()
    return tmp_path / "data" / "page.sqlite"


def test_a_small_store_of_format_1_opens(store, tmp_path):
    with closing(sqlite3.connect(store)) as database:
        database.executescript((STORED / "page-1.sql").read_text())
    server = Server(tmp_path)
    try:
        state = server.json("state")
        assert (state["kept"], state["undo"], state["plan"]["now"]) == (["First"], "Replan", "2")
        assert "Rush" in lines_of(state["plan"])["1"]
    finally:
        server.end()


def test_a_week_in_format_1_opens_whole(store, tmp_path):
    store.write_bytes(WEEK)
    Server(tmp_path).end()
    server = Server(tmp_path)
    try:
        state = server.json("state")
        assert state["kept"] == ["Export", "Dated", "Monday", "Short prices", "Tuesday"]
        assert (state["redo"], state["plan"]["outdated"]) == ("Remove a breakdown", [])
        assert "from 12,838.70 to 14,282.13" in state["plan"]["changes"]["cost"]
        given = given_in(state)
        assert not any(given.values())
        assert set(given) >= {
            "zones.csv, for Hilltop",
            "zones.csv, Price South: cents per kWh",
            "Rush order Villa white, due Wed 4 Mar 17:00",
            "Rush order Sample, not before Tue 3 Mar 08:00, priority 3",
            "Glaze down at Hilltop, Tue 3 Mar 06:00 to Tue 3 Mar 20:00",
            "Plaza sand is pinned to Hilltop",
            "Fixed first at Hilltop: Metro white",
        }
        assert not any("like" in one["thing"] for one in state["data"]["given"])
        again = server.do("solve", goal=state["plan"]["goal"] | {"seconds": 0.2})
        assert (again["failure"], again["plan"]["now"]) == (None, "Tue 3 Mar 06:00")
        for shown in SHOWN:
            state = server.json("do/undo", "")
            assert state["failure"] is None
            plan = state["plan"]
            assert (plan and plan["cost"]) == shown or shown in " ".join(plan["notes"])
        assert server.json("do/undo", "")["undo"] is None
    finally:
        server.end()


def test_a_plan_of_a_file_that_is_now_read_otherwise_keeps_its_timetable(store, tmp_path):
    store.write_bytes(gzip.decompress((STORED / "page-1-misread.sqlite.gz").read_bytes()))
    server = Server(tmp_path)
    try:
        state = server.json("state")
        plan = state["plan"]
        assert (plan["cost"], plan["late"]) == ("12.00", 2)
        assert lines_of(plan) == {"1": ["Roof", "Door", "Seat"]}  # Roof is marked as completed
        assert "reads this plan's workbook otherwise" in plan["notes"][0]
        assert plan["outdated"]
        assert state["data"]["plant"]["goal"]["aim"] == "due"
        again = server.do("solve", goal={"aim": "due"})["plan"]
        assert lines_of(again) == {"1": ["Door", "Seat"]}
    finally:
        server.end()


def test_damage_to_any_page_is_named_or_does_no_harm(store, monkeypatch):
    monkeypatch.setenv("DFSP_DATA_DIR", str(store.parent))
    store.write_bytes(WEEK)
    Store(1).close()
    whole = store.read_bytes()
    named = 0
    for page in range(0, len(whole), 3 * 4096):
        for begin in (page, page + 2000):  # with its header, and within its content alone
            damaged = whole[:begin] + b"\xff" * 300 + whole[begin + 300 :]
            store.write_bytes(damaged)
            try:
                with closing(Workspace(Store(1))) as workspace:
                    state = whole_state(workspace)
                refusal = state["data"]["refusal"]
                message = state["failure"] or (refusal and refusal["text"])
                assert message or state["plan"]["cost"] == "14,282.13"
            except InputError as error:
                message = str(error)
            assert not message or (message.startswith(f"{store}: cannot") and "move it" in message)
            assert store.read_bytes() == damaged
            named += bool(message)
    assert named > 10
