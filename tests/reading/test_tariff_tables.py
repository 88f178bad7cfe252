"""Tariffs and standby power as planners write them, and prices as markets publish them."""

import csv
import json
import math
from bisect import bisect_right
from datetime import UTC, datetime, time, timedelta
from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

import pytest

import dfsp
from sheets import answered, questions, text, workbook
from support import ROOT, SHARED, needs_shared, shared_table

TIMES = [["Job", "Press", "Kiln"], ["Lid", 4, 3], ["Hub", 2, 5]]
SITES = [["Factory", "Cost"], ["North", 2], ["South", 3]]
POWER = [["Machine", "Power (kW)"], ["Press", 10], ["Kiln", 40]]
START = datetime(2026, 3, 2, 6)  # a Monday
CALENDAR = [["Start date", "Unit of time"], [START, "hours"]]
DAY_AND_NIGHT = [(0, 0.2), (16, 0.08), (24, 0.2), (40, 0.08), (48, 0.2)]
RISING = [(0, 0.05), (1, -0.0025), (2, 0.1234)]


def book(**sheets):
    usual = {"Times": TIMES, "Factories": SITES, "Machines": POWER, "Calendar": CALENDAR}
    return workbook(**{title: rows for title, rows in (usual | sheets).items() if rows})


def steps(instance, factory=0, until=48):
    tick, tariff = instance.time_unit, instance.plant.tariffs[factory]
    found = tariff.steps(tick, until // tick)
    pairs = zip(found.begins.tolist(), found.prices.tolist(), strict=True)
    end = tariff.known_until or math.inf
    return [(at * tick, float(price * found.unit)) for at, price in pairs if at * tick < end]


@pytest.fixture
def priced(read, tmp_path):
    """Read a plant with a file of prices: text, bytes or rows."""

    def priced(prices, sheets=(), **options):
        prices = text(prices) if isinstance(prices, list) else prices
        path = tmp_path / "prices.csv"
        path.write_bytes(prices.encode() if isinstance(prices, str) else prices)
        return read(book(**dict(sheets)), tariff=path, **options)

    return priced


WEEKLY = {
    "Tariff": [
        ["From hour", "To hour", "Price per kWh"],
        [0, 6, 0.08],
        [6, 22, 0.2],
        [22, 24, 0.08],
    ],
    "Tariffs": [["Days", "Hours", "EUR/MWh"], ["Mon-Fri", "6:00-22:00", 200], [None, None, 80]],
    "Electricity prices": [["Time", "Price"], [time(6), 0.2], [time(22), 0.08]],
    "Stromtarif": [
        ["Preise in ct/kWh"],
        ["Tarif", "Tage", "Von", "Bis", "Arbeitspreis"],
        ["HT", "Mo-Fr", "6.00", "22.00", "20,0"],
        ["NT", "Mo-Fr", "22.00", "6.00", "8,0"],
        ["nt", "Sa, So"],
        ["Stand: März 2026"],
    ],
    "Tarifas": [
        ["Periodo", "Meses", "Días", "Horario", "Festivos", "Precio (€/kWh)"],
        ["P1", "enero a marzo, dic", "lunes a viernes", "6-14, 14-22", None, 0.2],
        ["P6", None, None, None, None, 0.08],
        ["P6", None, None, None, "01.01., 6 de enero; 03.04.2026"],
    ],
    "Sheet5": [["Hour", "Price (p/kWh)"], *([h, 20 if 6 <= h < 22 else 8] for h in range(24))],
    "Energy": [["Hour", "$/MWh"], *([h, 200 if 6 < h <= 22 else 80] for h in range(1, 25))],
    "Tarifa": [["From", "To", "€/kWh"], ["06:00", "21:59", 0.2], ["22:00", "05:59", 0.08]],
    "Tariff by month": [
        ["Month", *(f"h{hour:02}" for hour in range(24))],
        *([m, *(0.2 if 6 <= h < 22 and m == 3 else 0.08 for h in range(24))] for m in range(1, 13)),
    ],
    "Tariff by day": [
        ["Prices in EUR/MWh"],
        ["Days", "0:00-6:00", "6:00-22:00", "22:00-24:00"],
        ["Mon-Fri", 80, 200, 80],
        ["Sat, Sun", 10, 10, 10],
    ],
    "Tariff by hour": [
        ["Hours", "Weekday", "Weekend"],
        ["06-22", 0.2, 0.01],
        ["22-06", 0.08, 0.01],
    ],
    "Tariff by season": [
        ["Hour", "Nov-Mar", "Apr-Oct"],
        *([h, 0.2 if 6 <= h < 22 else 0.08, 0.01] for h in range(24)),
    ],
}


@pytest.mark.parametrize("title", WEEKLY)
def test_weekly_periods_on_a_sheet_or_in_a_file(read, priced, title):
    for reader, content in ((read, book(**{title: WEEKLY[title]})), (priced, WEEKLY[title])):
        instance = answered(reader, content, "=per kWh")
        assert steps(instance) == steps(instance, 1) == DAY_AND_NIGHT
        assert (instance.weights, instance.shifts) == ((2, 3), None)


def test_a_grid_of_prices_is_kept_in_a_layout(cli, tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(book(Tariffs=WEEKLY["Tariff by day"]))
    cli("inspect", "plant.xlsx", "--save", "plant.toml")
    instance = dfsp.read(tmp_path / "plant.xlsx", layout=tmp_path / "plant.toml")
    assert steps(instance, until=120)[-2:] == [(112, 0.08), (114, 0.01)]


@pytest.mark.parametrize(
    ("prices", "notice"),
    [
        (WEEKLY["Tariff by month"], "name no weekdays, so they hold at weekends too"),
        ("From (UTC),To (UTC),€/kWh\n8:00,22:00,2\n,,1", "own clocks, and not in UTC"),
        ("From (CET),To (CET),€/kWh\n8:00,22:00,2\n,,1", None),
        ([["Hour", "€/kWh"], *([h, h] for h in range(1, 49))], "read as half hours of the day"),
        ([["Hour", "€/kWh"], *([h, h] for h in range(1, 25))], None),
    ],
)
def test_what_is_assumed_of_weekly_periods_is_said(priced, caplog, prices, notice):
    answered(priced, prices, timezone="Europe/Madrid")
    assert notice in caplog.text if notice else "prices.csv" not in caplog.text


def test_a_column_that_may_say_when_a_price_holds_is_asked_about(priced):
    (question,) = questions(priced, "Quarter,From,To,€/kWh\nQ3,8:00,22:00,2\n,,,1")
    assert "'Quarter'" in question.where


def test_holidays_may_be_of_every_year(read):
    holidays = read(book(Tarifas=WEEKLY["Tarifas"])).tariffs[0][-1]
    assert holidays == {"period": "P6", "holidays": "1 Jan, 6 Jan, 2026-04-03"}


def test_a_factory_with_only_a_holiday_of_its_own_has_the_common_week(read):
    rows = [["Site", "From", "To", "Holidays", "Price per kWh"], [None, "6:00", "22:00", None, 2]]
    rows += [[None, None, None, None, 1], ["North", None, None, "3 Mar 2026", 0]]
    instance = read(book(Tariffs=rows))
    assert steps(instance)[:4] == [(0, 2), (16, 1), (18, 0), (42, 1)]
    assert steps(instance, 1)[:3] == [(0, 2), (16, 1), (24, 2)]


def test_each_factory_may_have_its_own(read, caplog):
    rows = [
        ["Site", "From", "To", "Holidays", "Price per kWh"],
        ["North", "6:00", "22:00", None, 2],
    ]
    rows += [["North", None, None, None, 1], [None, None, None, "3 Mar 2026", 0]]
    instance = read(book(Tariffs=rows))
    assert (steps(instance), instance.tariffs[1]) == (
        [(0, 2), (16, 1), (18, 0), (42, 1), (48, 2)],
        None,
    )
    with pytest.raises(dfsp.InputError, match="'South' has neither a tariff nor a price"):
        dfsp.solve(instance, "neh")
    sites = [["Factory", "Cost", "Price per kWh"], ["North", 2], ["South", 3, 0.14]]
    assert read(book(Tariffs=rows, Factories=sites)).prices == (0, 0.14)
    wide = [["Prices in EUR/MWh"], ["Time", "South", "North"], [START, 30, 40]]
    assert read(book(Tariffs=wide)).tariffs == [[[START, 0.04]], [[START, 0.03]]]
    assert steps(read(book(**{"Tariff South": WEEKLY["Tariff"]})), 1) == DAY_AND_NIGHT


@pytest.mark.parametrize(
    ("lacking", "notice"), [("Machines", "machines' power"), ("Calendar", "--start-date")]
)
def test_a_sheet_that_cannot_count_is_asked_about(read, lacking, notice):
    content = book(Tariffs=WEEKLY["Tariffs"], **{lacking: None})
    question = questions(read, content)[0]
    assert notice in str(question)
    assert read(content, answers=question.answers[-1:]).tariffs is None


@pytest.mark.parametrize(
    "sheets",
    [
        {"Prices": [["Product", "Valid from", "Price"], ["Lid", START, 3]]},
        {"Freight tariffs": [["From", "To", "Price"], [0, 10, 5], [10, 24, 9]]},
        {"Electricity": [["Date", "Consumption (kWh)"], [START, 300]]},
    ],
)
def test_other_sheets_are_no_tariffs(read, sheets):
    assert answered(read, book(**sheets)) == read(book())


def test_a_flat_price_beside_working_hours_is_no_tariff(read):
    sites = [["Site", "Price per kWh", "Hours"], ["North", 0.1, "6:00-22:00"]]
    instance = read(book(Factories=sites))
    assert (instance.prices, instance.tariffs, len(instance.shifts)) == ((0.1,), None, 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Mon-Fri", "6:00", "22:00", 0.2]], "no row gives a price for Monday 00:00"),
        ([["Mon-Fri", None, None, 2], ["Fri-Sun", None, None, 1]], "row 3: Friday .* in row 2"),
        ([["Funday", None, None, 1]], "cell A2: 'Funday' is no weekdays"),
        (
            [["Mon", "6:00", None, 1], [None, "1:00", "2:00", 1]],
            "cell B2: the period needs its end",
        ),
        ([["Mon", "6:00", "7:00", "dear"]], "cell D2: 'dear' is not a number"),
    ],
)
def test_faults_on_a_sheet_name_their_place(read, rows, message):
    with pytest.raises(dfsp.InputError, match=f"sheet 'Tariffs': {message}"):
        read(book(Tariffs=[["Days", "From", "To", "Price per kWh"], *rows]))


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("Standby power (kW)", 2.5),
        ("Idle power", 2.5),
        ("Stand-by (W)", 2500),
        ("Holding (kWh/h)", 2.5),
        ("Leerlaufleistung", 2.5),
        ("Potencia en espera (kW)", 2.5),
        ("待机功率", 2.5),
    ],
)
def test_standby_power(read, heading, value):
    rows = [["Machine", heading, "Power factor", "Power"], ["Press", None, 0.9, 10]]
    instance = read(book(Machines=[*rows, ["Kiln", value, 0.8, 40]]))
    assert (instance.standby_power, instance.power) == ((0, 2.5), (10, 40))


