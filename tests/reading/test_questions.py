"""What may bear on a plan is read or asked about, and every answer that is offered works."""

import json
import os
import shlex
import subprocess
import sys
import zipfile
from datetime import datetime, time
from io import BytesIO

import pytest

import dfsp
from sheets import answered, questions, text, workbook
from support import ROOT, SHARED, needs_shared

START = {"start_date": "2026-03-02 06:00"}
TIMES = [["Job", "Cut (h)", "Paint (h)"], ["A", 2, 9], ["B", 8, 2]]
PLANT = workbook(
    Orders=[
        ["Order", "Customer", "Cut (h)", "Paint (h)", "Due", "Priority", "Status", "Max wait (h)"],
        ["A", "Acme", 2, 9, datetime(2026, 3, 4), 1, "Released", 1],
        ["B", "Borg", 8, 2, "#N/A", 3, "On hold", 2],
        ["C", "Acme", 3, 7, datetime(2026, 3, 5), 2, "Closed", 1],
        ["D", "Cole", 1, 1, datetime(2026, 3, 5), 2, "Firm", 1],
    ],
    Machines=[["Machine", "Power (kW)", "Crew"], ["Cut", 5, 2], ["Paint", 3, 1]],
    Tanks=[["Tank", "Litres"], ["T1", 400]],
)


def test_all_questions_come_at_once_and_like_ones_together(read):
    asked = questions(read, PLANT)
    assert len(asked) == 5  # the priority, the status, the start, the error, and what is not read
    (spare,) = (question for question in asked if "Crew" in question.question)
    assert all(word in spare.question for word in ("Max wait", "Tanks"))
    assert "Customer" not in str(asked)
    instance = read(PLANT, answers=[question.answers[question.likely] for question in asked])
    assert (instance.job_names, instance.due) == (("A", "B", "D"), (66, None, 90))
    assert instance.priorities == (3, 1, 2)


def test_every_answer_works_beside_the_others(read):
    asked = questions(read, PLANT)
    likely = [question.answers[question.likely] for question in asked]
    for at, question in enumerate(asked):
        for answer in question.answers:
            assert read(PLANT, answers=[*likely[:at], answer, *likely[at + 1 :]]).n_jobs > 1


def test_questions_are_printed_or_given_as_json(cli, tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(PLANT)
    assert "--as 'Status[On hold]=ignore'" in cli("solve", "plant.xlsx", code=2).stderr
    asked = json.loads(cli("solve", "plant.xlsx", "--json", code=2).stdout)["questions"]
    assert all(list(question) == ["where", "question", "answers"] for question in asked)
    picks = (q["answers"][-1 if "Crew" in q["question"] else 0] for q in asked)
    options = [word for answer in picks for word in answer["options"]]
    options += ["--weights", "3,2", "--no-idle", "Paint"]
    shown = cli("inspect", "plant.xlsx", "--json", "--save", "plant.toml", *options).stdout
    assert json.loads(shown)["questions"] == []
    instance = dfsp.read(tmp_path / "plant.xlsx", layout=tmp_path / "plant.toml")
    assert (instance.weights, instance.no_idle) == ((3, 2), (False, True))
    assert instance.due == (66, None, 90)


def test_a_saved_start_is_not_next_weeks(cli, read, tmp_path):
    (tmp_path / "10.csv").write_text("Job,Cut (h),Due\nA,1,2026-03-04\n")
    cli("inspect", "10.csv", "--save", "plant.toml", "--start-date", "2026-03-02 06:00")
    (question,) = questions(
        read, "Job,Cut (h),Due\nB,1,2026-03-11\n", layout=tmp_path / "plant.toml"
    )
    assert ("--start-date", "2026-03-09 06:00") in [answer.options for answer in question.answers]


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="it needs a terminal")
def test_in_a_terminal_the_user_picks_or_types_an_answer(tmp_path):
    (tmp_path / "plan.csv").write_text(
        "Job,Cut (h),Due,Priority\nA,1,2026-03-04,1\nB,1,2026-03-04,2\n"
    )
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"9\n1\nsoon\n3 March 2026 07:00\n")
    command = [sys.executable, "-P", "-m", "dfsp", "convert", "plan.csv", "out.json"]
    subprocess.run(command, cwd=tmp_path, stdin=terminal, stderr=terminal, check=True, timeout=120)
    os.close(terminal)
    os.close(keyboard)
    instance = dfsp.read(tmp_path / "out.json")
    assert (instance.priorities, instance.due) == ((2, 1), (41, 41))


