import math
import re
import shutil
import subprocess
from itertools import combinations, product

import matplotlib
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfsp
from dfsp.study import statistics
from support import chart_in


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


@pytest.mark.parametrize(
    ("differences", "p"), [([1, 2, 3, 4, 5] + [0] * 9, 0.0625), ([2] * 4 + [0] * 10, 0.125)]
)
def test_ties_at_the_optimum_do_not_change_a_p_value(differences, p):
    table = pd.DataFrame({"a": differences, "b": 0}, dtype=float)
    assert statistics.wilcoxon_pairs(table)["p"].tolist() == pytest.approx([p])


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=10))
def test_a_p_value_is_the_share_of_signs_that_are_as_extreme(differences):
    nonzero = [d for d in differences if d]
    ranks = pd.Series(nonzero, dtype=float).abs().rank().tolist()

    def lean(signs):
        return abs(
            sum(rank if sign > 0 else -rank for rank, sign in zip(ranks, signs, strict=True))
        )

    extreme = [lean(signs) >= lean(nonzero) for signs in product((-1, 1), repeat=len(nonzero))]
    table = pd.DataFrame({"a": differences + [0] * 200, "b": 0}, dtype=float)
    assert statistics.wilcoxon_pairs(table)["p"][0] == pytest.approx(sum(extreme) / len(extreme))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_the_latex_report_compiles_whatever_the_names(cli, tmp_path):
    def method(instance):
        return [[0, 3], [1, 2, 4]]

    method.__name__ = "ILS-\N{GREEK SMALL LETTER ALPHA}"
    codes = [*range(1, 0x500), *range(0x2000, 0x2070), *range(0x2190, 0x2270), 0x4E2D, 0x1F600]
    names = ["".join(map(chr, codes[at : at + 40])) for at in range(0, len(codes), 40)]
    times = dfsp.read("thesis-3.1").times
    dfsp.bench([dfsp.Instance(times, [3, 2], name=n) for n in names], ["r1", method], out=tmp_path)
    cli("report", tmp_path)
    assert r"ILS-$\alpha$" in (tmp_path / "report.tex").read_text(encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, re.findall(r"(?m)^!.*", done.stdout)


def test_a_users_matplotlib_settings_do_not_reach_the_charts(tmp_path):
    schedule = dfsp.Schedule(dfsp.read("thesis-3.1"), [[0, 3], [1, 2, 4]])
    dfsp.gantt(schedule, tmp_path / "plain.png")
    own = {"axes.formatter.use_mathtext": True, "text.usetex": True, "text.color": "white"}
    with matplotlib.rc_context(own):
        dfsp.gantt(schedule, tmp_path / "own.png")
        assert matplotlib.rcParams["axes.formatter.use_mathtext"]
    assert (tmp_path / "own.png").read_bytes() == (tmp_path / "plain.png").read_bytes()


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


def test_a_family_that_names_a_colour_is_drawn_in_it_and_no_two_look_alike(tmp_path):
    names = ["Blue matt", "Blue", "Hellgrün", "RAL 3000 rot", "White", "Bored", "Oak"]
    size = len(names)
    setups = [[[int(one != other) for other in range(size)] for one in range(size)]]
    plant = dfsp.Instance([[1]] * size, [1], families=names, family_names=names, setups=setups)
    dfsp.gantt(dfsp.Schedule(plant, [range(size)]), tmp_path / "chart.html")
    legend = dict(dict(chart_in(tmp_path / "chart.html")["legends"])["family"])
    rgb = {name: list(bytes.fromhex(colour[1:])) for name, colour in legend.items()}
    strongest = ["rgb"[rgb[name].index(max(rgb[name]))] for name in names[:4]]
    assert (strongest, legend["White"]) == (list("bbgr"), "#ffffff")
    assert min(math.dist(*pair) for pair in combinations(rgb.values(), 2)) > 30


def test_a_picture_labels_bars_that_are_too_narrow_for_a_name():
    names = ["Metro white", "A name that is far too long for the widest of these bars", "Rest"]
    plant = dfsp.Instance([[5], [15], [80]], [1], job_names=names)
    figure = dfsp.gantt(dfsp.Schedule(plant, [range(3)]))
    first, second, _ = (text.get_text() for text in figure.axes[0].texts)
    assert (first, second[:6], second[-1]) == ("Metro\nwhite", "A name", "…")


@pytest.mark.parametrize(
    ("pattern", "other", "prefix"),
    [
        ("SO-41{:02}", "Rush", "SO-"),
        ("SO41{:02}", "Rush", "SO"),
        ("45000041{:02}", "Rush", "45000"),
        ("SO-2026-{:02}", "SO-R1", "SO-2026-"),
        ("SO-41{:02}", "4100", ""),  # two bars would have one label
        ("J{}", "J99", ""),
    ],
)
def test_labels_leave_out_what_most_names_begin_with(tmp_path, pattern, other, prefix):
    names = [*map(pattern.format, range(20)), other]
    plant = dfsp.Instance([[1]] * len(names), [1], job_names=names)
    dfsp.gantt(dfsp.Schedule(plant, [range(len(names))]), tmp_path / "chart.html")
    chart = chart_in(tmp_path / "chart.html")
    first, *_, last = (job["label"] for job in chart["panels"][0]["jobs"])
    assert (chart["prefix"], prefix + first, last) == (prefix, names[0], other)
