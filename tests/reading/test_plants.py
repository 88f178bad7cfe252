"""Dates, setups and costs as people and benchmark files write them."""

from datetime import date, datetime

import pandas as pd
import pytest

import dfsp
from sheets import BODY, HEADER, TIMES, questions, text, turned, with_column, workbook
from support import SHARED, needs_shared

CALENDAR = {"start_date": "2026-03-02 06:00", "unit": "hours"}
PAIRS = "2 2\n0 3 1 4\n0 5 1 6\n"
FACTORIES = [["Factory", "Cost"], ["North", 2], ["South", 3]]
COLOURS = [["Job", "Colour"], ["Lid", "Red"], ["Shaft", "Blue"], ["Rotor", "red"], ["Hub", "Blue"]]
CHANGES = ["Machine", "From", "To", "Setup time"]


def book(**sheets):
    titled = {title.replace("_", " "): rows for title, rows in sheets.items()}
    return workbook(Times=[HEADER, *BODY], **{"Factories": FACTORIES, **titled})


@pytest.mark.parametrize(
    ("heading", "cells", "options", "due"),
    [
        ("Due date", [30, "", 45.5, 60], {}, (30, None, 45.5, 60)),
        ("Due (days)", [1, 2, 3, 4], {"unit": "hours"}, (24, 48, 72, 96)),
        (
            "Due",
            ["2026-03-03", "2026-03-02 17:30", "", "2026-02-01"],
            CALENDAR,
            (42, 11.5, None, 0),
        ),
        ("Termin", ["03.03.2026", "3.3.26 24:00", "", 7], CALENDAR, (42, 42, None, 7)),
        ("Due", ["03/04/2026", "03/13/2026 1:00 PM", "", ""], CALENDAR, (66, 271, None, None)),
        ("Due", ["3 March 2026", "Mar 4, 2026", "", ""], CALENDAR, (42, 66, None, None)),
        ("Due", [46084, 46084.5, 46085, 46086], CALENDAR, (42, 30, 66, 90)),
    ],
)
def test_due_dates_in_a_table(read, heading, cells, options, due):
    instance = read(text(with_column(heading, cells, at=4)), **options)
    assert (instance.times.tolist(), instance.due) == (TIMES, due)


@pytest.mark.parametrize(
    ("heading", "cells", "notice"),
    [
        ("Due date", ["2026-03-03"] * 4, "--start-date '2026-03-0"),
        ("Release date", ["2026-03-03"] * 4, "--start-date '2026-03-0"),
        ("Due date", [20260303] * 4, "--start-date '2026-03-0"),
        ("Due date", [30, "soon", 40, 50], "row 3, column 5 ('Due date'): 'soon'"),
        ("Due (days)", [1, 2, 3, 4], "--unit"),
        ("Ship week", [11, 12, 11, 13], "Ship week"),
        ("Delivery zone", [1, 2, 1, 3], "Delivery zone"),
    ],
)
def test_dates_that_are_not_certain_are_asked_about(read, heading, cells, notice):
    content = text(with_column(heading, cells, at=4))
    assert notice in str(questions(read, content)[0])
    assert read(content, ignore=[heading]) == dfsp.Instance(TIMES)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [(["03/04/2026"] * 4, "day or the month first"), (["2026-02-30"] * 4, "there is no date")],
)
def test_dates_that_are_asked_for_must_be_readable(read, cells, cause):
    with pytest.raises(dfsp.InputError, match=f"row 2, column 5.*{cause}"):
        read(text(with_column("Due", cells, at=4)), **CALENDAR)


def test_a_dataframe_has_dates_too():
    frame = pd.DataFrame(BODY, columns=HEADER).assign(Due=pd.to_datetime(["2026-03-03", None] * 2))
    assert dfsp.read(frame, **CALENDAR).due == (42, None, 42, None)


def test_a_priority_is_asked_about_unless_it_is_a_weight(read):
    def table(heading, values):
        jobs = ([f"J{at}", 5 + at, 9, 30, value] for at, value in enumerate(values))
        return text([["Job", "Cut", "Weld", "Due", heading], *jobs])

    ranked = table("Prio", [1, 3, 2, 1])
    (question,) = questions(read, ranked)
    found = [read(ranked, answers=[answer]).priorities for answer in question.answers]
    assert found == [(3, 1, 2, 3), (1, 3, 2, 1), None]
    assert read(table("Priority weight", [2, 1, 4])).priorities == (2, 1, 4)


@pytest.mark.parametrize("arrange", [list, turned])
def test_rows_of_flags_and_setups(read, arrange):
    rows = [HEADER, ["No-idle", "", "x", ""], *BODY, ["Setup time", 5, 0, 3]]
    options = {"rows": "machines"} if arrange is turned else {}
    setups = {"setups": [[[5]], [[0]], [[3]]], "families": [0] * 4}
    assert read(text(arrange(rows)), **options) == dfsp.Instance(TIMES, no_idle=[0, 1, 0], **setups)


