import openpyxl
import pandas as pd
import pytest

import dfsp
from dfsp.study import statistics


def test_the_summary_counts_each_instance_once():
    runs = pd.DataFrame(
        {
            "instance": list("aab"),
            "method": "m",
            "value": [100, 120, 130],
            "rpd": [0.0, 20, 30],
            "jobs": [4, 4, 6],
        }
    ).assign(
        reference=100, reference_status="optimal", bound_gap=0.0, best_of_run_rpd=0.0, seconds=1.0
    )
    summary = dfsp.summarise(runs).loc["m"]
    assert (summary["rpd"], summary["optima_hit"], summary["runs"]) == (20, 25, 3)
    assert summary["ci_high"] == pytest.approx(20 + 12.7062 * 10, abs=0.001)
    assert dfsp.summarise(runs, "jobs").loc["m"].to_dict() == {4: 10, 6: 30}


def test_the_tests_match_values_worked_by_hand():
    steps = pd.Series(range(1, 7), dtype=float)
    table = pd.DataFrame({"a": 0 * steps, "b": steps, "c": 3 * steps})
    assert statistics.friedman(table).statistic == pytest.approx(12)
    pairs = statistics.wilcoxon_pairs(table.assign(c=0.0))
    assert pairs["p"].tolist() == pytest.approx([2 / 64, 1, 2 / 64])
    assert pairs["p_holm"].tolist() == pytest.approx([6 / 64, 1, 6 / 64])
    assert statistics.friedman(0 * table).p_value == 1


def test_names_stay_text_in_every_output(cli, tmp_path):
    names = ["<script>alert(1)</script>", "=1+1", r"50%_\input{x}"]
    instances = [
        dfsp.Instance(dfsp.generate(6, 3, seed=s).times, [3, 2], name=n)
        for s, n in enumerate(names)
    ]
    dfsp.bench(instances, "r1,neh2,neh", out=tmp_path)
    assert "Friedman test on 3 instances" in cli("report", tmp_path).stdout

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 4
    cell = openpyxl.load_workbook(tmp_path / "report.xlsx")["instances"]["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    for name in ("runs.csv", "report_instances.csv"):
        assert "\n'=1+1," in (tmp_path / name).read_text(encoding="utf-8")
    assert r"50\%\_\textbackslash{}input\{x\}" in (tmp_path / "report.tex").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("rules", [{}, {"deadline": 1}])
def test_a_study_of_one_run_can_be_reported(cli, tmp_path, rules):
    dfsp.bench("thesis-3.1", "r1", out=tmp_path, **rules)
    assert "1 run of 1 method" in cli("report", tmp_path).stdout
