"""No method wins a study by stopping others early, by failing, or by overrunning."""

import random
import sqlite3
import time
from contextlib import closing

import pandas as pd
import pytest

import dfsp
from dfsp.report.studies.tables import make_report
from dfsp.study import statistics
from support import ROOT, brute_force


def test_ig_and_ea_use_a_studys_time():
    runs = dfsp.bench("ta011", "ig,ea,ig:patience=5", time_factor=1, reference_time=0)
    assert runs["stopped_by"].tolist() == ["time", "time", "patience"]
    assert runs["time_limit"].tolist() == [0.2] * 3


def released_study(folder, sample, missing):
    """Open a sample in the folder that the release named, with one method's runs still to do."""
    folder.mkdir()
    with closing(sqlite3.connect(folder / "study.sqlite")) as db, db:
        db.executescript((ROOT / "tests/stored" / sample).read_text())
        db.execute("DELETE FROM runs WHERE method = ?", [missing])
    return folder


DUE = "Job,Cut,Bake,Pack,Due date\nA,1,1,1,4\nB,1,2,2,6\nC,3,1,1,5\n"


def test_a_released_study_resumes_with_the_defaults_that_it_began_with(cli, tmp_path):
    (tmp_path / "due.csv").write_text(DUE)
    folder = released_study(tmp_path / "study-9ae32629", "study-2-defaults.sql", "exact")
    command = "bench", "due.csv", "--methods=neh,exact"
    assert "has all no-idle" in cli(*command).stderr
    runs = dfsp.read_study(folder)
    assert (runs["method"].tolist(), runs.attrs["settings"]["objective"]) == (
        ["neh", "exact"],
        "cost",
    )
    assert runs["value"][1] == brute_force([[1, 1, 1], [1, 2, 2], [3, 1, 1]], [1])
    assert "other flags" in cli(*command, "--no-idle=none", "--out", folder, code=2).stderr


def test_a_released_study_resumes_with_the_stops_that_it_began_with(cli, tmp_path):
    folder = released_study(tmp_path / "study-13ae75bd", "study-2-timed.sql", "ig")
    before = dfsp.read_study(folder)
    command = "bench", "thesis-3.1", "--time-limit=0.25"
    done = cli(*command, "--methods=ig,ea,neh")
    assert "another --out" in done.stderr
    assert "no comparison at equal time" in " ".join(done.stdout.split())
    cli(*command, "--methods=ig:neh1", "--out", folder)
    after = dfsp.read_study(folder).set_index("method")
    assert after["stopped_by"].to_dict() == {
        "ig": "patience",
        "ea": "iterations",
        "neh": "done",
        "ig:neh1": "patience",
    }
    assert after.loc[before["method"], "seconds"].tolist() == before["seconds"].tolist()


def study_of(values, reference=100):
    """Return runs from each method's values: a list of seeds' for each instance."""
    rows = [
        (f"i{instance}", method, value)
        for method, instances in values.items()
        for instance, seeds in enumerate(instances)
        for value in seeds
    ]
    runs = pd.DataFrame(rows, columns=["instance", "method", "value"]).astype({"value": float})
    rpd = runs["value"] - reference if reference else runs["value"].where(runs["value"] == 0)
    runs = runs.assign(rpd=rpd, bound_gap=rpd, best_of_run_rpd=rpd, seconds=1.0, jobs=5)
    return runs.assign(reference=reference, reference_status="optimal")


def test_a_failure_ranks_last_and_means_are_over_common_instances():
    runs = study_of(
        {
            "gives up": [[100], [None], [None]],
            "one seed fails": [[101, 101], [100, None], [100, 100]],
            "never": [[None], [None], [None]],
            "steady": [[102], [130], [140]],
        }
    )
    summary = statistics.ranked(runs)
    assert summary.index.tolist() == ["steady", "one seed fails", "gives up", "never"]
    assert summary["failed_on"].tolist() == [0, 1, 2, 3]
    assert summary["rpd"].tolist()[:3] == [2, 1, 0]
    assert dfsp.summarise(runs, "jobs").loc["steady", 5] == 2
    assert summary.loc["steady", "mean_rank"] == (3 + 1 + 2) / 3


def test_a_run_that_is_missing_is_no_failure():
    summary = statistics.ranked(study_of({"all": [[110], [150]], "imported": [[120], []]}))
    assert summary[["rpd", "failed_on", "mean_rank"]].to_numpy().tolist() == [
        [10, 0, 1],
        [20, 0, 2],
    ]


