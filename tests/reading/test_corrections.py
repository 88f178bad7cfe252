"""Saving a layout, reading by it, and correcting a guess."""

from functools import partial
from pathlib import Path

import pytest

import dfsp
from sheets import BODY, HEADER, TIMES, answered, questions, text, with_column, workbook

STORED = Path(__file__).parents[1] / "stored"
CALENDAR = ("--start-date", "2026-03-02 06:00", "--unit", "hours")
WANTED = text(with_column("Soll", ["2026-03-03 17:00"] * 4, at=4))


def week(jobs, title=(), matrix="To \\ From"):
    return workbook(
        Plan=[
            *title,
            ["All times in minutes"],
            ["Order", "Cut", "Paint", "Colour", "Customer"],
            *([name, 30, 60, colour, "Acme"] for name, colour in jobs),
            ["Total", 30 * len(jobs), 60 * len(jobs)],
        ],
        Sites=[["Site", "Cost per hour"], ["North", 20]],
        Changes=[["Changeovers on Paint (h)"], [matrix, "Red", "Blue"], ["Red", 0, 2], ["Blue", 1]],
    )


def three_orders():
    setups = [[[0, 0], [0, 0]], [[0, 60], [120, 0]]]
    return dfsp.Instance(
        [[30, 60]] * 3, [1 / 3], setups=setups, families=[0, 1, 0], no_idle=[False] * 2
    )


def test_a_saved_layout_reads_next_weeks_file(cli, tmp_path):
    (tmp_path / "10.xlsx").write_bytes(week([("A1", "Red"), ("A2", "Blue")]))
    jobs = [("Sum", "Red"), ("B2", "Blue"), ("B3", "Red")]
    (tmp_path / "11.xlsx").write_bytes(week(jobs, title=[["Week 11"], []]))
    shown = cli("inspect", "10.xlsx", "--save", "plant.toml").stdout
    assert "On Paint, Red to Blue takes 60 min, and back 120 min." in shown
    assert "North costs 20 an hour, which is 0.333333 a minute." in shown
    assert (tmp_path / "plant.toml").read_text() == (STORED / "layout-2.toml").read_text()
    cli("convert", "11.xlsx", "11.json", "--layout", "plant.toml")
    assert dfsp.read(tmp_path / "11.json") == three_orders()


@pytest.mark.parametrize("name", ["layout-1.toml", "layout-2.toml"])
def test_a_stored_layout_opens(read, name):
    jobs = [("B1", "Red"), ("B2", "Blue"), ("B3", "Red")]
    assert read(week(jobs), layout=STORED / name) == three_orders()


def test_a_layout_is_followed_and_nothing_is_guessed(read, tmp_path):
    layout = tmp_path / "plan.toml"
    columns = '"Job" = "job"\n"Paint" = "machine"\n"Cut" = "machine"\n"Weld" = "due"\n'
    layout.write_text(f'format = 1\n[[table]]\nholds = "times"\n[table.columns]\n{columns}')
    instance = read(text([HEADER, *BODY, ["Total", 47, 41, 39]]), layout=layout)
    assert instance.times.tolist() == [[paint, cut] for cut, _, paint in [*TIMES, [47, 41, 39]]]
    assert instance.due == (6, 18, 5, 12, 41)
    wider = text(with_column("Drill", [1, 2, 3, 4]))
    with pytest.raises(dfsp.InputError, match=r"'Drill'\): it is not in the layout"):
        read(wider, layout=layout)
    assert read(wider, layout=layout, ignore=["Drill"]).n_machines == 2
    with pytest.raises(dfsp.InputError, match="the layout has a heading 'Weld', which the file"):
        read("Job,Cut,Paint\nLid,1,2\n", layout=layout)


