import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfsp
from dfsp.io.atomic import replacing
from dfsp.io.writing import INSTANCE_FORMATS
from support import ROOT, chart_in

HOSTILE = dfsp.Instance(
    [[50, 20], [10, 40], [40, 50]],
    [3, 2, 9],
    name="<script>alert(1)</script>",
    job_names=["=1+1", "<b>$x^$</b>", 'Año, "A"'],
    machine_names=["@cut", "Weld"],
    factory_names=["+North", "South", "East"],
)
NUMBERS = st.one_of(st.integers(0, 3), st.integers(0, 10**6), st.decimals(0, 999, places=3))


@st.composite
def instances(draw):
    machines = draw(st.integers(1, 5))
    times = draw(
        st.lists(st.lists(NUMBERS, min_size=machines, max_size=machines), min_size=1, max_size=6)
    )
    return dfsp.Instance(times, draw(st.lists(st.decimals(0, 9, places=2), min_size=1, max_size=3)))


@pytest.mark.parametrize("file_format", INSTANCE_FORMATS)
@settings(max_examples=120)
@given(instances())
def test_what_we_write_reads_back_equal(tmp_path_factory, file_format, instance):
    path = tmp_path_factory.getbasetemp() / "written"
    dfsp.write(instance, path, file_format)
    weights = instance.weights if file_format in ("csv", "naderi-ruiz", "pan-ruiz") else None
    assert dfsp.read(path, weights) == instance


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_names_survive_a_round_trip(tmp_path, suffix):
    dfsp.write(HOSTILE, tmp_path / f"plan.{suffix}")
    back = dfsp.read(tmp_path / f"plan.{suffix}")
    assert (back.job_names, back.machine_names) == (HOSTILE.job_names, HOSTILE.machine_names)
    assert suffix == "csv" or back.factory_names == HOSTILE.factory_names


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_machines_that_reading_would_doubt_survive_a_round_trip(tmp_path, suffix):
    times = [[300, 6, 9], [260, 8, 3], [410, 5, 7], [350, 4, 6]]
    instance = dfsp.Instance(times, machine_names=["Foo", "Bar", "Transport"])
    dfsp.write(instance, tmp_path / f"plan.{suffix}")
    back = dfsp.read(tmp_path / f"plan.{suffix}")
    assert (back, back.machine_names) == (instance, instance.machine_names)


def test_what_a_format_cannot_hold_is_said(tmp_path, caplog):
    dfsp.write(HOSTILE, tmp_path / "plan.txt", "naderi-ruiz")
    assert "no place for the names and weights" in caplog.text


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.json"
    path.write_text("old")

    def fail_midway():
        with replacing(path) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(dfsp.InputError, match="No space left"):
        fail_midway()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_timetable_has_switch_times_and_keeps_text_as_text(tmp_path):
    result = dfsp.solve(HOSTILE, "search", min_jobs=0, start=[[], [0, 1, 2], []], iterations=0)
    dfsp.write(result, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert rows[0] == ["factory", "job", "machine", "start", "end", "switch_on", "switch_off"]
    assert rows[1:3] == [
        ["South", "'=1+1", "'@cut", "0", "50", "0", "100"],
        ["South", "'=1+1", "Weld", "50", "70", "50", "160"],
    ]
    dfsp.write(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book["Timetable"]["B2"].value, book["Timetable"]["B2"].data_type) == ("=1+1", "s")
    assert list(book["Machines"].values)[2] == ("South", "Weld", 50, 160)


def test_gantt_charts_keep_text_as_text_and_show_empty_factories(tmp_path):
    schedule = dfsp.Schedule(HOSTILE, [[0], [1, 2], []])
    for suffix in ("png", "pdf", "svg", "html"):
        dfsp.gantt(schedule, tmp_path / f"chart.{suffix}")
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "chart.pdf").read_bytes().startswith(b"%PDF")
    texts = set(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())
    assert {"<b>$x^$</b>", "=1+1", "empty"} <= texts
    page = (tmp_path / "chart.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "<b>" not in page
    assert "<b>$x^$</b>" in str(chart_in(tmp_path / "chart.html"))
    assert "http" not in page


def test_a_workbook_of_layout_1_opens_whole_whatever_its_names():
    instance = dfsp.read(ROOT / "tests/stored/workbook-1-names.xlsx")
    assert instance.machine_names == ("Material", "Line", "Start", "Vulcanus")
    assert instance.job_names == ("Monday", "Gauge", "Gesamt")
    assert instance.times.tolist() == [[1, 2, 3, 400], [2, 1.5, 4, 500], [3, 3.5, 7, 901]]


def test_files_of_format_1_still_open(cli):
    stored = ROOT / "tests" / "stored"
    instance = dfsp.read(stored / "instance-1.json")
    assert (instance.weights, instance.job_names[0], instance.times[0, 1]) == (
        (0.14, 0.2),
        "Frame",
        2.5,
    )
    checked = json.loads(
        cli("check", stored / "instance-1.json", stored / "result-1.json", "--json").stdout
    )
    assert checked["value"] == json.loads((stored / "result-1.json").read_text())["value"]
