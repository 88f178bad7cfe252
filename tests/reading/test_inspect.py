"""`dfsp inspect`, and the options of reading on the command line."""

import re

import dfsp
from sheets import SUMS, TIMES, text, with_column

PLAN = text([*with_column("Menge", [2, 3, 4, 5]), ["Gesamt", "", *SUMS]])


def test_each_role_is_shown_with_its_reason(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN, encoding="utf-8")
    shown = cli("inspect", "plan.csv").stdout
    assert re.search(r"row 2 +job +Lid +2 +14 +6 +9", shown)
    assert re.search(r"column 2 +Menge +quantity +its heading says so", shown)
    assert re.search(r"row 6 +Gesamt +total +it is the sum of the jobs", shown)


def test_roles_are_shown_when_reading_is_refused(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(text(with_column("Setup", [2, 3, 4, 5])))
    done = cli("inspect", "plan.csv", code=2)
    assert re.search(r"column 2 +Setup +setup", done.stdout)
    assert re.search(r"column 3 +Cut +machine", done.stdout)
    assert "gives setup times" in done.stderr


def test_instances_that_are_no_tables_get_a_summary(cli):
    assert "jobs       20" in cli("inspect", "ta001").stdout


def test_ignore_and_quantity_reach_other_commands(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN, encoding="utf-8")
    cli("convert", "plan.csv", "out.json", "--quantity", "Menge", "--ignore", "Weld,Hub")
    expected = [[q * a, q * c] for q, (a, _, c) in zip((2, 3, 4), TIMES, strict=False)]
    assert dfsp.read(tmp_path / "out.json").times.tolist() == expected
