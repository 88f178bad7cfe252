"""Plans that users bring go by name: results, timetables, plain tables and schedules."""

import csv
import io
import json
import random
from itertools import product

import openpyxl
import pytest
from plants import combinations_of_features, random_plant

import dfsp
from dfsp.core.problem import Problem
from dfsp.io.results.schedules import read_schedule
from dfsp.solving.verdicts import check_against
from support import ROOT

TILES = ROOT / "examples/tiles.xlsx"
HEADER, *ROWS = (ROOT / "examples/plan.csv").read_text().splitlines()
WEIGHTS = "--weights", "0.14,0.2"
PLAN = {"1": ["Panel", "Boot", "Roof", "Frame", "Seat"], "2": ["Door", "Axle", "Hood"]}
TIMES = {"A": [5, 2], "B": [1, 4], "C": [4, 5], "D": [3, 2], "E": [2, 2]}


def shop(jobs="ABCD", factories=("North", "South"), names=None):
    weights = [{"North": 3, "South": 2}.get(factory, 1) for factory in factories]
    times = [TIMES[job] for job in jobs]
    return dfsp.Instance(times, weights, job_names=names or list(jobs), factory_names=factories)


def named(schedule):
    jobs, factories = schedule.instance.job_names, schedule.instance.factory_names
    return {factories[f]: [jobs[job] for job in line] for f, line in enumerate(schedule.sequences)}


def named_in(done):
    result = json.loads(done.stdout)
    lines = [[result["job_names"][job - 1] for job in jobs] for jobs in result["sequences"]]
    return dict(zip(result["factory_names"], lines, strict=True))


def checked(path, instance):
    plan = read_schedule(str(path)).for_instance(instance)
    return check_against(Problem(instance, min_jobs=0), plan)


@pytest.fixture
def table(tmp_path):
    def check(text, instance=None):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return checked(tmp_path / "table.csv", instance or shop())

    return check


@pytest.fixture
def orders(tmp_path):
    """Store `PLAN` in each format, and return a function that writes today's orders."""
    instance = dfsp.read(ROOT / "examples/plan.csv", [0.14, 0.2])
    start = [[instance.job_names.index(job) for job in jobs] for jobs in PLAN.values()]
    result = dfsp.solve(instance, "search", deadline=24, start=start, iterations=0)
    for suffix in ("json", "csv", "xlsx"):
        dfsp.write(result, tmp_path / f"old.{suffix}")
    return lambda rows: (tmp_path / "orders.csv").write_text("\n".join([HEADER, *rows]))


@pytest.mark.parametrize("plan", ["old.json", "old.csv", "old.xlsx"])
def test_sorting_the_orders_changes_no_plan(cli, orders, plan):
    orders(sorted(ROWS))
    done = cli("check", "orders.csv", plan, *WEIGHTS, "--json")
    assert (named_in(done), json.loads(done.stdout)["value"]) == (PLAN, 6.32)
    again = "--method", "search", "--iterations", 0, "--start", plan
    assert named_in(cli("solve", "orders.csv", *WEIGHTS, *again, "--json")) == PLAN


@pytest.mark.parametrize("plan", ["old.json", "old.xlsx"])
def test_what_was_added_or_removed_is_said(cli, orders, plan):
    kept = [row for row in sorted(ROWS) if not row.startswith("Roof")]
    orders(kept)
    verdict = json.loads(cli("check", "orders.csv", plan, *WEIGHTS, "--json", code=1).stdout)
    assert verdict["violations"] == ["job 'Roof' was removed: in the plan, but not in the instance"]
    assert sum(map(len, verdict["sequences"])) == 7

    orders(["Wing,1,1,1,1", *kept])
    said = cli("check", "orders.csv", plan, *WEIGHTS, code=1).stdout
    assert "job 'Wing' was added" in said
    assert "job 'Roof' was removed" in said

    again = "--method", "search", "--iterations", 0, "--start", plan
    done = cli("solve", "orders.csv", *WEIGHTS, *again, "--json")
    assert f"{plan}: job 'Wing' was added" in done.stderr
    assert f"{plan}: job 'Roof' was removed" in done.stderr
    for factory, jobs in named_in(done).items():
        assert [job for job in jobs if job != "Wing"] == [j for j in PLAN[factory] if j != "Roof"]