@pytest.mark.parametrize(
    "content",
    [
        "Job,Cut,Weld,Weld setup,Release\nA,3,4,1,0\nB,5,6,2,7\n",
        "Job,M1,M2,Setup M2,Release\nA,3,4,1,\nB,5,6,2,7\n",
        "Job,Machine,Time,Setup,Release\nA,Cut,3,,\nA,Weld,4,1,\nB,Cut,5,0,7\nB,Weld,6,2,\n",
    ],
)
def test_each_jobs_own_setups(read, content):
    instance = read(content)
    assert instance.setups.tolist() == [[[0, 0], [0, 0]], [[1, 2], [1, 2]]]
    assert (instance.times.tolist(), instance.release) == ([[3, 4], [5, 6]], (0, 7))


def test_a_setup_row_beside_families_is_ambiguous(read):
    rows = [*with_column("Colour", ["red", "blue"] * 2), ["Changeover", "", 1, 2, 3]]
    with pytest.raises(dfsp.InputError, match="any two jobs or only where"):
        read(text(rows))


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        (f"{PAIRS}Duedate\n9\n12\n", {"due": [9, 12]}),
        (
            f"{PAIRS}Reldue\n-1 9 -1 2\n4 -1 -1 -1\n",
            {"release": [0, 4], "due": [9, None], "priorities": [2, 1]},
        ),
        (
            f"{PAIRS}SSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n",
            {"setups": [[[0, 1], [2, 0]], [[0, 3], [4, 0]]]},
        ),
        ("2\n2\n3 4\n5 6\n0 1\n2 0\n0 3\n4 0\n", {"setups": [[[0, 1], [2, 0]], [[0, 3], [4, 0]]]}),
        (
            "[JOBS=2][MACHINES=2][PT=3,5;4,6][DD=9,12][R=0,1][W=2,3]",
            {"release": [0, 1], "due": [9, 12], "priorities": [2, 3]},
        ),
    ],
)
def test_benchmark_layouts(read, content, keywords):
    assert read(content) == dfsp.Instance([[3, 4], [5, 6]], **keywords)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{PAIRS}Duedate\n9\n", "row 4 .*expected 2 numbers, found 1"),
        (f"{PAIRS}Reldue\n-1 9 -1 2\n-1 9\n", "row 6: expected 4 numbers"),
        (f"{PAIRS}SSD\nM0\n0 1\n2 0\nM1\n0 3\n", "row 4 .*expected 4 rows"),
        (f"{PAIRS}SSD\nM1\n0 1\n2 0\nM0\n0 3\n4 0\n", "not in their order"),
        (f"{PAIRS}SSD\nM0\n0 1\n2 0\nM1\n0 -3\n4 0\n", "row 9, value 2: the value is negative"),
        ("[JOBS=2][MACHINES=1][PT=3,5][DD=9]", "DD has 1 values"),
    ],
)
def test_misshapen_benchmark_layouts(read, content, cause):
    with pytest.raises(dfsp.InputError, match=cause):
        read(content)


@needs_shared
def test_the_published_due_dates_and_setups():
    for path in sorted((SHARED / "files/due_dates").iterdir())[::25]:
        instance = dfsp.read(path)
        assert list(map(str, instance.due)) == path.read_text().split()[-instance.n_jobs :]
    for path in (SHARED / "files/setups").iterdir():
        setups = dfsp.read(path).setups.ravel().tolist()
        assert list(map(str, setups)) == path.read_text().split()[-len(setups) :]


def test_a_workbook_as_a_planner_fills_it_in(read):
    instance = read(
        book(
            Factories=[
                ["Factory", "Cost", "Price per kWh"],
                ["North", 2, 0.1],
                ["South", 3, "€0.2"],
            ],
            Machines=[["Machine", "No-idle", "Power"], ["weld", "yes", "40 kW"], ["Cut", None, 5]],
            Jobs=[
                ["Orders of week 10"],
                ["Order", "Release", "Due date", "Colour", "Cost in South", "Customer"],
                ["hub", None, datetime(2026, 3, 3, 17), "Blue", 7, "Acme"],
                ["Lid", date(2026, 3, 3), 30, "Red"],
                ["Shaft", None, None, "Blue"],
                ["Rotor", None, None, "red"],
            ],
            Times_by_factory=[["Factory", *HEADER], ["North", "Lid", "no"], [None, "Hub", None, 1]],
            Setups=[
                CHANGES,
                ["Paint", "Red", "Blue", 2],
                [None, "Blue", "Red", "30 min"],
                ["all", "red", "blue", 1],
            ],
            Calendar=[["Start date", "Unit of time"], [datetime(2026, 3, 2, 6), "Hours"]],
        )
    )
    assert instance == dfsp.Instance(
        [[None, *TIMES[1:3], [4, 1, 16]], TIMES],
        [2, 3],
        no_idle=[0, 1, 0],
        release=[18, 0, 0, 0],
        due=[30, None, None, 35],
        families=[0, 1, 0, 1],
        setups=[[[0, 1], [0, 0]], [[0, 1], [0, 0]], [[0, 2], [0.5, 0]]],
        power=[5, 40, 0],
        prices=[0.1, 0.2],
        job_costs=[[0, 0], [0, 0], [0, 0], [0, 7]],
    )