def test_a_row_of_a_text_file_may_be_called_a_line(read, tmp_path):
    content = text([HEADER, *BODY])
    expected = read(content, ignore=["row 3"]).job_names
    assert len(expected) == len(BODY) - 1
    assert read(content, ignore=["line 3"]).job_names == expected
    columns = "".join(f'"{name}" = "machine"\n' for name in HEADER[1:])
    (layout := tmp_path / "plan.toml").write_text(
        f'format = 1\n[[table]]\nholds = "times"\n[table.columns]\n"Job" = "job"\n{columns}'
        '[table.rows]\n"line 3" = "ignore"\n'
    )
    assert read(content, layout=layout).job_names == expected


def test_a_layout_notices_that_the_title_names_another_unit(read):
    content = week([("B1", "Red"), ("B2", "Blue")])
    assert read(content, layout=STORED / "layout-1.toml").n_jobs == 2
    rows = [["All times in hours"], ["Order", "Cut", "Paint"], ["B1", 1, 2]]
    with pytest.raises(dfsp.InputError, match="the layout has"):
        read(workbook(Plan=rows), layout=STORED / "layout-1.toml")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("format = 3\n", "upgrade dfsp"),
        ("format = 1\n[[table]\n", "line 2"),
        ('format = 1\n[[table]]\nholds = "time"\n', "table 1: it holds 'time'"),
        ('format = 1\n[[table]]\nholds = "times"\nrwo = 2\n', "'rwo' is none of"),
        ('format = 1\n[[table]]\nholds = "times"\n[table.columns]\nCut = "mashine"\n', "'Cut'"),
        ('format = 1\n[[table]]\nholds = "jobs"\n', "no table that holds times"),
    ],
)
def test_a_faulty_layout_is_named(read, tmp_path, content, cause):
    (tmp_path / "plan.toml").write_text(content)
    with pytest.raises(dfsp.InputError, match=cause):
        read(text([HEADER, *BODY]), layout=tmp_path / "plan.toml")


