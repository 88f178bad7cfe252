"""What a notebook's user meets: the shipped notebooks, tables, figures and stored results."""

import json
import shutil

import nbformat
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import dfsp
from dfsp.report.studies.plots import families
from dfsp.study.methods import THESIS
from support import ROOT

HOSTILE = dfsp.Instance(
    [[5, 2], [1, 4], [4, 5]], [3, 2], name="<i>", job_names=["<b>$x^$", "B", "C"], due=[9, None, 4]
)


@pytest.mark.parametrize(("name", "tables", "charts"), [("plan", 4, 2), ("study", 1, 2)])
def test_the_notebooks_run_and_show_tables_and_charts(tmp_path, name, tables, charts):
    folder = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    notebook = nbformat.read(folder / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    shown = [
        kind
        for cell in notebook.cells
        for o in cell.get("outputs", [])
        for kind in o.get("data", {})
    ]
    assert (shown.count("text/html"), shown.count("image/png")) == (tables, charts)
    assert name == "plan" or set(dfsp.read_study(folder / "study")["status"]) <= {
        "optimal",
        "feasible",
    }


def test_tables_keep_names_as_text_and_stay_short():
    result = dfsp.solve(HOSTILE)
    for shown in (HOSTILE, result, result.schedule):
        assert "&lt;b&gt;$x^$" in shown._repr_html_()
        assert "<i>" not in shown._repr_html_()
    assert "optimal" in dfsp.tradeoff(HOSTILE)._repr_html_()
    assert "infeasible" in dfsp.solve(HOSTILE, deadline=1)._repr_html_()
    assert dfsp.generate(5000, 100)._repr_html_().count("<td>") < 1000


def test_with_no_path_a_chart_is_returned_and_can_be_drawn(tmp_path):
    result = dfsp.solve(HOSTILE)
    runs = dfsp.bench(HOSTILE, "r1,neh")
    figures = [
        dfsp.gantt(result),
        dfsp.plot_convergence(result),
        dfsp.plot_tradeoff(dfsp.tradeoff(HOSTILE)),
    ]
    figures += [dfsp.plot_study(runs, kind) for kind in ("methods", "sizes", "time", "profiles")]
    for figure in figures:
        assert isinstance(figure, Figure)
        assert figure._repr_png_().startswith(b"\x89PNG")
    assert dfsp.plot_study(runs, path=tmp_path / "study.svg") is None
    assert (tmp_path / "study.svg").exists()
    with pytest.raises(dfsp.InputError, match="unknown plot"):
        dfsp.plot_study(runs, "pie")


def test_a_report_ranks_many_methods_and_groups_them_by_family(tmp_path):
    runs = dfsp.bench(["thesis-3.1", "thesis-4.1"], "thesis,neh,exact", out=tmp_path)
    assert families(runs) == [
        list(THESIS[:4]),
        [*THESIS[4:8], "neh"],
        list(THESIS[8:12]),
        list(THESIS[12:]),
        ["exact"],
    ]
    assert dfsp.write_report(tmp_path) == tmp_path / "report.html"
    summary = pd.read_csv(tmp_path / "report_summary.csv").set_index("method")
    assert summary["rpd"].is_monotonic_increasing
    assert summary.loc["exact", "rank"] == 1
    assert summary["mean_rank"].sum() == pytest.approx(18 * 19 / 2)


@pytest.mark.parametrize("rules", [{}, {"late_cost": 2.5}, {"on_time": True}, {"deadline": 1}])
def test_a_stored_result_reads_back_equal(tmp_path, rules):
    dfsp.write(result := dfsp.solve(HOSTILE, **rules), tmp_path / "result.json")
    assert dfsp.read_result(tmp_path / "result.json", HOSTILE) == result


def test_a_stored_result_is_checked_again(tmp_path):
    stored = ROOT / "tests/stored"
    instance, path = dfsp.read(stored / "instance-1.json"), tmp_path / "result.json"
    document = json.loads((stored / "result-1.json").read_text())
    assert dfsp.read_result(stored / "result-1.json", instance).value == document["value"]
    for change, cause in [
        ({"value": 1}, "gives the value as 1"),
        ({"weights": [1, 1]}, "not the instance's"),
        ({"status": "optimal", "lower_bound": 0}, "does not agree"),
        ({"trace": [1]}, "must be a list"),
    ]:
        path.write_text(json.dumps(document | change))
        with pytest.raises(dfsp.InputError, match=f"result.json: .*{cause}"):
            dfsp.read_result(path, instance)
