"""Every quantity has a unit, wherever that is written, and is converted exactly."""

import io
import json
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfsp
from dfsp.io.tables.cells.units import Unit, is_unit, unit_in
from dfsp.io.tables.layout import Entry, parse_entry
from sheets import answered, text, workbook

IN_MINUTES = [["Job", "Cut (min)", "Paint (min)"], ["Lid", 4, 3], ["Hub", 2, 5]]
BARE = [["Job", "Cut", "Paint"], *IN_MINUTES[1:]]
POWER = [["Machine", "Power (kW)"], ["Cut", 10], ["Paint", 40]]


def plant(heading, values, times=IN_MINUTES, **sheets):
    rows = [["Factory", *heading], *([name, *row] for name, row in zip("NS", values, strict=True))]
    return workbook(Times=times, Factories=rows, **sheets)


@pytest.mark.parametrize(
    ("heading", "cells", "weights"),
    [
        ("Cost per hour", [20, 30], [Fraction(1, 3), 0.5]),
        ("Stundensatz", [20, 30], [Fraction(1, 3), 0.5]),
        ("Coste (€/día)", [1440, 480], [1, Fraction(1, 3)]),
        ("Cost per 8 hours", [480, 960], [1, 2]),
        ("Cost (ct/min)", [150, 20], [1.5, 0.2]),
        ("Cost", ["€60/h", "€2/min"], [1, 2]),
        ("Cost per unit of time", [20, 30], [20, 30]),
    ],
)
def test_a_cost_is_converted_to_the_unit_of_the_times(read, heading, cells, weights):
    instance = read(plant([heading], [[cell] for cell in cells]))
    assert instance == dfsp.Instance([[4, 3], [2, 5]], weights)
    assert instance.machine_names == ("Cut", "Paint")


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_third_a_minute_survives_writing(read, cli, tmp_path, suffix):
    instance = read(plant(["Cost per hour"], [[20], [20.55]]))
    dfsp.write(instance, tmp_path / f"plant.{suffix}")
    assert dfsp.read(tmp_path / f"plant.{suffix}") == instance
    assert dfsp.Instance(instance.times, instance.weights) == instance
    cli("solve", f"plant.{suffix}", "--method", "neh", "--output", "plan.json")
    checked = json.loads(cli("check", f"plant.{suffix}", "plan.json", "--json").stdout)
    assert checked["value"] == float(Fraction(7 * 4055, 6000))


@pytest.mark.parametrize(
    ("heading", "price"),
    [
        ("Energy price per kWh", 0.14),
        ("Electricity (€/MWh)", 140),
        ("Strompreis ct/kWh", 14),
        ("Price per 100 kWh", 14),
        ("Energy price", "140 EUR/MWh"),
    ],
)
def test_a_price_is_for_a_kwh(read, heading, price):
    assert read(plant(["Cost", heading], [[1, price]] * 2, Machines=POWER)).prices == (0.14, 0.14)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Power (W)", 2500), ("Leistung [MW]", 0.0025), ("Power", "2500 W"), ("Use (kWh/h)", 2.5)],
)
def test_power_is_in_kilowatts(read, heading, cell):
    machines = [["Machine", heading], ["Cut (min)", cell], ["Paint", cell]]
    assert read(workbook(Times=IN_MINUTES, Machines=machines)).power == (2.5, 2.5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (plant(["Cost"], [["€30"], ["120 zł"]]), "several currencies.*B2.*B3"),
        (
            plant(["Cost (EUR/h)", "Price ($/kWh)"], [[1, 1]] * 2, Machines=POWER),
            "several currencies",
        ),
        (plant(["Cost per piece"], [[1], [2]]), "no cost per unit of time"),
        (plant(["Cost per shift"], [[1], [2]]), "cannot know how much"),
        (
            plant(
                ["Cost per hour"],
                [[1], [2]],
                BARE,
                Setups=[["From", "To", "Setup (min)"], ["Lid", "Hub", 5]],
            ),
            "--unit hours",
        ),
    ],
    ids=["cells", "headings", "piece", "shift", "unknown"],
)
def test_units_that_do_not_go_together_are_refused(read, content, cause):
    with pytest.raises(dfsp.InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Times": [["Processing times in minutes"], *BARE]},
        {"Times": [*BARE, [], ["* All times are in minutes."]]},
        {"Zeiten (min)": BARE},
        {"Plan": [["All values in minutes"], *BARE]},
        {"Plan": [["Bearbeitungszeiten KW 10 (alle Angaben in Minuten)"], *BARE]},
        {"Times": [["Job (times in min)", "Cut", "Paint"], *BARE[1:]]},
        {"Times": [["Ann's plan, 8 h shifts"], ["Unit:", "minutes"], *BARE]},
        {"Times": BARE, "Notes": [["All times are in minutes"]]},
    ],
)
def test_a_unit_counts_wherever_it_stands(read, sheets):
    instance = read(workbook(**sheets, Factories=[["Factory", "Cost per hour"], ["North", 30]]))
    assert (instance.unit, instance.weights) == ("minutes", (0.5,))


