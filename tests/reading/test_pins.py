"""Pinned factories and fixed positions, as planners write them in a table."""

import random

import openpyxl
import pytest

import dfsp
from sheets import BODY, HEADER, JOBS, TIMES, answered, questions, with_column, workbook

SITES = [["Factory", "Cost"], ["North", 2], ["South", 3]]
HOMES, POSITIONS = ["South", None, "north", "South"], [2, None, None, 1]
PINS = {"Rotor": "North"}, [[], ["Hub", "Lid"]]


def book(**sheets):
    return workbook(**{"Times": [HEADER, *BODY], "Factories": SITES} | sheets)


def listing(home="Fixed factory", position="Fixed position", homes=HOMES, positions=POSITIONS):
    return [["Job", home, position], *zip(JOBS, homes, positions, strict=True)]


def pins(instance):
    assert instance.times.tolist() == TIMES
    return instance.pinned, instance.fixed


@pytest.mark.parametrize("sheet", ["Jobs", "Sheet3", "Times"])
@pytest.mark.parametrize(
    "headings",
    [
        ("Fixed factory", "Fixed position"),
        ("Pinned site", "Fixed sequence"),
        ("Locked to plant", "Locked pos."),
        ("Must be made in", "Frozen sequence no."),
        ("Pinned to", "Pinned position"),
        ("Site", "Fixed position"),
        ("Fábrica fija", "Posición fija"),
        ("Festes Werk", "Feste Reihenfolge"),
        ("Usine imposée", "Position fixe"),
        ("指定工厂", "固定顺序"),
    ],
)
def test_headings(read, sheet, headings):
    rows = listing(*headings)
    if sheet == "Times":
        rows = [[*times, *row[1:]] for times, row in zip([HEADER, *BODY], rows, strict=True)]
    assert pins(read(book(**{sheet: rows}))) == PINS


def test_a_sheet_of_pins_needs_no_such_headings(read):
    rows = [["Order", "Plant", "Position"], ["Hub", "South", 1], ["Lid", "South", 2]]
    assert pins(read(book(Pins=[*rows, ["Rotor", "North"], ["Shaft", "any", "-"]]))) == PINS


def test_orders_and_operations_have_pins(read):
    orders = [["Order", "Product", "Fixed factory"], ["A1", "Lid", "South"], ["A2", "Lid"]]
    assert read(book(Times=[["Product", *HEADER[1:]], *BODY], Orders=orders)).pinned == {
        "A1": "South"
    }
    steps = [["Job", "Machine", "Time", "Fixed factory", "Fixed sequence"]]
    for job, times, *pin in zip(JOBS, TIMES, HOMES, POSITIONS, strict=True):
        steps += [[job, *step, *pin] for step in zip(HEADER[1:], times, strict=True)]
    assert pins(read(book(Times=steps))) == PINS


def test_a_plain_column_of_factories_pins_with_a_notice(read, caplog):
    content = book(Jobs=[row[:2] for row in listing("Plant")])
    assert read(content).pinned == {"Lid": "South", "Rotor": "North", "Hub": "South"}
    assert "('Plant') pins each job" in caplog.text
    assert "--ignore 'Plant'" in caplog.text
    assert read(content, ignore=["Plant"]).pinned is None


def test_a_column_of_other_places_is_asked_about(read):
    rows = [row[:2] for row in listing("Site", homes=["North", "Leeds", "York", None])]
    assert "'Site'" in questions(read, book(Jobs=rows))[0].where
    assert answered(read, book(Jobs=rows)).pinned is None
    alone = answered(read, with_column("Site", ["North", "South"] * 2), "fixed factory")
    assert (alone.factory_names, alone.pinned["Hub"]) == (("North", "South"), "South")


def test_without_a_list_the_factories_are_numbers(read):
    rows = with_column("Fixed factory", [2, "", "", 1], at=4)
    assert read(rows, weights=[3, 2]).pinned == {"Lid": "2", "Hub": "1"}
    rows = with_column("Fixed position", POSITIONS, at=4)
    assert pins(read(rows)) == (None, [["Hub", "Lid"]])
    with pytest.raises(dfsp.InputError, match=r"row 2, column 5 .* needs its factory"):
        read(rows, factories=2)


def test_positions_with_gaps_keep_their_order(read, caplog):
    assert pins(read(book(Jobs=listing(positions=[30, None, None, 4])))) == PINS
    assert "positions in factory 'South' are 4, 30; those jobs begin its line" in caplog.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"homes": ["Suoth", *HOMES[1:]]}, "cell B2: 'Suoth' is no factory; is it 'South'"),
        ({"positions": [1, None, None, 1]}, "cell C5: 'Hub' and 'Lid' both have position 1"),
        ({"positions": [1, 2, None, None]}, "cell C3: 'Shaft' has a position, so it needs its"),
        ({"positions": [0, None, None, 1]}, "cell C2: a position is a whole number from 1"),
        ({"positions": [1.5, None, None, 1]}, "cell C2: a position is a whole number from 1"),
        ({"positions": ["first", None, None, 1]}, "cell C2: 'first' is not a number"),
    ],
)
def test_faults_name_their_cell(read, changes, message):
    with pytest.raises(dfsp.InputError, match=f"sheet 'Jobs': {message}"):
        read(book(Jobs=listing(**changes)))


def test_a_pin_to_a_factory_that_cannot_make_the_job_names_its_cell(read):
    barred = {"Times by factory": [["Factory", *HEADER], ["North", "Rotor", "no"]]}
    with pytest.raises(dfsp.InputError, match="cell B4: 'Rotor' is pinned to 'North', which can"):
        read(book(Jobs=listing(), **barred))


@pytest.mark.parametrize("seed", range(8))
def test_our_workbook_keeps_them_also_once_it_is_saved_again(tmp_path, seed):
    rng, names = random.Random(seed), [["North", "South"], ["1", "2"]][seed % 2]
    jobs = [JOBS, ["1", "2", "3", "4"]][seed // 2 % 2]
    order, cut = rng.sample(jobs, 4), rng.randint(0, 2)
    given = {"pinned": {order[3]: rng.choice(names)}, "fixed": [order[:cut], order[cut:2]]}
    instance = dfsp.Instance(TIMES, [2, 3], job_names=jobs, factory_names=names, **given)
    dfsp.write(instance, path := tmp_path / "plant.xlsx")
    assert pins(dfsp.read(path)) == tuple(given.values())
    openpyxl.load_workbook(path).save(path)
    assert pins(dfsp.read(path)) == tuple(given.values())


def test_corrections_layouts_inspection_and_losses(cli, tmp_path):
    (tmp_path / "week.xlsx").write_bytes(book(Jobs=listing("Where", "Turn")))
    told = "--as", "Jobs=jobs", "--as", "Where=fixed factory", "--as", "Turn=fixed position"
    shown = cli("inspect", "week.xlsx", *told, "--save", "plant.toml").stdout
    assert "pinned     1: 'Rotor in North'\nfixed      'Hub', 'Lid' first in South" in shown
    assert "North must make Rotor.\nSouth begins with Hub and Lid." in shown
    cli("convert", "week.xlsx", "week.json", "--layout", "plant.toml")
    assert pins(dfsp.read(tmp_path / "week.json")) == PINS
    assert "pinned factories and fixed first jobs" in cli("convert", "week.json", "a.csv").stderr