def test_standby_power_in_a_row_of_the_times(read):
    assert read([*TIMES, ["Standby (kW)", 1, 8]]).standby_power == (1, 8)


@pytest.mark.parametrize(
    "prices",
    [
        "Time,Price (EUR/MWh)\n2026-03-02 06:00,50\n"
        "2026-03-02 07:00,-2.5\n2026-03-02 08:00,123.399998",
        "2026-03-02T08:00,0.1234\n2026-03-02T07:00,\u22120.0025\n2026-03-02T06:00,0.05",
        "Spot\n\nDatum;Uhrzeit;Preis [ct/kWh]\n"
        "2.3.2026;06:00;5\n2.3.2026;07:00;-0,25\n2.3.2026;08:00;12,34",
        "Day,Hours,Load (MW),$/MWh\n2 Mar 2026,6:00-7:00,9,50\n2 Mar 2026,7:00-8:00,9,-2.5\n"
        "2 Mar 2026,8:00-9:00,9,123.4\nAverage,,9,56.97",
        "Hour ending,$/MWh\n2026-03-02 09:00,123.4\n2026-03-02 08:00,-2.5\n2026-03-02 07:00,50",
        "Date,Hour ending,$/MWh\n2026-03-02,7:00,50\n2026-03-02,8:00,-2.5\n2026-03-02,9:00,123.4",
        "t,price\n0,0.05\n1,-0.0025\n2,0.1234",
        "0 0.05\n1 -0.0025\n2 0.1234",
        "Start (min),Price per kWh\n0,€0.05\n60,-€0.0025\n120,€0.1234\n180,",
        "timestamp,SpotEUR\n1772431200,50\n1772434800,-2.5\n1772438400,123.4",
        workbook(
            Spot=[["From", "€/MWh"], *([START + timedelta(hours=h), p * 1000] for h, p in RISING)]
        ),
    ],
)
def test_plain_tables_of_moments_and_prices(priced, prices):
    instance = answered(priced, prices, "=per kWh", "UTC")
    assert (steps(instance), instance.plant.tariffs[0].known_until) == (RISING, 3)


