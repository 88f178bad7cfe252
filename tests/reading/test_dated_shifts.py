"""Shifts with first and last dates, and pauses among the shifts."""

import json
import random
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import dfsp
from sheets import workbook

START = datetime(2026, 3, 2)  # a Monday
EARLY = ["Mon-Fri", time(6), time(14)]
HEADER = ["Days", "From", "To"]
USUAL = {day: [(6, 14)] for day in range(5)}


def open_hours(instance, days, machine=0):
    """Return the whole hours in which a machine is open, by day."""
    rota = instance.plant.hours.rotas.distinct[instance.plant.hours.rotas.numbers[0, machine]]
    hour = int(1 / instance.time_unit)
    hours = rota.hours(instance.time_unit, 24 * days * hour)
    is_open = [
        h for h in range(24 * days) if hours.open_time((h + 1) * hour) > hours.open_time(h * hour)
    ]
    return {divmod(h, 24) for h in is_open}


def as_hours(by_day):
    return {(day, h) for day, spans in by_day.items() for span in spans for h in range(*span)}


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Overtime": [["Date", "From", "To"], [date(2026, 3, 7), 8, 12]]}, {5: [(8, 12)]}),
        ({"Overtime": [["Date", "From", "To"], [date(2026, 3, 3), 13, 18]]}, {1: [(6, 18)]}),
        ({"Holidays": [["Date", "Type"], [date(2026, 3, 7), "Working day"]]}, {5: [(6, 14)]}),
        (
            {
                "Calendar": [
                    ["Date", "Working"],
                    [date(2026, 3, 3), "no"],
                    [date(2026, 3, 8), "yes"],
                ]
            },
            {1: [], 6: [(6, 14)]},
        ),
        (
            {
                "Exceptions": [
                    ["Date", "Type", "From", "To"],
                    ["2026-03-06", "Short day", "6:00", "10:00"],
                ]
            },
            {4: [(6, 10)]},
        ),
        (
            {"Shifts": [[*HEADER, "Valid from"], EARLY, ["Mon-Fri", 7, 13, date(2026, 3, 5)]]},
            {3: [(7, 13)], 4: [(7, 13)]},
        ),
        (
            {"Pauses": [HEADER, ["Mon, Tue", time(10), time(11)]]},
            {0: [(6, 10), (11, 14)], 1: [(6, 10), (11, 14)]},
        ),
        (
            {
                "Shifts": [
                    ["Name", *HEADER],
                    ["Early", *EARLY],
                    ["Night", "Mon", 22, 6],
                    ["Lunch", "Mon", "2:00", "3:00"],
                ]
            },
            {0: [(6, 14), (22, 24)], 1: [(0, 2), (3, 14)]},
        ),
    ],
)
def test_as_people_write_them(read, sheets, expected):
    content = workbook(
        **{"Times": [["Job", "Cut (h)"], ["A", 1]], "Shifts": [HEADER, EARLY]} | sheets
    )
    assert open_hours(read(content, start_date=START), 7) == as_hours(USUAL | expected)


def test_machines_choose_their_pattern(read):
    content = workbook(
        Times=[["Job", "Cut (h)", "Kiln (h)"], ["A", 1, 1]],
        Machines=[["Machine", "Shift pattern"], ["Cut", "One"], ["Kiln", "Two"]],
        Shifts=[["Pattern", *HEADER], ["One", *EARLY], ["Two", "Mon-Fri", 6, 22]],
    )
    instance = read(content, start_date=START)
    assert [len(open_hours(instance, 7, machine)) for machine in (0, 1)] == [40, 80]


def test_the_last_week_is_repeated_where_every_shift_ends():
    shifts = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00", "last_date": "2026-03-08"}]
    instance = dfsp.Instance([[81]], start_date=START, unit="hours", shifts=shifts)
    assert dfsp.solve(instance, "neh").value == 14 * 24 + 7


@pytest.mark.parametrize("seed", range(40))
def test_the_hours_agree_with_the_rule_day_by_day(seed):
    r = random.Random(seed)
    rows = [(range(5), 6, 8, None, None)]
    for length in r.sample(range(12), 3):
        first = r.randint(-3, 14)
        rows.append(
            (r.sample(range(7), 4), r.randint(0, 23), r.randint(1, 12), first, first + length)
        )
    expected = set()
    for day in range(-1, 42):
        worked = []
        for days, begin, long, first, last in sorted(
            rows, key=lambda s: -99 if s[3] is None else s[3] - s[4]
        ):
            if day % 7 in days and (first is None or first <= day <= last):
                own = set(range(24 * day + begin, 24 * day + begin + long))
                worked = [own] if any(own & other for other in worked) else [*worked, own]
        expected |= {divmod(h, 24) for own in worked for h in own if 0 <= h < 24 * 42}
    shifts = [
        {
            "days": [f"{START + timedelta(day):%a}" for day in days],
            "from": f"{begin}:00",
            "to": f"{(begin + long) % 24}:00",
            "first_date": None if first is None else START + timedelta(first),
            "last_date": None if last is None else START + timedelta(last),
        }
        for days, begin, long, first, last in rows
    ]
    instance = dfsp.Instance([[1]], start_date=START, unit="hours", shifts=shifts)
    assert open_hours(instance, 42) == expected


def test_our_files_keep_the_dates(tmp_path):
    summer = {"from": "07:00", "to": "13:00", "first_date": "2026-06-01", "last_date": "2026-08-31"}
    shifts = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}, {"days": "Mon-Fri", **summer}]
    instance = dfsp.Instance([[1]], start_date=START, unit="hours", shifts=shifts)
    for name in ("plant.json", "plant.xlsx"):
        dfsp.write(instance, tmp_path / name)
        assert dfsp.read(tmp_path / name).shifts == shifts
    assert json.loads((tmp_path / "plant.json").read_text())["format"] == 4
    openpyxl.load_workbook(tmp_path / "plant.xlsx").save(tmp_path / "plant.xlsx")
    assert dfsp.read(tmp_path / "plant.xlsx").shifts == shifts
