import io
import json
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfsp
from sheets import workbook
from support import SHARED, needs_shared, shared_table

TIMES = [[5, 2.5, 1], [1, 4, 4], [4, 5, 3], [3, 2, 12]]
CLEAN = "Job,Cut,Weld,Paint\nA,5,2.5,1\nB,1,4,4\nC,4,5,3\nD,3,2,12\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
LONG = "job,machine,time\n" + "".join(
    f"{job},{machine},{time}\n"
    for job, row in zip("ABCD", TIMES, strict=True)
    for machine, time in zip(["Cut", "Weld", "Paint"], row, strict=True)
)


@needs_shared
@pytest.mark.parametrize("row", shared_table("files/expected.csv"), ids=lambda row: row["file"])
def test_third_party_files_read_as_expected(row, caplog):
    path, pick = SHARED / "files" / row["file"], row["pick"] or None
    if row["note"].startswith("refuse"):
        with pytest.raises(dfsp.InputError, match="this problem does not have"):
            dfsp.read(path)
        return
    instance = dfsp.read(path, [1], factories=1, pick=pick, no_idle="all")
    assert instance.times.shape == (int(row["jobs"]), int(row["machines"]))
    assert instance.times.sum() == int(row["total_time"])
    assert dfsp.check(instance, [range(instance.n_jobs)]).value == int(
        row["makespan_in_file_order"]
    )
    assert bool(caplog.text) or "notice" not in row["note"]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "  "),
        CLEAN.replace("\n", ",,\n"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace("Job", "Nº de Artículo").encode("cp1252"),
        "Plan for week 12\nDate:,2026\n\n" + CLEAN.replace("\nC", "\n,,,\nC"),
        CLEAN + "TOTAL,13,13.5,20\n",
        CLEAN + ",13,13.5,20\n",
        CLEAN + "\nExported\n",
        CLEAN + "Coste/hora,12,14,9\n",
        "Job,Cód. SAP,Uds.,Cut,Weld,Paint\n"
        "A,401,9,5,2.5,1\nB,407,9,1,4,4\nC,403,9,4,5,3\nD,409,9,3,2,12\n",
        LONG.replace("job,machine,time", "Pedido,Centro de trabajo,Tiempo previsto"),
        "Job,Due date,Cut,Weld,Paint,Total\n"
        "A,9,5,2.5,1,8.5\nB,9,1,4,4,9\nC,9,4,5,3,12\nD,9,3,2,12,17\n",
        "Máquina,A,B,C,D\nCut,5,1,4,3\nWeld,2.5,4,5,2\nPaint,1,4,3,12\n",
        LONG,
        LONG.replace("job,machine,time", "TRABAJO,Máquina,Tiempo (h)"),
    ],
)
def test_tables_as_people_save_them(read, content):
    instance = read(content)
    assert instance.times.tolist() == TIMES
    assert (instance.job_names, instance.machine_names) == (tuple("ABCD"), ("Cut", "Weld", "Paint"))