@pytest.mark.parametrize("title", ["Ann's plan", "Plan for 5 days", "Hall H", "Opening hours 6-22"])
def test_other_words_in_a_title_are_no_unit(read, title):
    assert read(text([[title], *BARE]), unit="minutes").unit == "minutes"


@pytest.mark.parametrize("date", ["12/2026", "2/3/2026", "1/2"])
def test_a_date_in_a_title_is_no_rate(read, date):
    title = f"Times in minutes for week {date}"
    rows = [[*row, amount] for row, amount in zip(BARE, ["Quantity", 10, 20], strict=True)]
    assert answered(read, text([[title], *rows]), "=ignore").times.tolist() == [[4, 3], [2, 5]]
    assert unit_in(f"EUR/MWh {date}") == Unit(currency="eur", energy="mwh")


def test_the_user_may_have_mixed_units_converted(read):
    content = "Job,Cut (min),Dry (h)\nLid,30,2\nHub,90,0.5\n"
    assert read(content, unit="minutes").times.tolist() == [[30, 120], [90, 30]]
    assert read(content, roles={"Dry (h)": "min"}).times.tolist() == [[30, 2], [90, 0.5]]


@pytest.mark.parametrize(
    ("headings", "more", "times"),
    [
        (["Cut (min/pc)", "Oven (min per batch)"], [], [[500, 3], [60, 5]]),
        (["Cut (min/100 pcs)", "Oven (min per order)"], [], [[5, 3], [0.6, 5]]),
        (["Cut (min/pc)", "Oven (min per batch of 100)"], [], [[500, 9], [60, 5]]),
        (["Cut (min/pc)", "Oven (min/batch)"], ["Batch size", 125, 10], [[500, 6], [60, 15]]),
    ],
)
def test_times_per_piece_and_per_batch(read, headings, more, times):
    rows = [["Job", "Qty", *headings], ["Lid", 250, 2, 3], ["Hub", 30, 2, 5]]
    rows = [[*row, *more[at : at + 1]] for at, row in enumerate(rows)]
    assert read(text(rows)).times.tolist() == times


def test_times_per_kilogram_of_orders_in_tonnes(read):
    content = "Job,Quantity (t),Mix (s/kg),Fill (s/kg)\nLid,2,0.5,1\nHub,0.5,1,3\n"
    assert read(content).times.tolist() == [[1000, 2000], [500, 1500]]


def test_a_heading_that_does_not_say_per_what_is_asked_about(read):
    content = "Job,Qty,Cut (min/pc),Oven (min)\nLid,10,2,3\nHub,20,2,5\n"
    with pytest.raises(dfsp.InputError, match=r"--as 'Oven \(min\)=machine in minutes per order'"):
        read(content)
    roles = {"Oven (min)": "machine in minutes per order"}
    assert read(content, roles=roles).times.tolist() == [[20, 3], [40, 5]]