def test_our_own_files_raise_no_question(cli, tmp_path):
    cli("generate", "template.xlsx")
    assert dfsp.read(tmp_path / "template.xlsx").n_jobs
    tiles = ROOT / "examples/tiles.xlsx"
    assert dfsp.read(tiles, roles={"Times by factory": "times by factory"}) == dfsp.read(tiles)


def test_a_job_that_is_named_like_a_unit_keeps_its_pin(read):
    times = [["Job", "Cast"], ["C1-H1", 5], ["C1-H2", 5]]
    pins = [["Job", "Fixed factory"], ["C1-H1", "L2"], ["C1-H2", "L1"]]
    sites = [["Factory", "Cost"], ["L1", 1], ["L2", 5]]
    assert read(workbook(Times=times, Jobs=pins, Factories=sites)).pinned["C1-H1"] == "L2"


def test_a_number_that_may_be_a_time_of_day_is_never_passed_over(read):
    rows = [["Job", "Cut (h)", "Due"], ["A", 1, "3 Mar 2026 17"], ["B", 1, "4 Mar 2026"]]
    try:
        assert read(rows, **START).due == (35, 66)
    except dfsp.OpenQuestions as error:
        assert "3 Mar 2026 17" in str(error)  # noqa: PT017 (either way is right)


def test_a_finished_order_goes_from_the_times_too(read):
    jobs = [["Job", "Due", "Status"], ["A", 9, "Shipped"], ["B", 9, "Open"]]
    assert read(workbook(Times=TIMES, Jobs=jobs)).job_names == ("B",)


def test_routings_with_rates_efficiency_and_what_remains(read):
    content = workbook(
        Orders=[
            ["Order", "Part", "Order qty", "Qty done"],
            ["O1", "Lid", 700, 100],
            ["O2", "Hub", 300, 0],
            ["O3", "Hub", 50, 50],
        ],
        Routings=[
            ["Part", "Op", "Work centre", "Pieces per hour"],
            ["Lid", 20, "Paint", 200],
            ["Lid", 10, "Cut", 300],
            ["Hub", 5, "Cut", 700],
            ["Hub", 10, "Paint", 100],
        ],
        Machines=[["Machine", "Efficiency"], ["Cut", "100%"], ["Paint", 0.75]],
    )
    instance = read(content)
    assert (instance.job_names, instance.machine_names) == (("O1", "O2"), ("Cut", "Paint"))
    assert instance.times.tolist() == [[2, 4], [1543 / 3600, 4]]


def test_machines_may_have_one_speed_for_all_orders(read):
    orders = [["Order", "Quantity"], ["O1", 1000], ["O2", 2500]]
    machines = [["Machine", "Speed (m/min)"], ["Dye", 20], ["Stenter", 25]]
    assert read(workbook(Orders=orders, Machines=machines)).times.tolist() == [[50, 40], [125, 100]]