@pytest.mark.parametrize(
    "content",
    [
        "4 3\n2\n0 5 1 2.5 2 1\n0 1 1 4 2 4\n0 4 1 5 2 3\n0 3 1 2 2 12\n",
        "4\n3\n2\n5 2.5 1\n1 4 4\n4 5 3\n3 2 12\n",
        "4 3\n5 1 4 3\n2,5 4 5 2\n1 4 3 12\n",
        "[JOBS=4]\n[machines = 3]\n[PT=5,1,4,3; 2.5,4,5,2;\n1,4,3,12]",
        "5,2.5,1\n1,4,4\n4,5,3\n3,2,12",
        "5 2.5 1\n1 4 4\n4 5 3\n3 2 12",
        "1;5;2,5;1\n2;1;4;4\n3;4;5;3\n4;3;2;12",
        ",0,1,2\n0,5,2.5,1\n1,1,4,4\n2,4,5,3\n3,3,2,12",
        ",J1,J2,J3,J4\nM1,5,1,4,3\nM2,2.5,4,5,2\nM3,1,4,3,12",
        json.dumps({"format": 1, "times": TIMES}),
    ],
)
def test_formats_are_recognised_from_their_content(read, content):
    assert read(content).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("content", "cause", "option", "times"),
    [
        ("2 2\n1 2\n3 4\n", "--rows", {"rows": "machines"}, [[1, 3], [2, 4]]),
        ("OF,Cut\n71,5\n93,6\n", "OF=job", {"ids": True}, [[5], [6]]),
        ("Job;M1\nA;1,234\n", "--decimal", {"decimal": "comma"}, [[1.234]]),
        ("Job;M1\nA;1.234\n", "--decimal", {"decimal": "comma"}, [[1234]]),
        ("Job,M1,M2\nA,,2\n", "row 2, column 2.*--blanks zero", {"blanks": "zero"}, [[0, 2]]),
        (
            "Job,M1,M2,Setup\nA,1,3,2\n",
            "setup times.*Setup=ignore",
            {"ignore": ["Setup"]},
            [[1, 3]],
        ),
        (
            "job,machine,time\nA,X,1\nA,Y,2\nB,Y,3\nB,X,4\n",
            "routes.*--columns",
            {"columns": ["X", "Y"]},
            [[1, 2], [4, 3]],
        ),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(read, content, cause, option, times):
    with pytest.raises(dfsp.InputError, match=cause):
        read(content)
    assert read(content, **option).times.tolist() == times


@pytest.mark.parametrize(
    ("content", "notice", "option", "times"),
    [
        ("1,2\n5,6\n", "--rows machines", {"rows": "machines"}, [[1, 5], [2, 6]]),
        ("1,7\n2,8\n3,9\n", "--no-ids", {"ids": False}, [[1, 7], [2, 8], [3, 9]]),
        ("Job,M2,M1\nA,1,2\n", "--columns", {"columns": ["M1", "M2"]}, [[2, 1]]),
        ("0,1,2\n7,8,9\n", "--no-header", {"header": False}, [[0, 1, 2], [7, 8, 9]]),
    ],
)
def test_conventions_come_with_a_notice_and_can_be_overruled(
    read, caplog, content, notice, option, times
):
    assert read(content).times.tolist() != times
    assert notice in caplog.text
    assert read(content, **option).times.tolist() == times


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"\x89PNG\x00\x01\x02", "not text"),
        (CLEAN.replace("12", "-12"), r"row 5, column 4 \('Paint'\).*negative"),
        (CLEAN.replace("12", "tbd"), "row 5, column 4.*not a number"),
        (CLEAN.replace("2.5", "2,5"), "row 2, column 5.*no heading"),
        (CLEAN + "Total,13,13.5,20\nLid,3,2,4\n", "row 7.*after the total"),
        ("Job,Foo,Bar\nA,x y,1\nA,z,2\nB,z,3\nB,x y,4\n", "in different orders"),
        ("Job,Cut (min),Weld (h)\nA,1,2\n", "hours and minutes"),
        (CLEAN + "E\n", "row 6.*missing"),
        ("x,2,3\n4,5,6\n7,8,9\n", "row 1, column 1.*not a number"),
        ("3 2\n2\n0 1 1 2\n0 3 1 4\n", "ends after 2 of its 3 jobs"),
        ("2 2\n2\n0 1 1 2\n0 3 1", "row 4.*cut short"),
        ("2 2\n2\n0 1 1 2\n1 3 0 4\n", "row 4.*routes"),
        ("[JOBS=2][MACHINES=1][PT=1,2", "PT has no closing bracket"),
        ("[JOBS=2][MACHINES=1][PT=1,2][FACTORIES=2][WI=1]", "number of weights"),
        ('{"format": 1, "times": [[1, 2],', "line 1.*cut short"),
        ('{"format": 99, "times": [[1]]}', "upgrade dfsp"),
        ("job,machine,time\nA,X,1\nA,X,2\n", "row 3.*second time"),
        ("job,step,machine,time\nA,1,X,1\nA,2,Y,1\nB,1,Y,2\nB,2,X,2\n", "different orders.*routes"),
        ("2000000 5\n1 2 3 4 5\n", "limit is 100,000"),
        (b"PK\x03\x04 and no more", "damaged"),
    ],
)
def test_bad_files_get_one_line_with_file_place_and_cause(read, content, message):
    with pytest.raises(dfsp.InputError, match="data: .*" + message) as caught:
        read(content)
    assert "\n" not in str(caught.value)


def test_a_workbook_can_hold_the_factories(read):
    times = [
        ["Week 12"],
        [],
        ["Job", "M1", "M2"],
        ["A", 1.234, 2],
        ["B", 3, "4"],
        ["Total", "=SUM(B4:B5)"],
    ]
    costs = [["Fábrica", "Coste por hora"], ["Sevilla", 0.14], ["Cádiz", "0,2"]]
    instance = read(workbook(Costes=costs, Plan=times, Notes=[["Ask about Friday"]]))
    assert instance.times.tolist() == [[1.234, 2], [3, 4]]
    assert (instance.weights, instance.factory_names) == ((0.14, 0.2), ("Sevilla", "Cádiz"))


