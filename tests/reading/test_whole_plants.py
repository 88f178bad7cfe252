"""Plants as people keep them: orders and products, sites, matrices, priorities and dates."""

import json
import shlex
from datetime import datetime, time
from pathlib import Path

import numpy as np
import pytest

import dfsp
from sheets import answered, questions, text, with_column, workbook
from support import SHARED, needs_shared

CALENDAR = {"start_date": "2026-03-02 06:00", "unit": "hours"}
TIMES = [["Job", "Cut", "Paint"], ["Lid", 4, 3], ["Hub", 2, 5], ["Rod", 6, 1]]
COLOURS = [["Job", "Colour"], ["Lid", "Red"], ["Hub", "Blue"], ["Rod", "Grey"]]
SITES = [["Factory", "Cost"], ["North", 2], ["South", 3]]
NAMES = ["Red", "Blue", "Grey"]
MATRIX = [[0, 1, 2], [6, 0, 5], [4, 3, 0]]
FORWARD = [[name, *row] for name, row in zip(NAMES, MATRIX, strict=True)]
BACKWARD = [[name, *row] for name, row in zip(NAMES, np.transpose(MATRIX).tolist(), strict=True)]
NONE = [[0] * 3] * 3


def between_jobs(setups, families):
    families = list(families or range(len(setups[0])))
    return np.array(setups)[:, families][:, :, families].tolist()


@pytest.mark.parametrize(
    ("title", "rows", "setups"),
    [
        ("Changeover Paint", [["To \\ From", *NAMES], *BACKWARD], [NONE, MATRIX]),
        ("Rüsten Paint", [["Nach ↓ / Von →", *NAMES], *BACKWARD], [NONE, MATRIX]),
        (
            "Setups",
            [["Colour", "Paint"], ["Red", 1], ["Blue", 2], ["Grey", 3]],
            [NONE, [[0, 2, 3], [1, 0, 3], [1, 2, 0]]],
        ),
        (
            "Setups",
            [
                ["The same in both directions"],
                [None, *NAMES],
                ["Red", 0, 1, 2],
                ["Blue", None, 0, 5],
                ["Grey", None, None, 0],
            ],
            [[[0, 1, 2], [1, 0, 5], [2, 5, 0]]] * 2,
        ),
        (
            "Setups",
            [["From/To", *NAMES], *FORWARD, [], ["For Paint only. Cut needs no changeover."]],
            [NONE, MATRIX],
        ),
        ("Setups", [[None, "Previous"], ["Next", *NAMES], *BACKWARD], [MATRIX, MATRIX]),
        (
            "Setups",
            [["Colour", *NAMES], *BACKWARD, [], ["Columns are the previous colour"]],
            [MATRIX, MATRIX],
        ),
        (
            "Setups",
            [
                ["Cut"],
                [None, None, *NAMES],
                ["To", *BACKWARD[0]],
                *([None, *r] for r in BACKWARD[1:]),
            ],
            [MATRIX, NONE],
        ),
        (
            "Setups",
            [["Cut"], ["From/To", *NAMES], *BACKWARD, ["Paint"], ["From/To", *NAMES], *FORWARD],
            [np.transpose(MATRIX).tolist(), MATRIX],
        ),
        (
            "Setups",
            [
                ["Cut", *NAMES, None, "Paint", *NAMES],
                *([*one, None, *other] for one, other in zip(BACKWARD, FORWARD, strict=True)),
            ],
            [np.transpose(MATRIX).tolist(), MATRIX],
        ),
        (
            "Setups",
            [["From", "To", "Cut", "Paint"], ["Red", "Blue", 1, 2], ["Grey", "*", None, 3]],
            [[[0, 1, 0], *NONE[1:]], [[0, 2, 0], [0, 0, 0], [3, 3, 0]]],
        ),
        (
            "Setups",
            [
                ["Machine", "From", "To", "Time"],
                ["all", "any", "any", 1],
                ["Paint", "any", "Red", 7],
                ["Paint", "Blue", "Red", 9],
                ["Paint", "any", "same", 0.5],
            ],
            [[[0, 1, 1], [1, 0, 1], [1, 1, 0]], [[0.5, 1, 1], [9, 0.5, 1], [7, 1, 0.5]]],
        ),
        (
            "Setups",
            [
                ["Site", "From \\ To", *NAMES],
                *([s, *r] for s in ("North", "South") for r in FORWARD),
            ],
            [MATRIX, MATRIX],
        ),
    ],
)
def test_setups_as_people_write_them(read, title, rows, setups):
    content = workbook(Times=TIMES, Jobs=COLOURS, Factories=SITES, **{title: rows})
    instance = answered(read, content, "of all") if setups[0] == setups[1] else read(content)
    assert between_jobs(instance.setups, instance.families) == setups