def _hours(first, count, zone):
    begins = [first.replace(tzinfo=UTC) + timedelta(hours=hour) for hour in range(count + 1)]
    return list(pairwise(begin.astimezone(ZoneInfo(zone)) for begin in begins))


def _by_number(hours):
    days = [list(own) for _, own in groupby(hours, lambda pair: pair[0].date())]
    return [[f"{own[0][0]:%d.%m.%Y}", n] for own in days for n in range(1, len(own) + 1)]


SPELLINGS = {
    "Time": lambda hours: [[f"{begin:%Y-%m-%d %H:%M}"] for begin, _ in hours],
    "Start": lambda hours: [[begin.isoformat()] for begin, _ in hours],
    "HourUTC": lambda hours: [[f"{begin.astimezone(UTC):%Y-%m-%d %H:%M}"] for begin, _ in hours],
    "MTU (CET/CEST)": lambda hours: [
        [f"{a:%d/%m/%Y %H:%M} - {b:%d/%m/%Y %H:%M}"] for a, b in hours
    ],
    "Period": lambda hours: [
        [f"{a:%d.%m.%y %H:%M (%Z)} - {b:%d.%m.%y %H:%M (%Z)}"] for a, b in hours
    ],
    "Date,From,To": lambda hours: [[f"{a:%d.%m.%Y}", f"{a:%H:%M}", f"{b:%H:%M}"] for a, b in hours],
    "Date,Hour": _by_number,
    "Day,Hour": lambda hours: [[f"{a:%d.%m.%Y}", a.hour + 1] for a, _ in hours],
    "Day,Time": lambda hours: [[f"{a:%d.%m.%Y}", f"{a.hour + 1:02}:00"] for a, _ in hours],
    "Date,Hour ending": lambda hours: [[f"{a:%d.%m.%Y}", f"{a.hour + 1}:00"] for a, _ in hours],
    "Time,Zone": lambda hours: [[f"{a.astimezone(UTC):%Y-%m-%d %H:%M}", "UTC"] for a, _ in hours],
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("midnight", "count"), [(datetime(2026, 3, 27, 23), 71), (datetime(2026, 10, 23, 22), 73)]
)
@pytest.mark.parametrize("header", SPELLINGS)
def test_days_of_23_and_25_hours(priced, caplog, tmp_path, header, midnight, count, order):
    hours = _hours(midnight, count, "Europe/Madrid")
    rows = [[*when, hour] for hour, when in enumerate(SPELLINGS[header](hours))]
    start = hours[5][0].replace(tzinfo=None)
    content = [[*header.split(","), "EUR/MWh"], *rows[::order]]
    instance = priced(content, start_date=start, timezone="Europe/Madrid")
    assert steps(instance) == [(hour - 5, hour / 1000) for hour in range(5, count)]
    assert instance.plant.tariffs[0].known_until == count - 5
    assert "no price from" not in caplog.text
    for name in ("plant.json", "plant.xlsx"):
        dfsp.write(instance, tmp_path / name)
        assert dfsp.read(tmp_path / name).tariffs == instance.tariffs