def test_a_value_above_a_reference_of_zero_counts_in_the_rank():
    runs = study_of({"late": [[5], [0]], "later": [[9], [0]], "punctual": [[0], [0]]}, reference=0)
    assert statistics.ranked(runs).index.tolist() == ["punctual", "late", "later"]


@pytest.mark.parametrize("failures", [7, 120])
def test_the_tests_count_a_failure_as_a_loss(failures):
    runs = study_of({"a": [[100]] + [[None]] * failures, "b": [[101]] * (failures + 1)})
    pair = statistics.wilcoxon_pairs(statistics.rpd_by_instance(runs, float("inf"))).iloc[0]
    assert (pair["instances"], pair["difference"]) == (failures + 1, -1)
    assert pair["p"] < 0.05


def test_the_report_names_failures_and_overruns(tmp_path):
    def gives_up(instance):
        return None

    def dawdles(instance):
        time.sleep(0.2)
        return [[0, 3], [1, 2, 4]]

    runs = dfsp.bench("thesis-3.1", [gives_up, dawdles], time_limit=0.1, out=tmp_path)
    assert runs["overran"].tolist() == [False, True]
    report = make_report(tmp_path)
    assert "dawdles overran its time limit in 1 run" in " ".join(report.facts)
    assert "gives_up on 1" in " ".join(report.facts)
    assert report.tables["summary"].data["method"].tolist() == ["dawdles", "gives_up"]


def test_any_damaged_page_of_a_study_gets_a_clear_error(tmp_path):
    study = {"suite": "quick", "methods": "r1,neh", "out": tmp_path}
    dfsp.bench(**study)
    path = tmp_path / "study.sqlite"
    whole = path.read_bytes()
    size = int.from_bytes(whole[16:18])
    for start in range(0, len(whole), size):
        for damage in (bytes(size), random.Random(start).randbytes(size)):
            damaged = whole[:start] + damage + whole[start + size :]
            path.write_bytes(damaged)
            for use in (dfsp.read_study, dfsp.write_report, lambda _: dfsp.bench(**study)):
                with pytest.raises(dfsp.InputError, match=r"study\.sqlite: .* is damaged"):
                    use(tmp_path)
            assert path.read_bytes() == damaged


DATED = dfsp.Instance([[4], [4], [4]], [1, 5], due=[4, 4, 8], name="dated")


def test_a_new_study_takes_the_objective_that_its_data_give(tmp_path):
    def objective(instances, **options):
        return dfsp.bench(instances, "neh", reference_time=0, **options).attrs["settings"][
            "objective"
        ]

    bare = dfsp.Instance([[1, 2], [2, 1]], factories=2, name="bare")
    assert objective(bare) == "makespan"
    assert objective(DATED, late_cost=2) == "cost"
    assert objective(DATED, out=tmp_path) == "tardiness,cost"
    assert objective([DATED, bare], out=tmp_path) == "tardiness,cost"  # it keeps its own
    with pytest.raises(dfsp.InputError, match=r"for 'dated'; makespan for 'bare'.*--objective"):
        objective([DATED, bare])


@pytest.mark.parametrize("reference_time", [0, 30])
def test_a_cheaper_plan_that_is_later_wins_nothing(tmp_path, reference_time):
    def late(instance):
        return [[0, 1, 2], []]  # tardiness 8, cost 12

    def less_late(instance):
        return [[0, 1], [2]]  # tardiness 4, cost 28

    def dear(instance):
        return [[0], [1, 2]]  # on time, cost 44

    methods = [late, less_late, dear, "exact"]
    runs = dfsp.bench(DATED, methods, min_jobs=0, reference_time=reference_time, out=tmp_path)
    assert runs["earlier_values"].tolist() == ["[8]", "[4]", "[0]", "[0]"]
    assert runs["behind"].tolist() == [True, True, False, False]
    assert runs["rpd"].tolist()[2:] == pytest.approx([100 * (44 - 28) / 28, 0])
    assert (set(runs["reference_status"]), runs["new_best"].any()) == ({"optimal"}, False)
    summary = make_report(tmp_path).tables["summary"].data
    assert summary["method"].tolist() == ["exact", "dear", "less_late", "late"]
    assert summary["optima_hit"].tolist() == [100, 0, 0, 0]


def test_the_default_methods_are_ones_that_take_the_problem():
    runs = dfsp.bench(DATED, iterations=20)
    assert runs["method"].tolist() == ["neh", "search"]
    assert runs["value"].notna().all()