@pytest.mark.parametrize(
    ("title", "rows", "cause"),
    [
        ("Setups North", [["From \\ To", *NAMES], *FORWARD], "differ by factory"),
        ("Setups not Cut", [["From \\ To", *NAMES], *FORWARD], "not plainly which"),
        ("Setups", [["From", "To", "Time"], ["Red", "any", 1], ["any", "Blue", 2]], "two times"),
        ("Machines", [["Machine", "Count"], ["Cut", 1], ["Paint", 2]], "parallel machines"),
        ("Machines", [["Machine", "Power"], ["Cut", 1], ["Cut", 1]], "parallel machines"),
    ],
)
def test_what_an_instance_cannot_hold_is_refused(read, title, rows, cause):
    with pytest.raises(dfsp.InputError, match=cause):
        read(workbook(Times=TIMES, Jobs=COLOURS, Factories=SITES, **{title: rows}))


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("Energy prices", [["Peak", 0.2], ["Off-peak", 0.1]]),
        ("Material costs", [["Steel", 20], ["Zinc", 3]]),
        ("Changeover costs", [["From \\ To", *NAMES], *FORWARD]),
        ("Distances", [["From \\ To", "North", "South"], ["North", 0, 80], ["South", 80, 0]]),
        ("Completed orders", [["Order", "Product", "Qty"], [1, "Lid", 5], [2, "Lid", 7]]),
        ("Stock", [["Warehouse", "Pallets"], ["East", 40]]),
    ],
)
def test_a_sheet_is_not_taken_for_what_it_is_not(read, caplog, title, rows):
    content = workbook(Times=TIMES, **{title: rows})
    if title in ("Completed orders", "Stock", "Distances"):
        read(content)
        assert f"ignored sheets: {title!r}" in caplog.text
    else:
        assert [question.where for question in questions(read, content)] == [f"sheet {title!r}"]
    assert answered(read, content) == dfsp.Instance([r[1:] for r in TIMES[1:]])


def test_orders_beside_products(read):
    instance = read(
        workbook(
            Orders=[
                ["Order no.", "Article", "Qty", "Due", "Shipping to North"],
                [7001, "Hub", 200, 30, 5],
                [7002, "lid", 50, 20],
                [7003, "Hub", 100],
            ],
            Routings=[["Minutes per 100 pieces"], ["Article", *TIMES[0][1:]], *TIMES[1:]],
            Factories=SITES,
            Setups=[["Machine", "From", "To", "Setup"], ["all", "Hub", "Lid", 2]],
        )
    )
    assert (instance.job_names, instance.due) == (("7001", "7002", "7003"), (30, 20, None))
    assert instance.times.tolist() == [[4, 10], [2, 1.5], [2, 5]]
    assert between_jobs(instance.setups, instance.families)[0] == [[0, 2, 0], [0] * 3, [0, 2, 0]]
    assert instance.job_costs.tolist() == [[5, 0], [0, 0], [0, 0]]


def test_a_sheet_for_each_site(read, caplog):
    south = [["Job", "Paint", "Cut"], ["Rod", 2, 7], ["Lid", 4, 5]]
    expected = [[[4, 3], [2, 5], [6, 1]], [[5, 4], None, [7, 2]]]
    assert read(workbook(South=south, North=TIMES, Sites=SITES)).n_jobs == 3
    assert read(workbook(North=TIMES, South=south, Sites=SITES)) == dfsp.Instance(expected, [2, 3])
    assert "'South' has no times for 'Hub'" in caplog.text
    with pytest.raises(dfsp.InputError, match="--as 'North=factory'"):
        read(workbook(North=TIMES, South=south))
    roles = {"North": "factory", "South": "factory"}
    assert read(workbook(North=TIMES, South=south), roles=roles) == dfsp.Instance(expected)