def test_several_tables_on_one_sheet(read):
    rows = [["Plan start", datetime(2026, 3, 2, 6)], [], *TIMES, []]
    rows += [["Shifts"], ["Days", "From", "To"], ["Mon-Fri", time(6), time(14)]]
    instance = read(workbook(Week=rows))
    assert instance.shifts == [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
    assert instance.start_date == datetime(2026, 3, 2, 6)


def _ods(rows, columns=""):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = f'<table:table table:name="Times">{columns}{rows}</table:table>'
    with zipfile.ZipFile(out := BytesIO(), "w") as archive:
        archive.writestr("content.xml", f"<office:document {names}>{body}</office:document>")
    return out.getvalue()


def _ods_rows(rows):
    cell = "<table:table-cell><text:p>{}</text:p></table:table-cell>".format
    return "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)


def test_ods_shows_errors_and_hidden_columns_and_stays_sparse(read):
    assert "#N/A" in str(questions(read, _ods(_ods_rows([*TIMES, ["C", 1, "#N/A"]]))))
    hidden = '<table:table-column table:number-columns-repeated="2"/>'
    hidden += '<table:table-column table:visibility="collapse"/>'
    assert "is hidden" in str(questions(read, _ods(_ods_rows(TIMES), hidden)))
    blank = '<table:table-row table:number-rows-repeated="1000000">'
    blank += '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    assert read(_ods(_ods_rows(TIMES) + blank + _ods_rows([["C", 1, 1]]))).n_jobs == 3


@pytest.fixture
def cost(read, tmp_path):
    """The cost of 1,000 kW for two hours from the start."""

    def cost(prices, start, *wanted, **options):
        (tmp_path / "prices.csv").write_text(text(prices, ";"))
        oven = [["Job", "Oven (h)"], ["A", 2], ["Power (kW)", 1000]]
        options |= {"tariff": tmp_path / "prices.csv", "start_date": start, "weights": [0]}
        return dfsp.solve(answered(read, oven, *wanted, **options), "neh", deadline=2).value

    return cost


def test_prices_by_year_month_and_day_on_spains_clocks(cost):
    rows = [["MARGINALPDBC"], *([2026, "03", 16, h, 100 + h, 200 + h] for h in range(1, 25))]
    assert cost(rows, "2026-03-16 06:00", "column 6", timezone="Europe/Lisbon") == 208 + 209
    with pytest.raises(dfsp.InputError, match="its prices are from 2026-03-16"):
        cost(rows, "2026-07-01 06:00")


def test_hours_may_change_to_quarters(cost):
    rows = [["Date", "Period", "EUR/MWh"], *(["30/09/2025", h, h] for h in range(1, 25))]
    rows += (["01/10/2025", quarter, 4 * quarter] for quarter in range(1, 97))
    assert cost(rows, "2025-09-30 23:00") == 24 + 1 + 2 + 3 + 4


def test_stamps_may_end_their_interval_and_prices_be_in_crowns(cost):
    stamps = [f"2026-03-02 {hour:02}:00" for hour in range(1, 24)] + ["2026-03-03 00:00"]
    rows = [["Time", "SEK_per_kWh"], *([stamp, at] for at, stamp in enumerate(stamps))]
    assert cost(rows, "2026-03-02 06:00", "=end") == 1000 * (6 + 7)
    assert cost(rows, "2026-03-02 06:00", "=moment") == 1000 * (5 + 6)


def _exports():
    path = SHARED / "files/exports/expected.json"
    return json.loads(path.read_text(encoding="utf-8")).items() if path.exists() else []


@needs_shared
@pytest.mark.parametrize(("name", "row"), [pair for pair in _exports() if pair[1]["check"]])
def test_the_shared_exports(monkeypatch, name, row):
    monkeypatch.chdir(SHARED / "files/exports")
    _, source, *words = shlex.split(row["command"])
    given = dict(zip(words, words[1:], strict=False))  # noqa: RUF007
    reading = ("--start-date", "--unit", "--timezone", "--tariff", "--tariff-column", "--as")
    options = [[option, given[option]] for option in reading if option in given]

    def read(source, answers):
        return dfsp.read(source, answers=[*options, *answers])

    if name == "r25-no-split.xlsx":  # which dfsp cannot plan
        assert "Can be interrupted" in questions(read, source, answers=[])[0].where
        return
    instance = answered(read, source)
    for key, expected in row["check"].items():
        if key == "makespan":
            assert dfsp.solve(instance, "neh", objective=key).value == expected
        elif key == "cost":
            assert dfsp.solve(instance, "neh", deadline=int(given["--deadline"])).value == expected
        else:
            found = getattr(instance, key)
            assert (found.tolist() if key == "times" else list(found)) == expected
