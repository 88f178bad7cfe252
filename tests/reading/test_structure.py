"""Headers, merged and hidden cells, other tables, other sheets, and a row per operation."""

import datetime

import pandas as pd
import pytest

import dfsp
from sheets import (
    BODY,
    BY_MACHINE,
    HEADER,
    JOBS,
    MACHINES,
    TIMES,
    answered,
    questions,
    text,
    with_column,
    workbook,
)

WITH_QUANTITY = with_column("", [40, 10, 25, 8])[1:]
OPERATIONS = [
    [job, machine, time]
    for job, times in zip(JOBS, TIMES, strict=True)
    for machine, time in zip(MACHINES, times, strict=True)
]
LONG = ["Job", "Machine", "Time"]


def beside(left, right):
    return [[*row, None, *(right[at] if at < len(right) else [])] for at, row in enumerate(left)]


@pytest.mark.parametrize(
    "rows",
    [
        [["Job", "Qty", "Minutes", None, None], [None, None, "Aa", "Bb", "Cc"], *WITH_QUANTITY],
        [["Order", None, "Stages", None, None], ["Job", "Foo", "Aa", "Bb", "Cc"], *WITH_QUANTITY],
        [["Job", "Machine", None, None], [None, 1, 2, 3], *BODY],
        [["Widget", 10, 20, 30], *BODY],
        [["Plan", None, "Rev 3"], ["Date:", "2027-03-01"], [], HEADER, *BODY],
        [HEADER, [None, "min", "min", "min"], *BODY],
        [HEADER, [None, "-", "-", "-"], *BODY],
        [HEADER, ["Hall A"], *BODY[:2], ["Hall B"], *BODY[2:]],
        [HEADER, *BODY[:2], [datetime.date(2027, 1, 5)], *BODY[2:]],
        [HEADER, *BODY[:2], [], HEADER, *BODY[2:]],
        [HEADER, *BODY, [], ["Makespan", 96]],
        [HEADER, *BODY, [], ["Shift", "Hours"], ["Early", 8]],
        beside([HEADER, *BODY], [["Shift", "Hours"], ["Early", 8], ["Late", 7]]),
        beside([["Factory", "Cost"], ["N", 2], ["S", 3], [None] * 2, [None] * 2], [HEADER, *BODY]),
        [[*row[:2], None, *row[2:]] for row in (HEADER, *BODY)],
        [["No.", "Machine", "Unit", *JOBS]]
        + [[at + 1, MACHINES[at], "min", *times] for at, times in enumerate(BY_MACHINE)],
        [[4, 3], *BY_MACHINE],
        [["Sipariş", "Makine", "Süre"], *OPERATIONS],
        [["Tilaus", "Kone", "Kesto"], *OPERATIONS],
        [
            LONG,
            *([job if machine == "Cut" else None, machine, t] for job, machine, t in OPERATIONS),
        ],
        [LONG, ["LID", "cut", 14], *OPERATIONS[1:], ["Total", None, 127]],
    ],
)
@pytest.mark.parametrize("blanks", [None, "zero"])
def test_the_table_is_found_in_its_sheet(read, rows, blanks):
    width = max(map(len, rows))
    for content in (workbook(Plan=rows), text([row + [""] * (width - len(row)) for row in rows])):
        assert answered(read, content, "=ignore", blanks=blanks).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([HEADER, *BODY, [], ["Ends"], HEADER, *BODY], "second table"),
        ([HEADER, *BODY, [], ["Setups"], ["From", "Lid"], ["Hub", 2]], "'Setups': it is not read"),
        (
            [[None, "Plan", None, None, "Actual"], [*HEADER, *MACHINES]]
            + [[*row, *row[1:]] for row in BODY],
            "the same machines stand under",
        ),
        (
            beside([HEADER, *BODY], [["E1", "E2"], [50, 60], [70, 90], [95, 120], [130, 150]]),
            "a blank column parts it",
        ),
        ([HEADER, *([job, a, "overnight", c] for job, a, _, c in BODY)], "named like a machine"),
        ([HEADER, *([job, a, b, "#N/A"] for job, a, b, _ in BODY)], "'#N/A' is not a number"),
        ([HEADER, *([job, a, b, "=B2*2"] for job, a, b, _ in BODY)], "a formula counts only"),
        ([["Part", 14, 6, 9], *BODY[1:]], "--header or --no-header"),
        ([LONG, *OPERATIONS[:5], ["Shaftt", "Paint", 3], *OPERATIONS[6:]], "parts of one job"),
    ],
)
@pytest.mark.parametrize("blanks", [None, "zero"])
def test_blanks_as_zeros_open_no_way_to_a_misread(read, rows, cause, blanks):
    with pytest.raises(dfsp.InputError, match=cause):
        read(workbook(Plan=rows), blanks=blanks)


