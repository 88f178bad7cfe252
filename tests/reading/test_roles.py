"""The roles of rows and columns, from their labels and their numbers."""

import io
import random

import pandas as pd
import pytest

import dfsp
from dfsp.io.draft import Hints
from dfsp.io.reading import parse
from sheets import (
    BODY,
    HEADER,
    JOBS,
    SUMS,
    TIMES,
    answered,
    questions,
    text,
    turned,
    with_column,
    workbook,
)

QUANTITIES = [300, 60, 150, 90]
ROW_SUMS = [sum(times) for times in TIMES]
LIKE_TIMES = [9, 13, 6, 15]
FOREIGN = ["Tilaus", "Sahaus", "Poraus", "Maalaus"]


def every_form(rows):
    sheet = workbook(Plan=rows)
    return text(rows), text(rows, ";"), sheet, pd.read_excel(io.BytesIO(sheet), engine="openpyxl")


def read_form(read, form):
    return dfsp.read(form) if isinstance(form, pd.DataFrame) else read(form)


@pytest.mark.parametrize(
    ("heading", "values", "at"),
    [
        *((word, LIKE_TIMES, 1) for word in ("Lot size", "Uds.", "Qtde", "Qté", "Sollmenge")),
        *((word, LIKE_TIMES, 4) for word in ("Scadenza", "Öncelik", "Ilość szt.", "订单数量")),
        ("Pallet qty", QUANTITIES, 1),
        ("Cut cost", LIKE_TIMES, 2),
        ("Touch time", ROW_SUMS, 4),
        ("Size", ["20x30", "10x10", "20x30", "5x8"], 1),
    ],
)
def test_columns_that_are_no_machines_are_left_out_and_named(read, caplog, heading, values, at):
    for form in every_form(with_column(heading, values, at)):
        caplog.clear()
        assert read_form(read, form).times.tolist() == TIMES
        assert heading in caplog.text or heading == "Scadenza"  # which is read, as due dates


@pytest.mark.parametrize(
    "heading",
    ["Date stamping", "Batch oven", "Finish", "Weight check", "Load", "Drill 8 mm", "总装"],
)
@pytest.mark.parametrize("at", [2, 4])
def test_machines_may_have_words_of_other_data_in_their_names(read, heading, at):
    assert read(with_column(heading, LIKE_TIMES, at)).machine_names[at - 1] == heading


def test_machines_may_be_lettered_numbered_and_named_at_once(read):
    for header in (
        ["Job", "H", "I", "J"],
        ["Job", "Wash", "M2", "M3"],
        ["Job", "1st", "2nd", "3rd"],
    ):
        assert read([header, *BODY]).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("heading", "values", "at", "cause"),
    [
        ("Kappaleet", QUANTITIES, 1, "does not know"),
        ("Foo", LIKE_TIMES, 4, "does not know"),
        ("Tunnus", [730114, 730120, 730131, 730152], 1, "does not know"),
        ("Yhteensä", ROW_SUMS, 4, "the sum"),
        ("Machining", ROW_SUMS, 4, "the sum"),
        ("Hours", LIKE_TIMES, 4, "may mean a total"),
        ("Preparación", LIKE_TIMES, 1, "may mean a setup"),
        ("Tool", LIKE_TIMES, 2, "is not read"),
        ("Max wait (h)", LIKE_TIMES, 4, "is not read"),
        ("Crew", [2, 2, 3, 2], 4, "is not read"),
    ],
)
def test_doubts_are_asked_about_and_either_option_settles_them(read, heading, values, at, cause):
    rows = with_column(heading, values, at)
    (question,) = questions(read, rows)
    assert heading in question.where
    assert cause in question.question
    assert read(rows, ignore=[heading]).times.tolist() == TIMES
    assert read(rows, columns=rows[0][1:]).times.tolist() == [row[1:] for row in rows[1:]]


@pytest.mark.parametrize(
    "closing",
    [
        [["Yhteensä", *SUMS]],
        [["合计", *SUMS], ["Käyttöaste", 0.8, 0.7, 0.9]],
        [["Razem", 50, 50, 50]],
        [["Average", 11.75, 10.25, 9.75], ["Max", 22, 18, 16]],
        [["Kapazität", 480, 480, 960]],
        [["Asset no.", 41007, 41230, 45512]],
        [["Operator", "Ana", "Bo", "Cy"]],
    ],
)
def test_rows_that_are_no_jobs_are_left_out_and_named(read, caplog, closing):
    for rows in ([HEADER, *BODY, *closing], turned([["Stage", *HEADER[1:]], *BODY, *closing])):
        caplog.clear()
        try:
            said = "" if read(rows).times.tolist() != TIMES else caplog.text
        except dfsp.OpenQuestions as error:
            said = str(error)
        assert answered(read, rows).times.tolist() == TIMES
        assert all(row[0] in said + caplog.text for row in closing)