def test_a_warm_start_goes_by_name(cli, orders):
    orders(sorted(ROWS))
    done = cli("solve", "orders.csv", *WEIGHTS, "--method=milp", "--warm-start=old.csv", "--json")
    names, start = sorted(row.split(",")[0] for row in ROWS), json.loads(done.stdout)["parameters"]
    lines = [
        [names[int(job) - 1] for job in jobs.split()] for jobs in start["warm_start"].split(";")
    ]
    assert lines == list(PLAN.values())


@pytest.mark.parametrize("weights", [{"weights": [2, 3]}, {}])
def test_factories_go_by_name_and_so_do_their_stored_weights(cli, tmp_path, weights):
    dfsp.write(result := dfsp.solve(shop()), tmp_path / "old.json")
    today = {"times": [TIMES[job] for job in "DCBA"], "job_names": list("DCBA"), **weights}
    today |= {"factories": 2, "factory_names": ["South", "North"]}
    (tmp_path / "today.json").write_text(json.dumps(today))
    done = cli("check", "today.json", "old.json", "--json")
    assert named_in(done) == named(result.schedule)
    assert json.loads(done.stdout)["value"] == result.value


def test_python_goes_by_name_too(tmp_path):
    result, today = dfsp.solve(shop()), shop("CADB", ("South", "North"))
    dfsp.write(result, tmp_path / "old.json")
    for schedule in (
        dfsp.read_result(tmp_path / "old.json", today).schedule,
        dfsp.check(today, result.schedule).schedule,
        dfsp.solve(today, "search", start=result, iterations=0).schedule,
        dfsp.solve(today, "ig", start=result.schedule, iterations=0).schedule,
    ):
        assert (named(schedule), schedule.cost) == (named(result.schedule), result.value)
        assert schedule.instance is today


@pytest.mark.parametrize("rules", [{}, {"deadline": 1}])
def test_a_result_is_not_read_for_other_jobs(tmp_path, rules):
    dfsp.write(dfsp.solve(shop(), **rules), tmp_path / "old.json")
    with pytest.raises(dfsp.InputError, match=r"old\.json: .*'E' was added.*'D' was removed"):
        dfsp.read_result(tmp_path / "old.json", shop("ABCE"))


def test_the_first_release_s_result_opens_for_sorted_rows():
    stored = dfsp.read(ROOT / "tests/stored/instance-1.json")
    today = dfsp.Instance(stored.times[::-1], stored.weights, job_names=stored.job_names[::-1])
    result = dfsp.read_result(ROOT / "tests/stored/result-1.json", today)
    assert named(result.schedule) == {"1": ["Door", "Roof", "Frame"], "2": ["Hood"]}


def test_a_start_survives_a_closed_or_a_new_factory(caplog):
    old = dfsp.Schedule(shop(), [[1], [0, 2, 3]])
    today = shop(factories=("South", "East", "West"))
    assert dfsp.check(today, old).violations == (
        "factories 'East', 'West' were added: in the instance, but not in the plan",
        "factory 'North' was removed: in the plan, but not in the instance",
    )
    started = dfsp.solve(today, "search", start=old, iterations=0).schedule
    assert named(started) == {"South": ["A", "C"], "East": ["B"], "West": ["D"]}
    assert "factory 'North' was removed" in caplog.text


def test_a_factory_that_lost_its_job_gets_one_that_it_can_make():
    old = dfsp.Schedule(shop("ABCD", list("XYZ")), [[3], [0], [1, 2]])
    times = [[[1], None, None], [[1], [1], None], [None, [1], [1]]]
    today = dfsp.Instance(times, job_names=list("ABC"), factory_names=list("XYZ"))
    started = dfsp.solve(today, "search", start=old, iterations=0).schedule
    assert named(started) == {"X": ["A"], "Y": ["B"], "Z": ["C"]}