def test_a_workbook_with_two_tables_needs_a_pick(read):
    content = workbook(May=[["Job", "M1"], ["A", 1]], June=[["Job", "M1"], ["A", 2]])
    with pytest.raises(dfsp.InputError, match="--pick"):
        read(content)
    assert (
        read(content, pick="june").times.tolist() == read(content, pick=2).times.tolist() == [[2]]
    )


def test_an_uncalculated_formula_never_becomes_a_zero(read):
    for blanks in (None, "zero"):
        with pytest.raises(dfsp.InputError, match="a formula counts only once"):
            read(workbook(Plan=[["Job", "M1", "M2"], ["A", 1, "=1+1"]]), blanks=blanks)


def test_size_limits(read):
    with zipfile.ZipFile(
        out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("sheet.xml", bytes(257 << 20))
    with pytest.raises(dfsp.InputError, match="unpacks to more than the limit"):
        read(out.getvalue())
    with pytest.raises(dfsp.InputError, match="above the limit of 64 MB"):
        read(bytes(65 << 20))


def test_dataframes():
    wide = pd.read_csv(io.StringIO(CLEAN))
    for frame in (wide, wide.set_index("Job"), pd.read_csv(io.StringIO(LONG)), pd.DataFrame(TIMES)):
        assert dfsp.read(frame).times.tolist() == TIMES
    assert dfsp.read(wide.iloc[[3, 1]]).job_names == ("D", "B")


def test_weights_and_factories(read, caplog):
    content = "2 1\n2\n0 5\n0 6\n"
    assert read(content).weights == (1, 1)
    assert not caplog.text
    bare = '{"format": 1, "times": [[5], [6]], "weights": [1]}'
    assert (read(bare, weights=[3, 2]).weights, read(bare, factories=2).weights) == ((3, 2), (1, 1))
    assert read(content, weights=[3, 2, 1], factories=3).weights == (3, 2, 1)
    with pytest.raises(dfsp.InputError, match=r"number of weights \(3\)"):
        read(content, weights=[3, 2, 1])


SAMPLES = [
    CLEAN.encode(),
    EUROPEAN.encode("utf-16"),
    LONG.encode(),
    b"Plan\nOrder,Qty,Time,,Sum\n,,Cut,Foo,\n,,min,min,\n901,9,1:30,0:20,1:50\nTotal,9,1:30,0:20,",
    b"Stage;J1;J2;Total\nSaw;1,5;2;3,5\nOven;4;5;9\n\nFactory;Cost\nX;2\n",
    b"a\n3 2\n7 8 9\n1 2\n3 4\n5 6\nbest: 9\n\nb\n2 3\n1 2 3\n4 5 6\nReldue\n-1 4 -1 1\n",
    b'{"jobs": 2, "durations": [[1, 2, 3], [4, 5, 6]]}',
    b"2 2\n2\n0 1 1 2\n0 3 1 4\nDuedate\n5\n6\n",
    b"number of jobs, number of machines :\n3 2 1\nprocessing times :\n1 2 3\n4 5 6\n",
    b"++++\ninstance a\n++++\nAbout\n2 2\n0 1 1 2\n0 3 1 4\n++++\n",
    b"[JOBS=2]\n[MACHINES=2]\n[FACTORIES=2]\n[PT=1,2;3,4]\n[WI=3,2]\n",
    b'{"format": 1, "times": [[1, 2], [3, 4]], "weights": [3, 2], "job_names": ["a", "b"]}',
    workbook(Plan=[["Job", "M1"], ["A", 1]], Factories=[["Factory", "Cost"], ["X", 2]]),
]
SCRAPS = [
    b"",
    b"\n",
    b" ",
    b",",
    b";",
    b"\t",
    b'"',
    b"[",
    b"]",
    b"0",
    b"1",
    b"-",
    b".",
    b"e9",
    b"\xff",
    b"\x00",
    b"null",
    b"Total",
    "²".encode(),
    b"9" * 5000,
]


@settings(max_examples=3000)
@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 2, 7, 999]), st.sampled_from(SCRAPS)),
        min_size=1,
        max_size=3,
    ),
)
def test_damaged_files_raise_only_our_own_error(tmp_path_factory, sample, damages):
    for place, length, scrap in damages:
        at = place * 7919 % (len(sample) + 1)
        sample = sample[:at] + scrap + sample[at + length :]
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(sample)
    try:
        assert dfsp.read(path, [1], factories=1).times.min() >= 0
    except dfsp.InputError as error:
        (line,) = str(error).splitlines()
        assert line.startswith(f"{path}: ")
