"""A whole plant through every format: what is written reads back, and what is lost is said."""

import json
from datetime import datetime
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import dfsp
from dfsp.core.problem import Problem
from dfsp.instances.references import content_key
from support import ROOT

NAMES = st.sampled_from(
    [
        *("Total", "Setup", "Due date", "No-idle", "all", "From", "To", "Family", "Job", "Factory"),
        *("Power", "no", "1", "2", "10", "=1+1", "Red", "red", "Año, 'A'", "Kiln", "Kiln (min)"),
        *("Machine", "Cost in 1", "Monday", "A", "B", "窑", "2026-03-02", "Help: me", "-", "# 7"),
    ]
)
DECIMALS = st.one_of(st.integers(0, 3), st.integers(0, 50_000), st.decimals(0, 99, places=2))
HOURS = st.one_of(DECIMALS, st.integers(0, 600).map(lambda minutes: Fraction(minutes, 60)))


@st.composite
def plants(draw):
    def some(values, *shape, unique=False):
        for length in reversed(shape):
            values = st.lists(values, min_size=length, max_size=length, unique=unique)
        return draw(values)

    def wanted():
        return draw(st.booleans())

    jobs, machines, factories = (draw(st.integers(1, most)) for most in (6, 4, 3))
    plant = {"weights": some(DECIMALS, factories)}
    if wanted():
        plant["unit"] = draw(st.sampled_from(["minutes", "hours", "days"]))
        plant["start_date"] = draw(st.sampled_from([None, "2026-03-02", "2026-03-02 06:30"]))
    times = HOURS if plant.get("unit", "hours") == "hours" and wanted() else DECIMALS
    plant["times"] = some(times, jobs, machines)
    if wanted():
        plant["times"] = [some(times, jobs, machines) for _ in range(factories)]
        for job in range(jobs):
            for factory in draw(st.sets(st.integers(0, factories - 1), max_size=factories - 1)):
                plant["times"][factory][job] = None
    per_job = {"release": times, "due": times, "priorities": st.integers(0, 6)}
    plant |= {key: some(st.none() | values, jobs) for key, values in per_job.items() if wanted()}
    if wanted():
        size = jobs
        if wanted():
            size = draw(st.integers(1, 3))
            plant["families"] = some(st.integers(0, size - 1), jobs)
            plant["family_names"] = some(NAMES, size, unique=True) if wanted() else None
        plant["setups"] = some(times, machines, size, size)
    if wanted():
        plant["power"] = some(DECIMALS, machines)
        plant["prices"] = some(DECIMALS, factories) if wanted() else None
    plant["job_costs"] = some(DECIMALS, jobs, factories) if wanted() else None
    plant["no_idle"] = some(st.booleans(), machines) if wanted() else None
    for kind, count in (("job", jobs), ("machine", machines), ("factory", factories)):
        plant[f"{kind}_names"] = some(NAMES, count, unique=True) if wanted() else None
    return dfsp.Instance(**plant)


@pytest.mark.parametrize("file_format", ["json", "xlsx"])
@settings(max_examples=80)
@given(plants())
@example(dfsp.Instance([[1], [2]], families=["-", "A"], setups=[[[0, 1], [2, 0]]]))
def test_json_and_workbooks_hold_every_plant(tmp_path_factory, file_format, plant):
    path = tmp_path_factory.getbasetemp() / f"plant.{file_format}"
    dfsp.write(plant, path)
    back = dfsp.read(path)
    assert back == plant
    for fact in ("job_names", "factory_names", "family_names", "start_date", "power"):
        assert getattr(back, fact) == getattr(plant, fact)
    assert back.unit in (plant.unit, plant.unit or "hours")  # as times such as 0:35 say


@settings(max_examples=80)
@given(plants())
def test_csv_holds_the_jobs_whatever_their_names(tmp_path_factory, plant):
    path = tmp_path_factory.getbasetemp() / "plant.csv"
    dfsp.write(plant, path)
    back = dfsp.read(path)
    assert (back.job_names, back.release, back.due) == (plant.job_names, plant.release, plant.due)
    assert (back.ticks * back.time_unit == plant.ticks * plant.time_unit).all()


@pytest.mark.parametrize(
    ("file_format", "kept"),
    [
        ("csv", ["release dates", "due dates", "priorities"]),
        ("scheptk", ["release dates", "due dates", "priorities"]),
        ("naderi-ruiz", ["due dates"]),
        ("pan-ruiz", []),
    ],
)
def test_a_format_says_what_it_loses(tmp_path, caplog, file_format, kept):
    plant = dfsp.generate(6, 3, 2, features="all")
    dfsp.write(plant, tmp_path / "plant", file_format)
    said, back = caplog.text, dfsp.read(tmp_path / "plant")
    for part in ("times by factory", "setups", "power", "energy prices", "job costs"):
        assert part in said
    for part in ("release dates", "due dates", "priorities"):
        key = part.split()[0]
        assert (part in said) == (part not in kept)
        assert getattr(back, key) == (getattr(plant, key) if part in kept else None)