def test_names_that_are_numbers_are_names(caplog):
    old = dfsp.Schedule(shop(names=["1", "2", "3", "4"]), [[0], [1, 2, 3]])
    today = shop("DCBA", names=["4", "3", "2", "1"])
    assert dfsp.check(today, old).schedule.sequences == ((3,), (2, 1, 0))
    assert not caplog.text


@pytest.mark.parametrize("forwards", [True, False])
def test_where_one_side_has_no_names_rows_are_matched_with_a_notice(caplog, forwards):
    nameless = dfsp.Instance(shop().times, [3, 2])
    old, today = (nameless, shop()) if forwards else (shop(), nameless)
    verdict = dfsp.check(today, dfsp.Schedule(old, [[2], [3, 0, 1]]))
    assert verdict.schedule.sequences == ((2,), (3, 0, 1))
    assert caplog.text.count("matched by row") == 2


def test_a_deleted_row_without_names_is_warned_of(caplog):
    old = dfsp.Schedule(dfsp.Instance([[1], [2], [3]]), [[2, 1, 0]])
    assert "'3' was removed" in dfsp.check(dfsp.Instance([[1], [3]]), old).violations[0]
    assert "named only by their rows" in caplog.text


def test_a_plan_of_other_jobs_is_refused():
    with pytest.raises(dfsp.InputError, match="none of its jobs"):
        dfsp.check(shop(names=list("WXYZ")), dfsp.Schedule(shop(), [[0], [1, 2, 3]]))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_any_timetable_of_ours_reads_back_in_any_order_of_rows(tmp_path, caplog, suffix):
    path, rng = tmp_path / f"plan.{suffix}", random.Random(0)
    for features, seed in product(list(combinations_of_features())[::4], range(2)):
        instance = dfsp.Instance(**random_plant(features, "cost", seed, jobs=6)[0])
        dfsp.write(result := dfsp.solve(instance, "neh", min_jobs=0), path)
        assert checked(path, instance).schedule == result.schedule
        if suffix == "csv":
            header, *rows = path.read_text().splitlines()
            path.write_text("\n".join([header, *rng.sample(rows, len(rows))]))
            # Jobs that take no time at all may change places.
            assert (checked(path, instance).schedule.end_ticks == result.schedule.end_ticks).all()
    assert "worked out again" not in caplog.text


@pytest.mark.parametrize(
    "options",
    [
        ["--objective", "makespan", "--no-idle", "Weld,Pack", "--weights", "0.14,0.2"],
        ["--min-jobs", 0, "--no-idle", "none", "--weights", "1,9"],
        ["--deadline", 24, "--factories", 3, "--start-date", "2026-03-02 06:00", "--unit", "hours"],
    ],
)
def test_our_workbook_is_checked_under_its_own_rules(cli, orders, options):
    orders(ROWS)
    for name in ("new.json", "new.xlsx"):
        cli("solve", "orders.csv", *options, "--method", "neh", "--output", name)
    orders(sorted(ROWS))
    done = cli("check", "orders.csv", "new.xlsx", "--json")
    assert done.stdout == cli("check", "orders.csv", "new.json", "--json").stdout
    assert "new.xlsx" not in done.stderr


def test_a_workbook_keeps_its_deadline_and_its_rules_on_lateness(cli, tmp_path):
    (tmp_path / "then.csv").write_text("Job,Cut,Due\nA,0:35,1:00")
    (tmp_path / "now.csv").write_text("Job,Cut,Due\nA,2:00,1:00")
    result = dfsp.solve(
        dfsp.read(tmp_path / "then.csv"), deadline=7 / 12, late_cost=2.5, on_time=True
    )
    dfsp.write(result, tmp_path / "old.xlsx")
    cli("check", "then.csv", "old.xlsx")
    verdict = json.loads(cli("check", "now.csv", "old.xlsx", "--json", code=1).stdout)
    assert verdict["value"] == 2 + 2.5 * 1
    assert verdict["violations"] == [
        "factory 1: job 1 (A) on machine Cut does not last its processing time",
        f"factory 1: it ends at 2, after the deadline of {7 / 12}",
        "job 1 (A) ends after its due date",
    ]