def test_one_heading_is_corrected(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(WANTED)
    assert "--as 'Soll=due'" in cli("convert", "plan.csv", "out.json", *CALENDAR, code=2).stderr
    cli("convert", "plan.csv", "out.json", "--as", "Soll=due", *CALENDAR)
    assert dfsp.read(tmp_path / "out.json").due == (35,) * 4
    for given, cause in (("Sol=due", "there are"), ("Soll=dew", "neither"), ("Soll", "needs")):
        assert cause in cli("inspect", "plan.csv", "--as", given, code=2).stderr


@pytest.mark.parametrize(
    "content",
    [
        text(with_column("Kappaleet", [300, 60, 150, 90])).encode(),
        text(with_column("Frozen", [0, 1, 1, 0], at=4)).encode(),
        text(with_column("Setup", [2, 3, 4, 5])).encode(),
        text(with_column("Due", ["03/04/2026"] * 4)).encode(),
        text(with_column("Due", [260303, 260304, 260305, 260306])).encode(),
        text([*with_column("Colour", ["red", "blue"] * 2), ["Changeover", "", 1, 2, 3]]).encode(),
        workbook(
            Times=[HEADER, *BODY], Setups=[["Oven setups"], ["From \\ To", "Lid"], ["Hub", 2]]
        ),
        workbook(
            Times=[HEADER, *BODY],
            Setups=[[None, "From"], ["From \\ To", "Lid", "Hub"], ["Lid", 0, 2], ["Hub", 1, 0]],
        ),
        workbook(
            Products=[["Product", *HEADER[1:]], *BODY],
            Orders=[["Order", "Product", "Quantity"], [1, "Lid", 5], [2, "Lid", 7]],
        ),
    ],
    ids=["size", "flag", "setup", "order", "digits", "changeover", "machine", "way", "quantity"],
)
def test_each_answer_works_and_is_kept_in_the_layout(cli, read, tmp_path, content):
    calendar = {"start_date": CALENDAR[1], "unit": CALENDAR[3]}
    asked = questions(read, content, **calendar)
    likely = [question.answers[question.likely] for question in asked]
    for at, question in enumerate(asked):
        for answer in question.answers:
            others = (
                likely[:at] if answer == question.answers[-1] else likely[:at] + likely[at + 1 :]
            )
            given = partial(read_with, read, [*others, answer])
            assert answered(given, content, **calendar).n_jobs
    (tmp_path / "plan").write_bytes(content)
    options = [word for answer in likely for word in answer.options]
    cli("inspect", "plan", "--save", "plan.toml", *CALENDAR, *options)
    assert read(content, layout=tmp_path / "plan.toml") == read(content, answers=likely, **calendar)


def read_with(read, given, content, answers, **options):
    return read(content, answers=[*given, *answers], **options)


def test_a_layout_never_replaces_the_input(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(WANTED)
    assert "would be lost" in cli("inspect", "plan.csv", "--save", "plan.csv", code=2).stderr
    assert "only tables" in cli("inspect", "ta001", "--save", "plan.toml", code=2).stderr
    assert (tmp_path / "plan.csv").read_text() == WANTED


@pytest.mark.parametrize("line_end", ["\r\n", "\n"])
def test_what_the_first_release_wrote_opens(read, line_end):
    rows = [
        [46, 9, 2, 8],
        [28, 7, 3, 5],
        [56, 2, 2, 2],
        [65, 2, 8, 5],
        [65, 9, 9, 5],
        [74, 5, 7, 5],
    ]
    lines = [",".join(map(str, [job, *row])) for job, row in zip("ABCDEF", rows, strict=True)]
    content = line_end.join(["Job,Alpha,Beta,Gamma,Zeta", *lines, ""])
    ours = read if line_end == "\r\n" else lambda data: answered(read, data, "=machine")
    assert ours(content.encode()).times.tolist() == rows


def test_a_file_in_our_own_form_opens_in_spite_of_a_doubt(read, caplog):
    assert read(b"Job,Cut,Weld,Frozen\r\nA,9,8,0\r\nB,7,6,1\r\nC,5,9,1\r\n").n_machines == 3
    assert "word for word" in caplog.text
    assert "--as 'Frozen=ignore'" in caplog.text


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_what_we_write_is_not_taken_for_dates_or_wildcards(tmp_path, suffix):
    changes = {"setups": [[[1, 2], [3, 4]]], "families": [0] * 3, "family_names": ["Red", "all"]}
    more = changes if suffix == "xlsx" else {}
    instance = dfsp.Instance([[9000]] * 3, due=[45010, 45020, 45030], **more)
    dfsp.write(instance, path := tmp_path / f"plant.{suffix}")
    assert dfsp.read(path) == instance
    assert b"#dfsp" not in path.read_bytes()


@pytest.mark.parametrize(
    ("rows", "roles", "keywords"),
    [
        (
            [[None, "Lid", "Hub"], ["Lid", 0, 90], ["Hub", 30, 0]],
            {"Foo": "setups of Paint in min", "Foo!column 1": "to"},
            {"setups": [[[0, 0], [0, 0]], [[0, 0.5], [1.5, 0]]]},
        ),
        (
            [["Bar", "Baz"], ["Hub", 9]],
            {"Foo": "jobs", "Bar": "job", "Baz": "due"},
            {"due": [None, 9]},
        ),
        (
            [["Bar", "Baz"], ["North", 48]],
            {"Foo": "factories", "Baz": "cost per day"},
            {"weights": [2]},
        ),
        (
            [["Bar", "Baz"], ["Cut", "no"], ["Paint", "yes"]],
            {"Bar": "machine", "Baz": "no-idle"},
            {"no_idle": [False, True]},
        ),
        (
            [["Bar", "Baz"], [2, 3]],
            {"Foo": "breaks of Cut", "Bar": "begin", "Baz": "end"},
            {"breaks": [{"start": 2, "end": 3, "machine": "Cut"}]},
        ),
    ],
)
def test_a_sheet_in_unknown_words_is_read_as_the_user_says(read, rows, roles, keywords):
    times = [["Job", "Cut (h)", "Paint (h)"], ["Lid", 4, 3], ["Hub", 2, 5]]
    expected = dfsp.Instance([[4, 3], [2, 5]], machine_names=["Cut", "Paint"], **keywords)
    assert read(workbook(Times=times, Foo=rows), roles=roles, no_idle=expected.no_idle) == expected