@pytest.mark.parametrize(
    ("header", "options", "first", "notice"),
    [
        ("HourUTC", {"timezone": "UTC"}, 7, ""),
        ("HourUTC", {"timezone": "Europe/Lisbon"}, 6, ""),
        ("MTU (CET/CEST)", {}, 5, r"UTC+02:00, and to stay so when those change"),
        ("MTU (CET/CEST)", {"timezone": "Europe/Helsinki"}, 4, ""),
        ("Start", {}, 5, "--timezone"),
        ("Time", {}, 5, "--timezone"),
        ("Time", {"timezone": "Europe/Berlin"}, 5, "name no time zone that dfsp knows, so they"),
        ("Time", {"timezone": "Europe/Lisbon", "roles": {"tariff": "CET"}}, 6, ""),
    ],
)
def test_moments_land_on_the_plants_clock(priced, caplog, header, options, first, notice):
    hours = _hours(datetime(2026, 10, 23, 22), 73, "Europe/Madrid")
    rows = [[*when, hour] for hour, when in enumerate(SPELLINGS[header](hours))]
    instance = priced([[header, "EUR/MWh"], *rows], start_date="2026-10-24 05:00", **options)
    assert steps(instance) == [(hour - first, hour / 1000) for hour in range(first, 73)]
    assert notice in caplog.text if notice else "zone" not in caplog.text