@given(
    st.sampled_from(["", "eur", "usd", "gbp", "pln", "try", "cny", "chf"]),
    st.sampled_from(["", "cents", "thousands", "myriads"]),
    st.sampled_from(
        [
            *(Unit(time=time) for time in ("seconds", "minutes", "hours", "days", "weeks")),
            *(Unit(energy=energy, number=n) for energy in ("kwh", "mwh") for n in (0, 100)),
            Unit(time="hours", number=8),
        ]
    ),
    st.sampled_from(["", "Paint", "Burn in oven", "Cost per", 'A "B"']),
)
def test_a_layout_keeps_each_unit(currency, money, per, name):
    unit = per._replace(currency=currency, money=money)
    entry = parse_entry(str(Entry("job cost", name, unit.text(rate=True))), "")
    assert (entry.of, unit_in(f"({entry.unit})")) == (name, unit)


@pytest.mark.parametrize(
    ("sheets", "keywords"),
    [
        (
            {"Machines": [["Machine", "Power", "Unit"], ["Cut", 750, "W"], ["Paint", 2, "kW"]]},
            {"power": [0.75, 2]},
        ),
        (
            {"Machines": [["Machine", "Power"], [None, "W"], ["Cut", 750], ["Paint", 2000]]},
            {"power": [0.75, 2]},
        ),
        (
            {"Sites": [["Site", "Cost", "Per"], ["N", 30, "hour"], ["S", 2880, "day"]]},
            {"weights": [0.5, 2]},
        ),
        ({"Sites": [[None, "N", "S"], ["Cost (TL/h)", 30, 120]]}, {"weights": [0.5, 2]}),
        ({"工厂": [["工厂", "成本(万元/天)"], ["甲", 1.44]]}, {"weights": [10]}),
    ],
)
def test_units_in_rows_and_columns_of_their_own(read, sheets, keywords):
    expected = dfsp.Instance([[4, 3], [2, 5]], unit="minutes", **keywords)
    assert read(workbook(Times=IN_MINUTES, **sheets), no_idle="all") == expected


def test_each_column_of_units_is_for_the_one_before_it(read):
    header = "Order,Work center,Quantity,Unit,Base quantity,Setup,Unit,Run time,Unit"
    rows = "A,Cut,200,PC,100,0.5,H,12,MIN", "B,Cut,50,PC,10,0.25,H,3,MIN"
    instance = read("\n".join([header, *rows]))
    assert instance.times.tolist() == [[24], [15]]
    assert instance.setups.tolist() == [[[30, 15], [30, 15]]]


def test_a_column_of_units_or_currencies_is_never_passed_over(read):
    content = "Job,Cut,Pack (s),Unit\nLid,1,2,min\nHub,3,4,h\n"
    assert read(content, unit="minutes").times.tolist() == [[1, 2], [180, 240]]
    with pytest.raises(dfsp.InputError, match="several currencies"):
        read(plant(["Cost", "Currency"], [[80, "EUR"], [260, "PLN"]]))


def test_a_unit_in_the_cells_format_counts(read):
    book = openpyxl.load_workbook(io.BytesIO(plant(["Cost per hour"], [[30], [60]], BARE)))
    for row in book["Times"]["B2:C3"]:
        for cell in row:
            cell.number_format = '0 "min"'
    book.save(out := io.BytesIO())
    assert read(out.getvalue()).weights == (0.5, 1)


def test_a_date_is_no_unit():
    assert [is_unit(text) for text in ("2026/3/2 6:00", "3/4", "min/100")] == [False, False, True]


def test_quantities_in_thousands(read):
    content = "Job,Qty (thousands),Cut (min/1000 pcs),Pack (min each)\nLid,2,12,0.5\n"
    assert read(content).times.tolist() == [[24, 1000]]


def test_a_count_of_batches(read):
    content = "Job,Batches,Mix (min/batch),Bake (min/batch)\nBun,2,5,30\nPie,3,4,20\n"
    assert read(content).times.tolist() == [[10, 60], [12, 60]]