def test_a_matrix_on_a_sheet_named_after_its_machine(read):
    matrix = [[None, "Red", "Blue"], ["Red", "-", 3], ["Blue", 1, "-"]]
    times = with_column("Colour", [colour for _, colour in COLOURS[1:]])
    instance = read(workbook(**{"Plan": times, "Changeover Paint": matrix}))
    assert instance.setups.tolist() == [[[0, 0], [0, 0]]] * 2 + [[[0, 3], [1, 0]]]
    assert (instance.families, instance.family_names) == ((0, 1, 0, 1), ("Red", "Blue"))


BY_FACTORY = ["Factory", *HEADER]


@pytest.mark.parametrize(
    ("sheet", "rows", "cause"),
    [
        ("Jobs", [["Job", "Due"], ["Lidd", 5]], "A2: 'Lidd' is no job; is it 'Lid'"),
        ("Jobs", [["Job", "Due"], ["Lid", 5], ["lid", 6]], "A3: 'lid' is listed twice"),
        ("Jobs", [["Job", "Due"], ["Lid", "soon"]], "B2: 'soon' is neither"),
        ("Jobs", [["Job", "Release"], ["Lid", -1]], "B2: the value is negative"),
        ("Jobs", [["Job", "Cost in West"], ["Lid", 1]], "B1: 'West' is no factory"),
        ("Machines", [["Machine", "Power (hp)"], ["Cut", 900]], "B2: .* give it in kW"),
        (
            "Times by factory",
            [BY_FACTORY, ["North", "Lid", "no"], ["South", "Lid", "no"]],
            "C3: no",
        ),
        ("Times by factory", [BY_FACTORY, ["North", "Lid", 4, "no"]], "D2: .* has times too"),
        ("Times by factory", [BY_FACTORY, ["North", "Lid", "-"]], "C2: write 0 if"),
        ("Setups", [CHANGES, ["Oven", "Lid", "Hub", 1]], "A2: 'Oven' is no machine"),
        ("Setups", [CHANGES, ["Cut", "Red", "Blue", 1]], "B2: .*give each job a Family"),
        ("Setups", [CHANGES, ["Cut", "Lid", "Hub", "two"]], "D2: 'two' is not a number"),
        ("Setups", [CHANGES, ["Cut", "Lid", "Hub", 1], ["Cut", "Lid", "Hub", 2]], "D3: .* twice"),
        ("Calendar", [["Start date", "Unit"], ["Monday", "h"]], "A2: the start date must be"),
        ("Calendar", [["Start date", "Unit"], ["2026-03-02"]], "B2: a start date needs the unit"),
    ],
)
def test_a_fault_is_named_by_its_sheet_and_cell(read, sheet, rows, cause):
    with pytest.raises(dfsp.InputError, match=f"sheet '{sheet}': cell {cause}"):
        read(book(**{sheet: rows}))
    assert read(book(**{sheet: rows}), ignore=[sheet]) == dfsp.Instance(TIMES, [2, 3])


def test_faults_that_span_sheets(read):
    with pytest.raises(dfsp.InputError, match="'Jobs': cell B3: no setup is from or to 'Blue'"):
        read(book(Jobs=COLOURS, Setups=[CHANGES, ["Cut", "Red", "Blu", 1]]))
    with pytest.raises(dfsp.InputError, match="'Setups': it is not read"):
        read(book(Setups=[["Kind", "Minutes"], ["Long", 2]]))
    with pytest.raises(
        dfsp.InputError, match=r"'Factories': column 3 .* needs the machines' power"
    ):
        read(book(Factories=[["Factory", "Cost", "Price per kWh"], ["North", 2, 0.1]]))


def test_the_unit_must_agree_with_the_headings(read):
    content = "Job,Cut (min),Weld (min)\nA,3,4\nB,5,6\n"
    assert (read(content).unit, read(content, start_date="2026-03-02").unit) == (None, "minutes")
    with pytest.raises(dfsp.InputError, match="times are in minutes"):
        read(content, unit="hours")