def test_a_day_across_the_columns(priced, caplog):
    rows = [["Market", "Issued: 13/03/2026 - 13:25", "14/03/2026", "Prices (EUR/MWh)"]]
    rows += [["", *range(1, 25)]]
    rows += [["Price (EUR/MWh)", *range(101, 125)], ["Total energy (MWh)", *range(24)]]
    instance = priced(rows, start_date="2026-03-14 22:00")
    assert "no unit" not in caplog.text
    assert steps(instance) == [(0, 0.123), (1, 0.124)]
    assert instance.plant.tariffs[0].known_until == 2


@pytest.mark.parametrize("spelt", ["H{}", "{}"])
def test_a_row_for_each_day_and_a_column_for_each_hour(priced, spelt):
    rows = [["Date", *map(spelt.format, range(1, 26))], ["2026-10-24", *range(24)]]
    rows += [["2026-10-25", *range(24, 49)], ["2026-10-26", *range(49, 73)]]
    options = {"start_date": "2026-10-24", "timezone": "Europe/Madrid"}
    instance = priced(rows, roles={"tariff": "EUR/MWh"}, **options)
    assert steps(instance) == [(hour, hour / 1000) for hour in range(73)]
    with pytest.raises(dfsp.InputError, match="leave out --tariff-column"):
        priced(rows, tariff_column="3", **options)


def test_columns_headed_by_the_time_of_day(priced):
    rows = [["Prices in EUR/MWh"], ["Day", *(f"{hour:02}:00" for hour in range(24)), "Average"]]
    instance = priced([*rows, ["2026-03-02", *range(25)], ["2026-03-03", *range(24, 49)]])
    assert steps(instance) == [(hour - 6, hour / 1000) for hour in range(6, 48)]