def test_a_short_line_between_spaces_is_never_filled_up(read):
    with pytest.raises(dfsp.InputError, match="row 3 has 3 values"):
        read("Job Cut Weld Paint\nLid 1 2 3\nHub 4 5\n", blanks="zero")


def test_a_merged_time_holds_for_each_job_but_not_for_two_machines(read, caplog):
    rows = [HEADER, ["Lid", 1, 2, 3], ["Hub", 4, None, 6]]
    assert read(workbook(["C2:C3"], Plan=rows)).times.tolist() == [[1, 2, 3], [4, 2, 6]]
    assert "merged" in caplog.text
    with pytest.raises(dfsp.InputError, match="merged over"):
        read(workbook(["B3:C3"], Plan=rows), blanks="zero")


def test_hidden_jobs_stay_and_hidden_machines_are_asked_about(read, caplog):
    content = workbook(hidden=[3, "C"], Plan=with_column("Old saw", [9, 9, 8, 7], 2))
    assert "is hidden" in questions(read, content)[0].question
    assert answered(read, content, "=machine").n_machines == 4
    assert answered(read, content).times.tolist() == TIMES
    assert "read, though hidden: 'Shaft'" in caplog.text
    assert read(content, columns=["Old saw"]).times.tolist() == [[9], [9], [8], [7]]


def test_factories_need_a_column_of_costs(read):
    costs = [["Stabilimento", "Costo orario"], ["A", "0,14 €"], ["B", "€0,2"]]
    assert read(workbook(Plan=[HEADER, *BODY], Sedi=costs)).weights == (0.14, 0.2)
    with pytest.raises(dfsp.InputError, match="headed Cost"):
        read(workbook(Plan=[HEADER, *BODY], Plants=[["Plant", "Staff"], ["A", 30]]))


def test_a_sheet_of_routes_is_not_read_as_times(read):
    routes = [["Job", "O1", "O2", "O3"], ["Lid", 1, 2, 3], ["Hub", 3, 1, 2]]
    with pytest.raises(dfsp.InputError, match="routes"):
        read(workbook(Routing=routes, Times=[HEADER, *BODY]), pick=1)


def test_dataframes_with_levels_and_named_indexes():
    columns = pd.MultiIndex.from_product([["Time"], MACHINES])
    assert dfsp.read(pd.DataFrame(TIMES, JOBS, columns)).machine_names == tuple(MACHINES)
    frame = pd.DataFrame(TIMES, pd.Index([91, 95, 99, 93], name="Foo"), MACHINES)
    assert dfsp.read(frame).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("encoding", "machines"),
    [
        ("cp1250", ["Piła", "Cięcie", "Gięcie"]),
        ("cp1251", ["Резка", "Сварка", "Покраска"]),
        ("cp1252", ["Sägen", "Fräsen", "Prüfen"]),
        ("cp1254", ["Kesim", "Taşlama", "Döküm"]),
        ("cp932", ["切断", "溶接", "塗装"]),
        ("gb18030", ["切割", "焊接", "喷涂"]),
    ],
)
def test_old_code_pages_are_known_under_many_rows_of_numbers(read, encoding, machines):
    rows = [["Job", *machines], *([f"J{job}", 1, 2, job % 7] for job in range(500))]
    assert answered(read, text(rows).encode(encoding)).machine_names == tuple(machines)
