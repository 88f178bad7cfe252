"""Durations and units."""

import datetime
import json
from fractions import Fraction

import pytest

import dfsp
from sheets import BODY, HEADER, TIMES, workbook

CLOCKS = "Job,Cut,Weld\nLid,0:35,1:30\nHub,26:00,0:00:20\n"
HOURS = dfsp.Instance([[Fraction(7, 12), 1.5], [26, Fraction(1, 180)]])


def test_durations_are_read_exactly_in_hours(read, caplog):
    assert read(CLOCKS) == HOURS
    assert "in hours" in caplog.text
    cells = [
        ["Lid", datetime.time(0, 35), datetime.time(1, 30)],
        ["Hub", datetime.timedelta(hours=26), datetime.time(0, 0, 20)],
    ]
    assert read(workbook(Plan=[HEADER[:3], *cells])) == HOURS


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_hours_that_are_no_decimals_survive_writing(tmp_path, suffix):
    dfsp.write(HOURS, tmp_path / f"plan.{suffix}")
    assert dfsp.read(tmp_path / f"plan.{suffix}") == HOURS


def test_formats_of_plain_numbers_refuse_such_hours(tmp_path):
    with pytest.raises(dfsp.InputError, match="cannot hold times such as 0:35"):
        dfsp.write(HOURS, tmp_path / "plan.txt", "scheptk")


def test_a_makespan_in_hours_serves_as_a_deadline(cli, tmp_path):
    makespan = dfsp.check(HOURS, [[0, 1]]).value
    assert dfsp.check(HOURS, [[0, 1]], deadline=makespan).value == makespan
    (tmp_path / "plan.csv").write_text(CLOCKS)
    done = cli("check", "plan.csv", "1 2", "--deadline", "26:35:20", "--json")
    assert json.loads(done.stdout)["value"] == makespan
    cli("check", "plan.csv", "1 2", "--deadline", "26:35:19", code=1)


@pytest.mark.parametrize("unit", [" min", "dk", "分钟", " Min."])
def test_a_unit_may_follow_every_time(read, caplog, unit):
    rows = [[job, *(f"{time}{unit}" for time in times)] for job, *times in BODY]
    assert read([HEADER, *rows]).times.tolist() == TIMES
    assert "in minutes" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "Job,Cut sec,Dry hrs\nLid,1,2\n",
        "Job,Cut_min,Dry_h\nLid,1,2\n",
        "Ürün;Kesim (dk);Kurutma (saat)\nLid;1;2\n",
        "Job,Cut,Dry\nUnit,min,h\nLid,1,2\n",
        "Job,Cut,Dry\nLid,10 min,2 h\n",
        "Job,Cut,Dry\nLid,10,2 h\n",
        "Job,Cut,Dry\nLid,10,1:30\n",
        "Job,Cut (min),Dry (min)\nLid,2:10,1:30\n",
        "Job,Cut,Foo\nLid,10,1h30\n",
        "Job,Machine,Time,Foo\nLid,Cut,10,min\nLid,Dry,2,h\n",
    ],
)
def test_mixed_units_are_refused(read, content):
    with pytest.raises(dfsp.InputError, match=r"--unit|is in hours|one unit"):
        read(content)


def test_rates_are_no_times(read):
    with pytest.raises(dfsp.InputError, match="needs a column of quantities"):
        read("Job,Cut pcs/h,Weld pcs/h\nLid,100,250\n")
