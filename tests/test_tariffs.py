"""Tariffs and standby power as data: their shapes, their steps, and how they are stored."""

import json
import pickle
import random
from bisect import bisect_right
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

import dfsp
from dfsp.core.dates import SECONDS_IN

MONDAY = {"start_date": "2026-03-02 06:00", "unit": "hours"}
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
PEAK = {"period": "Peak", "days": "Mon-Fri", "from": "08:00", "to": "22:00", "price": 0.2}
WEEKLY = [PEAK, {"period": "Low", "price": -0.01}, {"period": "Low", "holidays": "3 Mar"}]


def plant(*tariffs, **keywords):
    return dfsp.Instance([[4, 2], [2, 6]], **{"power": [10, 40], "tariffs": tariffs} | keywords)


def steps(instance, until=0, factory=0):
    """Return each step's time and price."""
    tick = instance.time_unit
    found = instance.plant.tariffs[factory].steps(tick, until // tick)
    pairs = zip(found.begins.tolist(), found.prices.tolist(), strict=True)
    return [(begin * tick, float(price * found.unit)) for begin, price in pairs]


def random_weekly(rng, start):
    """Each row lies within the one before, so the last that holds is the one that counts."""
    months, days = list(range(1, 13)), list(range(7))
    first, long, rows = rng.randrange(48), 48, []
    for number in range(rng.randint(1, 5)):
        edges = [30 * half % 1440 for half in (first, first + long)]
        hours = [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in edges]
        when = {"months": months, "days": [DAYS[day] for day in days]}
        rows.append({**when, "from": hours[0], "to": hours[1], "period": f"P{number}"})
        rows[-1]["price"] = rng.randint(-50, 300) / 1000
        first, long = first + (cut := rng.randint(1, 5)), long - cut - rng.randint(0, 5)
        months, days = (rng.sample(some, len(some) - rng.randint(0, 1)) for some in (months, days))
    once, yearly = (start.date() + timedelta(rng.randrange(9)) for _ in range(2))
    return [*rows, {"holidays": [once, f"{yearly.day} {yearly:%b}"], "period": "P0"}]


def period_on_the_clock(rows, shown):
    *weekly, holidays = rows
    if {shown.date(), f"{shown.day} {shown:%b}"} & set(holidays["holidays"]):
        return weekly[0]
    for row in reversed(weekly):
        begins, now, ends = row["from"], f"{shown:%H:%M}", row["to"]
        in_hours = begins <= now < ends if begins < ends else now >= begins or now < ends
        if in_hours and shown.month in row["months"] and DAYS[shown.weekday()] in row["days"]:
            return row
    raise AssertionError


def random_plant(seed):
    rng = random.Random(seed)
    zone, day = rng.choice(
        [
            (None, date(2026, 12, 28)),
            ("Europe/Madrid", date(2026, 3, 29)),
            ("Europe/Madrid", date(2026, 10, 25)),
            ("America/Santiago", date(2026, 4, 5)),  # at midnight, back into the day before
            ("America/Santiago", date(2026, 9, 6)),
            ("Australia/Lord_Howe", date(2026, 4, 5)),  # by half an hour
        ]
    )
    start = datetime(day.year, day.month, day.day) - timedelta(minutes=10 * rng.randint(-20, 700))
    rows, unit = random_weekly(rng, start), rng.choice(list(SECONDS_IN))
    shuffled = rng.sample(rows, len(rows))
    return rows, plant(shuffled, start_date=start, unit=unit, timezone=zone)


@pytest.mark.parametrize("seed", range(120))
def test_weekly_periods_follow_the_clocks(seed):
    rows, instance = random_plant(seed)
    zone, (tariff,) = ZoneInfo(instance.timezone or "UTC"), instance.plant.tariffs
    tick = instance.time_unit * SECONDS_IN[instance.unit]
    found = tariff.steps(instance.time_unit, 12 * 86_400 // tick)
    begins = [begin * tick for begin in found.begins.tolist()]
    assert begins[0] == 0
    assert begins == sorted(set(begins))
    assert not any(begin % 600 for begin in begins)
    start = instance.start_date.replace(tzinfo=zone).astimezone(UTC)
    for second in range(0, 12 * 86_400 + 1, 600):
        row = period_on_the_clock(rows, (start + timedelta(seconds=second)).astimezone(zone))
        step = bisect_right(begins, second) - 1
        assert float(int(found.prices[step]) * found.unit) == row["price"]
        assert tariff.period_names[found.periods[step]] == row["period"]


def test_a_longer_horizon_only_adds_steps():
    instance = plant(WEEKLY, **MONDAY, timezone="Europe/Madrid")
    week, years = steps(instance, 168), steps(instance, 20_000)
    assert week[:4] == [(0, -0.01), (2, 0.2), (16, -0.01), (50, 0.2)]
    assert years[: len(week)] == week
    with pytest.raises(dfsp.InputError, match="too long to plan; are the times really in hours"):
        steps(instance, 10**12)


def test_unnamed_periods_are_named_by_their_times():
    night = {"months": "11-2", "from": "22:00", "to": "6:00", "price": 1}
    rows = [night, {"price": 2}, {"holidays": ["2026-04-03"], "price": 3}]
    (tariff,) = plant(rows, **MONDAY).plant.tariffs
    assert tariff.period_names == ("Jan-Feb, Nov-Dec 22:00-06:00", "holidays", "other times")
    assert (tariff.repeats, tariff.known_until) == (True, None)
    (tariff,) = plant([*rows, {"days": "Sun", "months": 7, "price": 3}], **MONDAY).plant.tariffs
    assert tariff.period_names == ("3 a kWh", "Jan-Feb, Nov-Dec 22:00-06:00", "other times")


@pytest.mark.parametrize(
    ("series", "expected", "known_until"),
    [
        ([[0, 0.1]], [(0, 0.1)], None),
        ([[0, 0.1], [24, None]], [(0, 0.1)], 24),
        ([[0, 0.1], [1.5, -0.02], [4, -0.02]], [(0, 0.1), (1.5, -0.02), (6.5, 0.05 / 6.5)], 6.5),
        ([[-9, 5], [-1, 0], [1 / 3, 2], [7, None]], [(0, 0), (Fraction(1, 3), 2), (7, 10 / 3)], 7),
        (
            [["2026-03-02", 0.1], ["2026-03-02 06:15", 0.2]],
            [(0, 0.1), (0.25, 0.2), (6.5, 0.15)],
            6.5,
        ),
        ([[-9, 5], [-6, 4], [-3, None]], [(0, 4.5)], 0),
    ],
)
def test_a_series(series, expected, known_until):
    instance = plant(series, **MONDAY)
    (tariff,) = instance.plant.tariffs
    assert np.array(steps(instance), float) == pytest.approx(np.array(expected, float))
    assert (tariff.repeats, tariff.known_until, tariff.period_names) == (False, known_until, ())


def test_dates_stay_dates_when_the_start_moves(tmp_path):
    series = [[datetime(2026, 3, 2), 0.1], [datetime(2026, 3, 3), 0.2]]
    dfsp.write(plant(series, **MONDAY), path := tmp_path / "plant.json")
    later = dfsp.read(path, start_date="2026-03-02 20:00")
    assert (later.tariffs, steps(later)) == ([series], [(0, 0.1), (4, 0.2), (28, 0.15)])


def test_they_read_back_and_count_in_equality():
    instance = plant(WEEKLY, None, [[0, 1]], **MONDAY, standby_power=[0, 2.5], prices=[None, 3, 0])
    assert instance.tariffs == [WEEKLY, None, [[0, 1]]]
    assert (instance.standby_power, instance.n_factories) == ((0, 2.5), 3)
    copy = pickle.loads(pickle.dumps(instance))
    assert (copy, hash(copy), copy.tariffs) == (instance, hash(instance), instance.tariffs)
    assert plant(WEEKLY, **MONDAY) == plant(WEEKLY[::-1], **MONDAY) != plant(WEEKLY[:2], **MONDAY)
    assert plant([[0, 1], [2, 3]]) != plant([[0, 1], [2, 4]])
    assert plant(None) == plant(None, standby_power=[0, 0]) != plant(None, standby_power=[0, 1])
    assert plant(None).plant.tariffs is None


def test_standby_power_alone_may_have_a_price():
    instance = plant([[0, 1]], power=None, standby_power=[3, 6], unit="minutes", prices=[1])
    assert instance.plant.standby.exact() == [Fraction(1, 20), Fraction(1, 10)]
    with pytest.raises(dfsp.InputError, match="no power"):
        plant([[0, 1]], power=None)


@pytest.mark.parametrize(
    ("tariff", "message"),
    [
        ([], "is empty"),
        ([0.1, 0.2], r"must be a list of \[moment, price\]"),
        ([[2, 0.1]], "begins at 2, after the start, 2026-03-02 06:00; add a price"),
        ([[0, 1], [5, 2], [5, 3]], "pair 3: 5 is not after 5"),
        ([[0, 1], [2, None], [5, 3]], "pair 2: its price is missing"),
        ([[0, "cheap"]], "pair 1: its price is not a number"),
        ([[0, 1 / 3]], "up to 9 decimals"),
        ([PEAK], "no row gives a price for Monday 00:00"),
        ([{"months": "Jan-Nov", "price": 1}], "Monday 00:00 in December"),
        ([{"holidays": "1 Jan", "price": 1}], "no row gives a price"),
        (
            [*WEEKLY, {"days": "Fri-Sat", "price": 3}],
            "row 4: Friday 08:00 has another price in row 1",
        ),
        ([*WEEKLY, {"holidays": "3 Mar", "price": 3}], "row 4: 3 Mar has another price in row 3"),
        ([*WEEKLY, {"holidays": "30 Feb", "price": 3}], "row 4: a holiday is like"),
        ([*WEEKLY, {**PEAK, "holidays": "1 May"}], "row 4: holidays have one price all day"),
        ([*WEEKLY, {"days": "Sun", "period": "P7"}], "the period 'P7' has none"),
        ([{"months": "Summer", "price": 1}], "'Summer' is no month"),
        ([{"cost": 1}], "has the key 'cost'"),
    ],
)
def test_faults(tariff, message):
    with pytest.raises(dfsp.InputError, match=f"the tariff of factory '1'.*{message}"):
        plant(tariff, **MONDAY)


@pytest.mark.parametrize("tariff", [WEEKLY, [["2026-03-02", 1]]])
def test_dates_and_weeks_need_a_start_date(tariff):
    with pytest.raises(dfsp.InputError, match="--start-date and --unit"):
        plant(tariff)


REPEATED_HOUR = [
    *(["2026-10-25 00:00", 0.123456789], ["2026-10-25 02:00", -0.2]),
    *(["2026-10-25 02:00+01:00", 0], ["2026-10-26 00:00", None]),
]
STORED = [
    *(random_plant(seed)[1] for seed in range(6)),
    plant(WEEKLY, WEEKLY, **MONDAY, standby_power=[0, 2.5]),
    plant([{"price": 3}], [{"from": "6:00", "to": "8:00", "price": 9}, {"price": 1}], **MONDAY),
    plant(WEEKLY, None, [["2026-03-01", 25], [7, 2]], **MONDAY, prices=[0, 0.14, 0]),
    plant([[-2, 5], [0, 1.234], [6, -1], [24, None]], None),
    plant([[0, 1], [1 / 3, 2]], power=None, standby_power=[1, 2], unit="minutes"),
    plant(REPEATED_HOUR, start_date="2026-10-25 01:00", unit="days", timezone="Europe/Madrid"),
]


@pytest.mark.parametrize("instance", STORED)
def test_json_and_xlsx_keep_them_exactly(tmp_path, instance):
    for name in ("plant.json", "plant.xlsx", "saved.xlsx"):
        dfsp.write(instance, path := tmp_path / name)
        if name == "saved.xlsx":  # which is then read by guessing
            openpyxl.load_workbook(path).save(path)
        again = dfsp.read(path)
        assert again == instance
        assert (again.tariffs, again.standby_power) == (instance.tariffs, instance.standby_power)
    assert json.loads((tmp_path / "plant.json").read_text())["format"] == 3


def test_other_formats_say_what_they_lose(tmp_path, caplog):
    dfsp.write(plant(WEEKLY, **MONDAY, standby_power=[0, 2]), path := tmp_path / "plant.csv")
    assert "power, standby power and tariffs" in caplog.text
    assert dfsp.read(path).times.tolist() == [[4, 2], [2, 6]]