@pytest.mark.parametrize(
    ("fact", "cell", "cause"),
    [
        ("objective", "profit", "unknown objective 'profit'"),
        ("deadline", "soon", "deadline is not a number"),
        ("min_jobs", 1.5, "min_jobs must be"),
        ("on_time", "maybe", "on_time must be TRUE or FALSE"),
        ("no_idle", "Oven", "no_idle: 'Oven' is neither"),
        ("unit", "weeks", "the unit must be"),
    ],
)
def test_a_damaged_summary_is_named(orders, tmp_path, fact, cell, cause):
    book = openpyxl.load_workbook(path := tmp_path / "old.xlsx")
    book["Summary"].append([fact, cell])
    book.save(path)
    with pytest.raises(dfsp.InputError, match=rf"old\.xlsx: sheet 'Summary': {cause}"):
        read_schedule(str(path))


@pytest.mark.parametrize(
    ("column", "moment"), [("start", "3.5"), ("start_date", "2026-03-02 09:30")]
)
def test_an_edited_start_that_breaks_a_rule_is_a_violation(cli, tmp_path, column, moment):
    dfsp.write(dfsp.solve(dfsp.read(TILES)), path := tmp_path / "old.csv")
    assert "old.csv" not in cli("check", TILES, "old.csv").stderr
    header, *rows = csv.reader(io.StringIO(path.read_text()))
    rows[1][header.index(column)] = moment  # before the job has left the press
    path.write_text("\n".join(map(",".join, [header, *rows])))
    fault = "(Lobby black) on machine Dryer starts before it has left the previous machine"
    assert fault in cli("check", TILES, "old.csv", code=1).stdout


@pytest.mark.parametrize(
    ("rows", "faults", "makespan"),
    [
        ("A,Saw,0,3 B,Saw,3,6 A,Drill,3,4 B,Drill,6,7", [], 7),
        ("A,Saw,2,5 B,Saw,5,8 A,Drill,5,6 B,Drill,9.5,10.5", [], 10.5),
        ("A,Saw,0,3 B,Saw,0,3 A,Drill,3,4 B,Drill,4,5", ["Saw overlaps the job before it"], 5),
        ("A,Saw,0,3 B,Saw,4,7 A,Drill,3,4 B,Drill,7,8", ["Saw leaves the machine idle"], 8),
        ("A,Saw,0,3 B,Saw,3,6 A,Drill,3,4 B,Drill,6,9", ["Drill does not last its"], 7),
        ("A,Saw,-1,2 B,Saw,2,5 A,Drill,3,4 B,Drill,6,7", ["Saw starts before time 0"], 7),
    ],
)
def test_stated_times_are_held_to_the_rules(table, rows, faults, makespan):
    names = {"job_names": ["A", "B"], "machine_names": ["Saw", "Drill"]}
    instance = dfsp.Instance([[3, 1]] * 2, no_idle=[True, False], **names)
    lines = ["Factory,Job,Machine,Start,End", *(f"1,{row}" for row in rows.split())]
    verdict = table("\n".join(lines), instance)
    assert (len(verdict.violations), verdict.schedule.makespan) == (len(faults), makespan)
    assert all(fault in found for fault, found in zip(faults, verdict.violations, strict=True))


@pytest.mark.parametrize("start", ["6:00", "2026-03-02 06:00", "2026-03-02T06:00+01:00"])
def test_starts_with_no_place_in_time_are_not_passed_in_silence(table, caplog, start):
    assert table(f"Site,Job,Start\nNorth,A,{start}", shop("A")).valid
    assert "its starts cannot be placed in time" in caplog.text


def test_a_table_as_a_start_fills_a_factory_that_it_lacks(cli, orders):
    orders(ROWS)
    again = "--method", "search", "--iterations", 0, "--start", "old.csv"
    done = cli("solve", "orders.csv", "--factories", 3, *again, "--json")
    assert named_in(done) == {"1": PLAN["1"][:-1], "2": PLAN["2"], "3": ["Seat"]}
    assert "old.csv: it gives factory '3' no job" in done.stderr


