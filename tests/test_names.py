"""A name survives all our own files, but for its spacing, or is refused at the door."""

import json
from xml.etree import ElementTree

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import dfsp
from dfsp.io.results.schedules import read_start
from support import chart_in

KINDS = ("job", "machine", "factory", "family")
PIECES = [*" \t\r\n\x07\x85\xa0\u200b\u2028\ud800'\"=-#,;<&$\\", "_x000D_", "_x005F_", "</script>"]
NAMES = st.lists(st.sampled_from(PIECES) | st.characters() | st.just("a"), max_size=4).map("".join)


def plant_with(kind, name):
    names = {each: ["Alpha", name if each == kind else "Beta"] for each in KINDS}
    families = {"families": names["family"], "setups": [[[0, 1], [2, 0]]] * 2}
    return dfsp.Instance(
        [[1, 2], [2, 1]],
        [1, 2],
        job_names=names["job"],
        machine_names=names["machine"],
        factory_names=names["factory"],
        **(families if kind == "family" else {}),
    )


def plainly_spaced(name):
    return " ".join(name.split())


@settings(max_examples=50)
@given(st.sampled_from(KINDS), NAMES)
@example("job", "_x000D_")
@example("machine", "A\x07B")
@example("family", "A\x07B")
@example("factory", " ")
@example("job", "Alpha ")
@example("job", " 'a")
@example("job", "x" * 40_000)
def test_a_name_survives_or_is_refused(tmp_path_factory, kind, name):
    try:
        plant = plant_with(kind, name)
    except dfsp.InputError:
        assert not (name.isalnum() and len(name) < 100)
        return
    folder = tmp_path_factory.mktemp("names")
    result = dfsp.solve(plant, "neh")
    for suffix in ("json", "csv", "xlsx"):
        if suffix != "csv" or kind in ("job", "machine"):  # it has no place for the others
            dfsp.write(plant, folder / f"plant.{suffix}")
            back = getattr(dfsp.read(folder / f"plant.{suffix}"), f"{kind}_names")[1]
            assert plainly_spaced(back).removeprefix("Machine ") == plainly_spaced(name)
        dfsp.write(result, folder / f"plan.{suffix}")
        plan = read_start(str(folder / f"plan.{suffix}"), plant)
        assert dfsp.check(plant, plan).schedule == result.schedule
    dfsp.gantt(result, folder / "chart.html")
    assert json.dumps(name)[1:-1] in json.dumps(chart_in(folder / "chart.html"))


def test_pictures_take_any_name_that_is_let_in(tmp_path):
    name = "a\r\n\x7f\x85\u2028$\\x^$<&\U0001f600\U0010ffff"
    for kind in KINDS:
        dfsp.gantt(dfsp.solve(plant_with(kind, name), "neh"), tmp_path / "chart.svg")
        assert "Alpha" in "".join(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())


def test_a_refusal_names_the_file_the_name_and_the_cause(tmp_path):
    path = tmp_path / "plant.json"
    path.write_text(json.dumps({"times": [[1, 2]], "machine_names": ["Cut", "A\x07B"]}))
    with pytest.raises(dfsp.InputError, match=r"plant\.json: the name of machine 2, .*U\+0007"):
        dfsp.read(path)
