"""Studies measured against a table of published values."""

import pytest

import dfsp
from dfsp.core.problem import Problem
from dfsp.instances.references import content_key, shipped
from dfsp.instances.suites import SUITES

STUDY = {"methods": "r1,neh", "objective": "makespan", "no_idle": "none", "reference_time": 0}


def test_the_standard_set():
    suite = SUITES["distributed"]()
    assert len({instance.name for instance in suite}) == 720
    assert suite[7] == dfsp.read("ta002_3") == dfsp.read("ta002", factories=3)


def test_rpd_is_against_the_table_and_a_better_schedule_is_flagged(cli, tmp_path, caplog):
    names = ["ta001_2", "ta001_3", "ta001_4", "ta002_2"]
    neh = dfsp.solve(dfsp.read("ta001_2", no_idle="none"), "neh", "makespan").value
    (table := tmp_path / "paper.csv").write_text(
        "instance,factories,best_known,lower_bound\n"
        f"ta001,1,1278,1278\nTa001,2,{neh + 10},700\nta001,3,575,575\nta001,4,100,0\n"
    )
    runs = dfsp.bench(names, references=table, out=tmp_path, **STUDY)
    assert "no value for 1 of the instances, such as 'ta002_2'" in caplog.text
    ours = runs[runs["method"] == "neh"]
    assert ours["reference_status"].tolist() == ["published"] * 3 + ["optimal"]
    assert ours["reference"].tolist()[:3] == [neh + 10, 575, 100]
    assert ours["rpd"].iloc[0] == pytest.approx(-1000 / (neh + 10))
    assert runs.loc[runs["new_best"], ["instance", "method"]].to_numpy().tolist() == [
        ["ta001_2", "neh"]
    ]

    report = " ".join(cli("report", tmp_path).stdout.split())
    assert "against the published values in paper.csv on 3 instances" in report
    assert "beats the published value on 1 instance, such as ta001_2" in report
    assert "below our proven bound on 1 instance, such as ta001_4" in report
    assert "ta001_2,neh" in (tmp_path / "report_new_best.csv").read_text()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("instance,cmax\nta001_2,746\n", "row 2: exactly one column must be headed best_known"),
        ("instance,value\nta001_2,soon\n", "row 2: value is not a number"),
        ("instance,value\nta001,746\n", "row 2: .*could be 'ta001_2' or 'ta001_3'"),
        ("instance,value\nta001_2,746\nta001_2,747\n", "row 3: an earlier line"),
        ("instance,value,no_idle\nta001_2,746,all\n", "no line is about an instance"),
        ("instance,value,objective\nta001_2,746,cost\n", "no line is about an instance"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, content, cause):
    (tmp_path / "paper.csv").write_text(content)
    with pytest.raises(dfsp.InputError, match=f"paper.csv: {cause}"):
        dfsp.bench(["ta001_2", "ta001_3"], references=tmp_path / "paper.csv", **STUDY)


def test_the_standard_set_has_a_checked_schedule_and_a_bound_for_each_case():
    for instance in SUITES["distributed"]():
        idling = instance.with_flags([False] * instance.n_machines)
        reference = shipped()[content_key(Problem(idling, "makespan"))]
        lines = [[int(job) - 1 for job in line.split()] for line in reference.sequences.split(";")]
        verdict = dfsp.check(idling, lines, "makespan")
        assert verdict.valid
        assert verdict.value == reference.value >= reference.lower_bound


def test_a_study_of_it_needs_no_table_and_no_time_for_references():
    runs = dfsp.bench(["ta001_2", "ta111_7"], **STUDY)
    found = set(zip(runs["instance"], runs["reference_status"], strict=True))
    assert found == {("ta001_2", "optimal"), ("ta111_7", "best_known")}
    assert (runs["rpd"] > 0).all()