@pytest.mark.parametrize("missing", ["", "2026-03-02 09:00,-\n", "2026-03-02 09:00,n/e\n"])
def test_a_gap_has_a_notice(priced, caplog, missing):
    rows = [f"2026-03-02 {hour:02}:00,{hour}\n" if hour != 9 else missing for hour in range(20)]
    assert steps(priced("".join(["Time,p/kWh\n", *rows])))[2:4] == [(2, 0.08), (4, 0.1)]
    assert "no price from 2026-03-02 09:00 to 2026-03-02 10:00, so the one before" in caplog.text


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ("2026-03-02,7.5\n2026-03-03,9", "column 2: .* name no unit .*prices.csv=per MWh'"),
        ("Time,A €/MWh,B €/MWh\n0,1,2", "A €/MWh=energy price.*B €/MWh=energy price"),
        (
            "2026-03-03,0.1\n2026-03-04,0.2",
            "from 2026-03-03 00:00 to 2026-03-05 00:00, but the plan",
        ),
        ("2025-03-03,0.1\n2025-03-04,0.2", "starts at 2026-03-02 06:00; give prices that cover"),
        ("2026-03-02,0.1\n2026-03-02,0.2", "row 2.* has another price in row 1"),
        ("From,To,$/MWh\n2026-01-01,2026-12-31,1\n2026-03-01,2026-03-05,2", "another price"),
        (
            "Day,$/MWh\n02/03/2026,1\n07/03/2026,2",
            "row 2.* month first; use --as 'prices.csv!Day=day/",
        ),
        ("Day,$/MWh\n2026-03-01,1\n2026-03-02,2\nsoon,3", "row 4.*'soon' is no date"),
        ("Hour ending,$/MWh\n2026-03-02 05:00,1\n2026-03-02 07:00,2", "the end of each price"),
        ("Day,Base 0-24,Peak 8-20\n2026-03-02,1,2", "several columns may hold the prices"),
        ("Until,$/MWh\n6:00,1\n22:00,2", "the end of each price"),
        (
            "Day,Ending,$/MWh\n2026-03-02,22:00,1\n2026-03-02,23:00,2\n2026-03-02,0:00,3",
            "must end at 24:00",
        ),
        ("From month,To month,€/kWh\nJun,Aug,2\n,,1", "'To month'.* read as months, and so is"),
        ("From,To,From,To,€/kWh\n8:00,9:00,18:00,22:00,2\n,,,,1", "column 3.* and so is column 1"),
        ("Mon,Tue,Wed,Thu,Fri,Hours,€/kWh\nx,x,x,x,x,8-22,2\n,,,,,,1", "days in one column Days"),
        ("Days,€/kWh\nMon-Fri,2\nWeekends and holidays,1", "row 3.* under Holidays"),
        ("Holidays,€/kWh\n,2\n03/04,1", "row 3.* --as 'prices.csv!Holidays=day/month'"),
        ("Month,8:00-22:00,22:00-8:00\n1-12,0.2,P6", "row 2, column 3.*'P6' is no price"),
        ("Time,Area,€/MWh\n2026-03-02,DK1,1\n2026-03-02,DK2,2", "one of 'DK1' and 'DK2' in col"),
        ("Time,Zone,€/MWh\n2026-03-02,UTC+1,1\n2026-04-02,UTC+2,2", "several time zones"),
        ("Start,Price (EUR/MWh)\n2026-03-01,1\n2026-03-02,2\n2026-03-03,8o", "row 4.*'8o'"),
        ("Day,Note\n2026-03-02,none", "no column holds prices"),
        ("Price per kWh\n0.1\n0.2", "a column of moments"),
        ('{"prices": [1, 2]}', "from a table"),
        ("", "empty"),
    ],
)
def test_faults_in_a_file(priced, prices, message):
    with pytest.raises(dfsp.InputError, match=f"prices.csv: .*{message}"):
        priced(prices)


@pytest.mark.parametrize(
    "roles",
    [
        {"tariff": "p/kWh, day/month"},
        {"prices.csv": "day/month,cents per kWh"},
        {"tariff!column 2": "p/kWh", "tariff!column 1": "day/month"},
    ],
)
def test_a_missing_unit_can_be_stated(priced, roles):
    instance = priced("02/03/2026,6.3945\n03/03/2026,-1.102549", roles=roles)
    assert steps(instance) == [(0, 0.063945), (18, -0.011025)]


def test_a_file_must_fit_the_plant(priced):
    with pytest.raises(dfsp.InputError, match=r"several currencies: .* EUR, but .* DKK"):
        priced("t,DKK/MWh\n0,600", {"Factories": [["Factory", "Cost (EUR/h)"], ["North", 2]]})
    with pytest.raises(dfsp.InputError, match="--tariff needs the machines' power"):
        priced("0,0.1", {"Machines": None})
    with pytest.raises(dfsp.InputError, match="--start-date '2026-03-02"):
        priced("2026-03-02,0.1", {"Calendar": None})