def test_a_timetable_that_a_spreadsheet_saved_again(tmp_path):
    names, path = ["=A1", "007", "Tür  links", "-1.50"], tmp_path / "plan.csv"
    times = [[1.125, 2], [10.5, 1], [3, 0.25], [2, 2]]
    instance = dfsp.Instance(times, [3, 2], job_names=names, factory_names=["@home", "B;2"])
    dfsp.write(result := dfsp.solve(instance), path)
    header, *rows = csv.reader(io.StringIO(path.read_text("utf-8-sig")))
    assert "'=A1" in {row[1] for row in rows}
    rows = [[f, j.lstrip("0"), m, *(x.replace(".", ",") for x in rest)] for f, j, m, *rest in rows]
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        with path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=";").writerows([header, *sorted(rows)])
        assert checked(path, instance).schedule == result.schedule


def test_a_workbook_whose_sheets_disagree_says_which_was_read(tmp_path, caplog):
    tiles, path = dfsp.read(TILES), tmp_path / "plan.xlsx"
    dfsp.write(result := dfsp.solve(tiles, "neh"), path)
    caplog.clear()
    book = openpyxl.load_workbook(path)
    book.move_sheet("Factories", -3)
    book.save(path)
    assert checked(path, tiles).schedule == result.schedule
    assert not caplog.text
    book["Jobs"]["A2"] = "Harbour"
    book.save(path)
    assert checked(path, tiles).schedule == result.schedule
    assert "sheet 'Timetable' was read; sheet 'Jobs' has another plan" in caplog.text


@pytest.mark.parametrize(
    ("heading", "value", "said"),
    [
        ("start", 0.5, "sheet 'Jobs', row 2, column 'start' differs from sheet 'Timetable'"),
        ("end", 4, "row 2, column 'end' differs"),
        ("due_date", "2026-03-09 17:00", "row 2, column 'due_date' differs"),
        ("factory", None, "row 2, column 'factory' differs"),
        ("job", "Rush", "row 2 has job 'Rush', unlike sheet 'Timetable'"),
        (None, None, "sheet 'Jobs' lacks job"),
    ],
)
def test_an_edit_on_the_sheet_of_jobs_is_not_passed_in_silence(
    tmp_path, caplog, heading, value, said
):
    tiles, path = dfsp.read(TILES), tmp_path / "plan.xlsx"
    dfsp.write(result := dfsp.solve(tiles, "neh"), path)
    jobs = (book := openpyxl.load_workbook(path))["Jobs"]
    if heading:
        jobs.cell(2, [cell.value for cell in jobs[1]].index(heading) + 1).value = value
    else:
        jobs.delete_rows(2)
    book.save(path)
    assert checked(path, tiles).schedule == result.schedule
    assert said in caplog.text
    assert "only 'Timetable' is read" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Factory,Job\nNorth,B\nSouth,D\nSouth,A\nSouth,C",
        "Week 10\n\norder\tsite\nd\tsouth\n b \tNORTH\n\nA\tSouth\nC\tSouth",
        "Werk;Auftrag;Reihenfolge\nSouth;A;20\nNorth;B;10\nSouth;C;100\nSouth;D;10",
        "Fábrica,Pedido,Posición\nSouth,A,2\nNorth,B,1\nSouth,C,3\nSouth,D,1",
        "工厂,订单,开始时间\nSouth,A,10:30\nNorth,B,6:00\nSouth,C,25:00\nSouth,D,6:00",
        "Factory,Order,Job\nSouth,2,A\nNorth,1,B\nSouth,3,C\nSouth,1,D",
        "Line,Product,Order no.\nNorth,Red,B\nSouth,Red,D\nSouth,Blue,A\nSouth,Red,C",
        "Job;Plant;Start\nA;South;9,5\nB;North;0\nC;South;1.000,25\nD;South;2",
        "Job,Plant,Start\nA,South,1.250\nB,North,0\nC,South,2\nD,South,1",
        "Job,Site,Start\nA,South,01.04.26\nB,North,01.04.26\nC,South,02.04.26\nD,South,31.03.26",
        "Job,Site,Start\nA,South,3/2/2026 1:00 PM\nB,North,3/2/2026\nC,South,3/3/2026\n"
        "D,South,3/2/2026 6:00 AM",
        "Job,Site,Position\nB,North,\nD,South,\nA,South,\nC,South,",
        "Factory,Job\n1,2\n2,4\n2,1\n2,3",
    ],
)
def test_plain_tables(table, text):
    verdict = table(text)
    assert verdict.valid or ("Start\nA" in text and "machine 1" in verdict.violations[0])
    assert named(verdict.schedule) == {"North": ["B"], "South": ["D", "A", "C"]}