def test_only_what_is_new_makes_format_2(cli):
    assert json.loads(cli("generate").stdout)["format"] == 1
    document = json.loads(cli("generate", "--features=due,families").stdout)
    assert document.keys() - {"name", "times", "weights"} == {
        *("format", "due", "families", "family_names", "setups")
    }
    assert document["format"] == 2


def test_a_feature_changes_nothing_else_that_is_drawn():
    plain, whole = dfsp.generate(7, 3, 3, seed=4), dfsp.generate(7, 3, 3, seed=4, features="all")
    for feature, key in (("release", "release"), ("energy", "prices"), ("families", "families")):
        one = dfsp.generate(7, 3, 3, seed=4, features=[feature])
        assert (one.times.tolist(), one.weights) == (plain.times.tolist(), plain.weights)
        assert getattr(one, key) == getattr(whole, key) is not None
    assert dfsp.generate(7, 3, features="setups").setups.shape == (3, 7, 7)
    with pytest.raises(dfsp.InputError, match="unknown feature 'moons'"):
        dfsp.generate(7, 3, features="due,moons")


def test_the_template_shows_every_sheet_and_blank_ones_change_nothing(cli, tmp_path, caplog):
    cli("generate", "template.xlsx")
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    optional = ["Factories", "Machines", "Jobs", "Times by factory", "Setups", "Calendar"]
    optional += ["Shifts", "Breaks", "Settings", "Tariffs"]
    assert book.sheetnames == ["Times", *optional]
    assert all(book[title]["A1"].value.startswith("Help: ") for title in optional)
    book["Times"]["A2"], book["Times"]["B1"] = "Door", "Press"
    book.save(tmp_path / "template.xlsx")
    assert dfsp.read(tmp_path / "template.xlsx") == dfsp.generate(10, 4, 2)
    assert "ignored" not in caplog.text


def test_due_dates_change_no_value_and_no_key_unless_asked_for(tmp_path):
    (tmp_path / "dated.csv").write_text(
        "Job,Cut,Weld,Due date,Priority weight\nA,3,4,0.7,2\nB,2,5,6,1\n"
    )
    dated, plain = (
        dfsp.read(tmp_path / "dated.csv", ignore=i, no_idle="all") for i in (None, ["Due date"])
    )
    for objective in ("cost", "makespan", "flowtime"):
        assert content_key(Problem(dated, objective)) == content_key(Problem(plain, objective))
    assert content_key(Problem(dated, "tardiness")) != content_key(Problem(plain, "tardiness"))


def test_energy_is_in_kwh_whatever_the_unit():
    plant = {"times": [[30, 90]], "weights": [0], "power": [10, 2], "prices": [0.5]}
    for unit, kwh in ((None, 480), ("hours", 480), ("min", 8), ("days", 11520)):
        result = dfsp.solve(dfsp.Instance(**plant, unit=unit), "neh")
        assert (result.schedule.kwh, result.value) == ((kwh,), kwh / 2)


def test_json_may_have_calendar_dates(tmp_path, caplog):
    document = {"times": [[1], [2]], "due": ["2026-03-02 14:20", None]}
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(dfsp.OpenQuestions, match=r"--start-date '2026-03-02 06:00'.*--unit"):
        dfsp.read(tmp_path / "plan.json")
    plan = dfsp.read(tmp_path / "plan.json", start_date=datetime(2026, 3, 2, 6), unit="minutes")
    assert plan.due == (500, None)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"times": [[[1], None], [[2], None]]}, "no factory can make job 2"),
        ({"due": [1]}, "due has 1 items, but needs 2"),
        ({"release": "soon"}, "release must be a list"),
        ({"setups": [[[0, 1]]]}, "setups, machine 1, has 1 items"),
        ({"setups": [[[0]]], "families": ["a", "b"], "family_names": ["a"]}, "job 2, 'b'"),
        ({"start_date": "2026-03-02"}, "needs the unit"),
        ({"start_date": 5, "unit": "hours"}, "start date must be like"),
        ({"unit": ["hours"]}, "unit must be"),
    ],
)
def test_misshapen_json_gets_one_line(cli, tmp_path, keys, cause):
    (tmp_path / "plan.json").write_text(json.dumps({"format": 2, "times": [[1], [2]], **keys}))
    said = cli("solve", "plan.json", code=2).stderr
    assert cause in said
    assert said.count("\n") == 1 or "a question must be answered" in said


def test_a_study_stores_a_plant(tmp_path):
    study = {"instances": ROOT / "examples/tiles.xlsx", "methods": "neh", "out": tmp_path / "study"}
    assert dfsp.bench(**study, objective="tardiness")["reference"].tolist() == [0]
    assert len(dfsp.read_study(tmp_path / "study")) == 1