def test_the_command_line(cli, tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(book(Tariffs=WEEKLY["Stromtarif"]))
    (tmp_path / "spot.csv").write_text("Time,Spain [€/MWh],France [€/MWh]\n0,10,30\n5,20,-40\n")
    spot = "--tariff", "south=spot.csv", "--tariff-column", "France"
    shown = cli("inspect", "plant.xlsx", *spot, "--save", "plant.toml").stdout
    assert "tariffs    North: weekly periods; South: a series of 2" in shown
    assert "North pays 0.2 a kWh (HT) on Mon-Fri from 06:00 to 22:00." in shown
    assert "South pays -0.04 to 0.03 a kWh, and -0.005 on average, by a series from 0 h to" in shown
    cli("convert", "plant.xlsx", "one.json", *spot, "--layout", "plant.toml")
    assert steps(dfsp.read(tmp_path / "one.json")) == DAY_AND_NIGHT
    columns = "--tariff-column", "North=2", "--tariff-column", "South=3"
    cli("convert", "one.json", "both.json", "--tariff", "spot.csv", *columns)
    assert json.loads((tmp_path / "both.json").read_text())["tariffs"] == [
        [[0, 0.01], [5, 0.02], [10, None]],
        [[0, 0.03], [5, -0.04], [10, None]],
    ]
    refusal = cli("solve", "plant.xlsx", "--tariff", "Nord=spot.csv", code=2).stderr
    assert "'Nord' is no factory; is it 'North'?" in refusal
    assert "=energy price" in cli("bench", "plant.xlsx", "--tariff", "spot.csv", code=2).stderr


@needs_shared
@pytest.mark.parametrize("zone", ["Europe/Madrid", None])
@pytest.mark.parametrize("row", shared_table("files/prices/expected.csv"), ids=lambda r: r["file"])
def test_the_markets_files(read, caplog, row, zone):
    first, end = (datetime.fromisoformat(row[key]) for key in ("first_utc", "end_utc"))
    start = first.astimezone(ZoneInfo(zone)) if zone else datetime.fromisoformat(row["first"])
    options = {"tariff": SHARED / "files/prices" / row["file"], "tariff_column": row["column"]}
    options["roles"] = {"tariff": row["unit"]} if "no unit" in row["note"] else None
    options |= {"start_date": start.replace(tzinfo=None), "timezone": zone}
    instance = answered(read, book(), "per MWh", "UTC", **options)
    *pairs, _ = instance.tariffs[0]
    minutes = [instance.calendar.time_at(moment) * 60 for moment, _ in pairs]
    assert minutes == [at * int(row["step_minutes"]) for at in range(int(row["count"]))]
    assert instance.plant.tariffs[0].known_until == (end - first) / timedelta(hours=1)
    prices = [price * (1000 if "MWh" in row["unit"] else 100) for _, price in pairs]
    found = sum(prices) / len(prices), min(prices), max(prices), sum(p < 0 for p in prices)
    expected = [float(row[key]) for key in ("mean", "min", "max", "negative")]
    assert found == pytest.approx(expected, abs=1e-4)
    assert "no price from" not in caplog.text


@needs_shared
def test_spains_six_periods(priced):
    with (SHARED / "files/prices/spain_periods.csv").open() as file:
        _, *months = csv.reader(file)
    rows = [["Period", "Months", "Days", "From", "To", "Holidays", "Price per kWh"]]
    rows += [["P6", "", "", "", "", "", 6], ["P6", "", "", "", "", "1 Jan, 6 Jan, 25 Dec"]]
    for month, *periods in months:
        rows += [[p, month, "Mon-Fri", h, h + 1, "", p[1]] for h, p in enumerate(periods)]
    instance = priced(rows, start_date="2026-01-01", timezone="Europe/Madrid")
    found = dict(steps(instance, until=8760))
    assert instance.plant.tariffs[0].period_names == ("P1", "P2", "P3", "P4", "P5", "P6")
    price = None
    for hour, (at, _) in enumerate(_hours(datetime(2025, 12, 31, 23), 8760, "Europe/Madrid")):
        free = at.weekday() > 4 or (at.month, at.day) in ((1, 1), (1, 6), (12, 25))
        price = found.get(hour, price)
        assert f"P{price:g}" == ("P6" if free else months[at.month - 1][at.hour + 1])


@needs_shared
def test_the_example_has_spains_periods(priced):
    _, *months = csv.reader((SHARED / "files/prices/spain_periods.csv").read_text().splitlines())
    tariff = priced((ROOT / "examples/spain-periods.csv").read_text()).plant.tariffs[0]
    for month, (_, *periods) in enumerate(months):
        monday = tariff.rates[7 * month]
        rates = (monday[bisect_right(tariff.edges, 3600 * hour) - 1] for hour in range(24))
        assert [tariff.period_names[tariff.periods[rate]] for rate in rates] == periods