def test_a_position_that_a_start_contradicts_is_noticed(table, caplog):
    verdict = table("Site,Job,Start,Position\nNorth,A,0,2\nNorth,B,5,1\nSouth,C,0,1\nSouth,D,4,2")
    assert named(verdict.schedule)["North"] == ["B", "A"]
    assert "jobs go by 'Position'; 'Start' gives another order" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Job,Cut\nA,5", "no row near its top has the headings Factory and Job"),
        ("Factory,Job", "no jobs below its headings"),
        ("Factory,Job\nNorth,A\n,B", "row 3: job 'B' has no factory"),
        ("Factory,Job\nNorth,A\nNorth,A", "row 3: job 'A' is repeated from row 2"),
        ("Factory,Job\nNorth,A\nSouth,A", "row 3: job 'A' is in factory 'South', but row 2"),
        ("Factory,Job\nEast,A", "none of its factories ('East') is in the instance"),
        ("Factory,Job,Order\nNorth,A,B\nNorth,B,A", "'Job' and 'Order' may each name the jobs"),
        ("Site,Job,Position\nNorth,A,1\nNorth,B,1", "row 3, column 'Position': job 'B' has the"),
        ("Site,Job,Position\nNorth,A,1\nNorth,B,", "row 3, column 'Position': it is blank"),
        ("Site,Job,Start\nNorth,A,1\nNorth,B,soon", "row 3, column 'Start': 'soon' is no number"),
        ("Site;Job;Start\nNorth;A;1.250\nNorth;B;2", "row 2, column 'Start': '1.250' can be read"),
        ("Site,Job,Start\nNorth,A,1/2/2026\nNorth,B,2/1/2026", "can be read in two ways"),
        (
            "Site,Job,Machine,Start\nNorth,A,1,0\nNorth,A,2,9\nNorth,B,1,5\nNorth,B,2,6",
            "row 5: job 'B' starts before 'A' (row 3)",
        ),
    ],
)
def test_bad_tables_name_the_file_the_place_and_the_cause(table, text, cause):
    with pytest.raises(dfsp.InputError, match=r"table\.csv: ") as caught:
        table(text)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sequences": [[1, 9], [2]]}, '"sequences" has job 9, but "job_names" has 8'),
        ({"job_names": ["A"] * 8}, "the job name 'A' is used 8 times"),
        ({"factory_names": 2}, "the factory names must be a list"),
        ({"start_date": "soon", "unit": "hours"}, "the start date must be like"),
    ],
)
def test_a_damaged_result_gets_one_line(cli, orders, tmp_path, change, cause):
    orders(ROWS)
    path = tmp_path / "old.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    (line,) = cli("check", "orders.csv", "old.json", code=2).stderr.splitlines()
    assert line.startswith(f"error: old.json: {cause}")


def test_a_result_with_a_line_above_it_is_not_taken_for_a_typed_schedule(cli, orders, tmp_path):
    orders(ROWS)
    (tmp_path / "old.json").write_text("// week 10\n" + (tmp_path / "old.json").read_text())
    said = cli("check", "orders.csv", "old.json", code=2).stderr
    assert "old.json: line 1 of the text, column 1: not valid JSON" in said


def test_a_typed_line_may_be_longer_than_a_cell(tmp_path):
    (tmp_path / "long.txt").write_text("B;" + " A" * 70_000)
    assert "job 1 (A) is repeated" in checked(tmp_path / "long.txt", shop()).violations