def test_totals_with_no_known_word_are_asked_about(read):
    rows = [[*FOREIGN, "Summa"], *([*row, sum(row[1:])] for row in BODY), ["Kaikki", *SUMS, ""]]
    assert answered(read, rows).times.tolist() == TIMES
    sections = [HEADER, *BODY[:2], ["Aamu", 21, 24, 12], *BODY[2:], ["Ilta", 26, 17, 27]]
    assert answered(read, sections).job_names == tuple(JOBS)


def test_totals_are_found_among_grouped_thousands(read):
    content = "Job;Cut;Weld\nLid;1.400;600\nHub;700;1.800\nRod;2.200;0,5\nKaikki;4.300;2.400,5\n"
    assert answered(read, content).times.tolist() == [[1400, 600], [700, 1800], [2200, 0.5]]


@pytest.mark.parametrize(
    "name", ["Total Care", "Load cell", "Power pack", "Bench", "Part A", "Rush", "Masa"]
)
def test_jobs_may_have_words_of_other_data_in_their_names(read, name):
    assert read([HEADER, *BODY[:3], [name, *TIMES[3]]]).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("rows", "name", "cause"),
    [
        (with_column("Przezbrojenie", LIKE_TIMES), "Przezbrojenie", "setup times"),
        (with_column("Arrival week", LIKE_TIMES), "Arrival week", "is not read"),
        ([HEADER, *BODY, ["换模时间", 5, 9, 2], ["Setup", 1, 1, 1]], "换模时间", "setup times"),
        ([HEADER, ["Machines", 2, 3, 2], *BODY], "Machines", "parallel machines"),
        ([HEADER, *BODY, ["Nombre de postes", 1, 2, 1]], "Nombre de postes", "parallel machines"),
    ],
)
def test_what_changes_the_problem_is_refused_unless_ignored(read, rows, name, cause):
    with pytest.raises(dfsp.InputError, match=f"{cause}.*'{name}=ignore'"):
        read(rows)
    assert read(rows, ignore=[name]).times.tolist() == TIMES


def test_a_list_of_orders_has_no_times(read):
    for header in (["Pedido", "Cantidad", "Importe"], ["Order", "Kappaleet", "Price", "Qty"]):
        with pytest.raises(dfsp.InputError, match=r"times|does not know"):
            read([header, *(row[: len(header)] for row in BODY)])


def test_quantities_multiply_only_when_asked(read, caplog):
    rows = with_column("Pieces", [2, 10, 0.5, 3])
    assert read(rows).times.tolist() == TIMES
    assert "--quantity 'Pieces'" in caplog.text
    expected = [[28, 12, 18], [70, 180, 30], [11, 2.5, 5.5], [12, 36, 48]]
    assert read(rows, quantity="pieces").times.tolist() == expected
    assert read(turned(rows), quantity="Pieces", rows="machines").times.tolist() == expected
    with pytest.raises(dfsp.InputError, match=r"row 3, column 2.*missing$"):
        read(with_column("Pieces", [2, "", 1, 3]), quantity="Pieces", blanks="zero")


def test_options_must_name_something_in_a_table(read):
    with pytest.raises(dfsp.InputError, match="--ignore names 'Glue', but there are"):
        read([HEADER, *BODY], ignore=["Glue"])
    with pytest.raises(dfsp.InputError, match="are for tables"):
        read('{"times": [[1]]}', quantity="Qty")
    assert read(TIMES, ignore=["2"]).times.tolist() == [[a, c] for a, _, c in TIMES]


def test_a_product_made_twice_is_two_jobs(read):
    instance = read([HEADER, *BODY, ["Lid", 1, 2, 3]])
    assert (instance.job_names[::4], instance.n_jobs) == (("Lid", "Lid (2)"), 5)


@pytest.mark.parametrize("labels", ["none", "numbered", "unknown", "turned"])
def test_random_times_lose_nothing_by_coincidence(labels):
    names = [f"{a}{b}ux" for a in ("Kw", "Zv", "Xh", "Qr") for b in ("a", "e", "i", "o")]
    asked = 0
    for seed in range(1500):
        r = random.Random(seed)
        jobs, machines = r.choice([1, 2, 3, 4, 6, 12]), r.choice([1, 2, 3, 5, 8])
        most, step = r.choice([1, 3, 9, 20, 99, 10**6]), r.choice([1, 5, 0.5])
        times = [[r.randint(0, most) * step for _ in range(machines)] for _ in range(jobs)]
        times[0][0] += 2  # a first column of 1, 2, 3 is ids by convention
        rows = times
        if labels != "none":
            heads = [f"M{at}" for at in range(1, 9)] if labels == "numbered" else r.sample(names, 8)
            rows = [["Machine" if labels == "turned" else "Job", *heads[:machines]]]
            rows += [[name, *row] for name, row in zip(r.sample(names, jobs), times, strict=True)]
        content = text(turned(rows) if labels == "turned" else rows)
        try:
            assert parse(content.encode(), Hints()).times == times, content
        except dfsp.OpenQuestions:
            asked += 1
    assert asked <= (15 if labels in ("unknown", "turned") else 1)