@pytest.mark.parametrize(
    ("heading", "cells", "priorities"),
    [
        ("Priority", ["1 - High", "low", "Medium", "Urgent"], (3, 1, 2, 4)),
        ("Priorität", ["hoch", "niedrig", "", "normal"], (3, 1, 1, 2)),
        ("Rush", [0, 1, 0, 0], (1, 2, 1, 1)),
        ("Rush", ["", 1, "", ""], (1, 2, 1, 1)),
        ("Urgent", ["no", "yes", "", "x"], (1, 2, 1, 2)),
    ],
)
def test_no_priority_makes_lateness_free(read, heading, cells, priorities):
    rows = with_column(heading, cells, at=4)
    rows = [[*row, due] for row, due in zip(rows, ["Due", 30, 30, 30, 30], strict=True)]
    assert read(text(rows)).priorities == priorities


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        ("Tue 03 Mar 2026 17:00", 35),
        ("martes, 3 de marzo de 2026 17:00", 35),
        ("3. März 2026 um 17 Uhr", 35),
        ("March 3rd, 2026 5pm", 35),
        ("2026年3月3日", 42),
        ("3月4日", 66),
        ("2026-03-03 00:00:00.000", 42),
        ("3 marca 2026", 42),
        ("03.03. 17:00", 35),
        ("2026-03-03T17:00:00Z", 35),
        ("3 Mar 2026 17:00 CET", 34),
        ("3 Mar 2026 17.00", 35),
        ("03.03.2026 17.00", 35),
        ("Tue Mar 3 17:00:00 2026", 35),
        ("3 March 2026 noon", 30),
        ("03.03", 42),
        (20260303, 42),
        (1772557200, 35),
    ],
)
def test_dates_in_any_spelling(read, cell, due):
    content = text(with_column("Due", [cell] * 4, at=4), ";")
    assert read(content, **CALENDAR, timezone="UTC").due == (due,) * 4


def test_a_date_and_its_time_in_two_cells(read):
    content = workbook(
        Times=TIMES,
        Jobs=[
            ["Job", "Due date", "Time"],
            ["Lid", datetime(2026, 3, 3), time(17)],
            ["Hub", "3.3.26"],
        ],
        Settings=[["Start date", "2 March 2026"], ["Start time", time(6)], ["Time unit", "h"]],
    )
    assert read(content).due == (35, 42, None)
    assert read(content, start_date="02.03.2026 12:00").due == (29, 36, None)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_midnight_that_we_wrote_keeps_its_meaning(tmp_path, suffix):
    instance = dfsp.Instance([[1], [2]], due=[18, 42], **CALENDAR)
    dfsp.write(instance, tmp_path / f"plant.{suffix}")
    assert dfsp.read(tmp_path / f"plant.{suffix}").due == (18, 42)


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_spreadsheets(read, suffix):
    content = (Path(__file__).parent / f"plant.{suffix}").read_bytes()
    assert read(content) == dfsp.Instance(
        [[4, 3], [2, 5], [6, 1]],
        [2, 3],
        no_idle=[False, False],
        due=[35, 42, None],
        setups=[NONE, MATRIX],
        families=[0, 1, 2],
    )
    with pytest.raises(dfsp.InputError, match="damaged"):
        read(content[:700])


ANSWERS = {"s29_cost_matrix.xlsx": "=ignore", "d06_iso_z.csv": "UTC", "s33_es.xlsx": "=priority'"}


def _shared_rows():
    path = SHARED / "files/plants/expected.json"
    return json.loads(path.read_text(encoding="utf-8")).items() if path.exists() else []


@needs_shared
@pytest.mark.parametrize(("name", "row"), _shared_rows())
def test_the_shared_plants(caplog, name, row):
    words = shlex.split(row["options"])
    options = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
    try:
        instance = dfsp.read(SHARED / "files/plants" / name, **options)
    except dfsp.InputError:
        if name in ANSWERS:
            instance = answered(dfsp.read, SHARED / "files/plants" / name, ANSWERS[name], **options)
        elif "refuse" in row["outcome"]:
            return
        else:
            raise
    reading = dict(row["reading"] or {})
    assert reading or "lateness is free" in caplog.text
    if setups := reading.pop("setups", None):
        names = reading.pop("family_names", [])
        families = [names.index(family) for family in reading.pop("families", [])]
        assert between_jobs(instance.setups, instance.families) == between_jobs(setups, families)
    assert reading.pop("unit", instance.unit) == instance.unit
    for key, expected in reading.items():
        found = np.array(getattr(instance, key), dtype=float)
        assert np.allclose(found, np.array(expected, dtype=float), atol=1e-4, equal_nan=True), key


def test_a_deadline_may_be_a_date(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(text(TIMES))
    calendar = "--start-date", "2026-03-02 06:00", "--unit", "hours"

    def check(deadline, *options, code=0):
        return cli("check", "plan.csv", "2 1 3", "--deadline", deadline, *options, code=code)

    check("2 March 2026 19:00", *calendar)
    check("2026-03-02 18:59", *calendar, code=1)
    assert "end of that day" in check("02.03.2026", *calendar).stderr
    assert "before the start" in check("2026-02-02 18:00", *calendar, code=2).stderr
    assert "--start-date" in check("2026-03-02 18:00", code=2).stderr
    instance = dfsp.read(tmp_path / "plan.csv", **CALENDAR)
    assert dfsp.solve(instance, "neh", deadline=datetime(2026, 3, 3, 6)).deadline == 24
