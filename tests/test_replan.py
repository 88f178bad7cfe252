"""`dfsp replan` as a planner uses it: files, corrections, options, and what it says."""

import csv
import json
import logging
from datetime import datetime

import openpyxl
import pytest
import weeks

import dfsp
from dfsp.core.problem import Problem
from dfsp.solving.verdicts import check_timetable
from support import ROOT

TILES, TUESDAY = ROOT / "examples/tiles.xlsx", ROOT / "examples/tiles-tuesday.xlsx"
NAMES = {"job_names": ["A", "B", "C"], "machine_names": ["Press", "Kiln"]}
DATED = {"start_date": "2026-03-02 06:00", "unit": "hours"}


def line(times=((2, 3), (2, 3), (2, 3)), **more):
    """With the first times: Press 0-2, 2-4, 4-6, and Kiln 2-5, 5-8, 8-11."""
    return dfsp.Instance(times, **NAMES | {"no_idle": [False, True]} | more)


def in_order(instance):
    return dfsp.solve(instance, "search", start=[[0, 1, 2]], iterations=0)


def spans(result):
    return weeks.timetable_of(result.schedule)


def edited(tmp_path, instance, changes):
    """Write the plan as CSV, and change cells by job, machine and heading."""
    dfsp.write(in_order(instance), path := tmp_path / "plan.csv")
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        row |= changes.get((row["job"], row["machine"]), {})
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.mark.parametrize(
    "spell",
    [
        lambda hour: f"02/03/2026 {hour:02}:00",
        lambda hour: f"3/2/2026 {hour}:00",
        lambda hour: f"{46083 + hour / 24:.6f}",
    ],
)
def test_dates_as_a_spreadsheet_saves_them_are_read_by_the_start_date(tmp_path, caplog, spell):
    instance, path = line(**DATED), tmp_path / "own.csv"
    starts = {"A": (7, 9), "B": (9, 12), "C": (11, 15)}  # an hour behind the earliest
    rows = [
        f"1,{job},{machine},{spell(hour)}"
        for job, hours in starts.items()
        for machine, hour in zip(NAMES["machine_names"], hours, strict=True)
    ]
    path.write_text("\n".join(["Site,Order,Machine,Start", *rows]))
    result = dfsp.replan(instance, path, 20, method="neh")
    assert result.schedule.starts.tolist() == [[1, 3], [3, 6], [5, 9]]
    assert "row 2, column 'Start'" in caplog.text
    assert "was read as 2026-03-02 07:00" in caplog.text


def test_a_date_that_was_corrected_with_its_day_first_counts(tmp_path):
    instance = line(**DATED)
    hours = {"A": (6, 8), "B": (8, 11), "C": (11, 14)}  # C was planned on Press at 10:00
    changes = {
        (job, machine): {"start_date": f"02/03/2026 {hour}:00"}
        for job, own in hours.items()
        for machine, hour in zip(NAMES["machine_names"], own, strict=True)
    }
    result = dfsp.replan(instance, edited(tmp_path, instance, changes), 20, method="neh")
    assert result.schedule.starts.tolist()[2] == [5, 8]


def test_a_start_with_two_readings_is_named(tmp_path):
    (path := tmp_path / "own.csv").write_text("Site;Job;Start\n1;A;0\n1;B;2\n1;C;4.250\n")
    with pytest.raises(dfsp.InputError, match=r"row 4, column 'Start': '4\.250' can be read in"):
        dfsp.replan(line(), path, 1)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((TILES, "plan.xlsx", "--now", "Wed 10:00"), "a number or a date; give a time from the"),
        ((TILES, "plan.xlsx", "--now", "04/03/2026"), "month first; write it like '2026-03-04"),
        (("plan.xlsx", "plan.xlsx", "--now", 5), "plan.xlsx: this is a result, not an instance"),
    ],
)
def test_a_slip_in_the_command_gets_its_remedy(cli, tmp_path, arguments, said):
    dfsp.write(dfsp.solve(dfsp.read(TILES), "neh"), tmp_path / "plan.xlsx")
    assert said in cli("replan", *arguments, code=2).stderr


def test_the_tile_maker_lives_through_a_week(cli, tmp_path):
    cli("solve", TILES, "--late-cost", 20, "--output", "monday.xlsx")
    done = cli(
        "replan", TUESDAY, "monday.xlsx", "--now", "2026-03-03 06:00", "--output", "tuesday.xlsx"
    )
    assert done.stdout.split("\n\n", 3)[3] in (ROOT / "docs/replanning.md").read_text()
    assert "Pause: Kiln at Hilltop stands for 17 h before Plaza sand" in done.stdout
    assert "schedule   valid" in cli("check", TUESDAY, "tuesday.xlsx").stdout
    assert "20 h of closed time" in cli("explain", TUESDAY, "tuesday.xlsx", "Plaza sand").stdout
    assert "Added: Villa white." in cli("compare", TUESDAY, "monday.xlsx", "tuesday.xlsx").stdout

    # On Wednesday the repair has taken two hours more, and the finished orders are deleted.
    plan = openpyxl.load_workbook(tmp_path / "tuesday.xlsx")
    assert ("pause before", "Plaza sand") in [row[:2] for row in plan["Changes"].values]
    header, *rows = plan["Timetable"].rows
    column = [cell.value for cell in header].index("end_date")
    glazing = next(row for row in rows if {"Plaza sand", "Glaze"} <= {cell.value for cell in row})
    glazing[column].value = datetime(2026, 3, 4, 6)
    plan.save(tmp_path / "tuesday.xlsx")
    book, finished = openpyxl.load_workbook(TUESDAY), {"Metro white", "Lobby black", "Pool blue"}
    for sheet in (book[name] for name in ("Times", "Jobs", "Times by factory")):
        for row in reversed(list(sheet.rows)):
            if finished & {cell.value for cell in row}:
                sheet.delete_rows(row[0].row)
    book.save(tmp_path / "wednesday.xlsx")
    done = cli(
        "replan", "wednesday.xlsx", "tuesday.xlsx", "--now", 44, "--output", "wednesday.json"
    )
    assert "stands for 19 h" in done.stdout
    result = dfsp.read_result(tmp_path / "wednesday.json", dfsp.read(tmp_path / "wednesday.xlsx"))
    assert (result.late_cost, result.now, set(result.changes.removed)) == (20, 44, finished)
    assert spans(result)["Plaza sand", 2] == (22, 48)
    again = json.loads(
        cli("replan", "wednesday.xlsx", "wednesday.json", "--now", 46, "--json").stdout
    )
    assert (again["value"], again["changes"]["retimed"]) == (result.value, [])


def test_a_result_reads_back_whole(tmp_path):
    today = dfsp.read(TUESDAY)
    new = dfsp.replan(today, dfsp.solve(dfsp.read(TILES), late_cost=20), 24, move_cost=7.5)
    assert new.cost_breakdown["moves"] == 7.5 * len(new.changes.moved) > 0
    dfsp.write(new, tmp_path / "plan.json")
    read = dfsp.read_result(tmp_path / "plan.json", today)
    for fact in ("value", "now", "move_cost", "changes", "pauses", "cost_breakdown"):
        assert getattr(read, fact) == getattr(new, fact)
    assert spans(read) == spans(new)
    assert dfsp.replan(today, read, 25).move_cost == 7.5
    assert dfsp.replan(today, read, 25, objective="makespan").move_cost == 0


def test_a_high_move_cost_keeps_every_job_in_its_factory():
    old = dfsp.solve(dfsp.read(TILES), late_cost=20)
    assert dfsp.replan(dfsp.read(TUESDAY), old, 24).changes.moved
    assert not dfsp.replan(dfsp.read(TUESDAY), old, 24, move_cost=10**5).changes.moved


def test_a_kiln_that_cannot_be_fed_first_works_off_what_is_ready():
    today = line(breaks=[{"start": 4, "end": 10, "machine": "Press"}])
    new = dfsp.replan(today, in_order(line()), 3)
    assert [spans(new)[job, 1] for job in "ABC"] == [(2, 5), (5, 8), (12, 15)]
    assert [(p.machine, p.job, p.start, p.end, p.length) for p in new.pauses] == [
        ("Kiln", "C", 8, 12, 4)
    ]
    assert dfsp.check(today, new.schedule).valid
    unexcused = dfsp.Schedule(today, new.schedule.sequences, new.schedule.starts)
    assert "leaves the machine idle" in dfsp.check(today, unexcused).violations[0]


def test_the_checker_holds_a_replan_to_its_rules(cli, tmp_path):
    dfsp.write(line(), tmp_path / "line.json")
    dfsp.write(dfsp.replan(line(), in_order(line()), 3), path := tmp_path / "plan.json")
    document = json.loads(path.read_text())
    for changes, fault in (
        ({"now": 5}, "starts in the past"),
        ({"starts": [[0, 2], [2, 5], [4, 9]]}, "idle"),
    ):
        path.write_text(json.dumps(document | changes))
        assert fault in cli("check", "line.json", "plan.json", code=1).stdout


def test_a_freeze_holds_work_and_lasts_until_it_is_lifted():
    old, today = in_order(line()), line(due=[None, None, 8])
    assert dfsp.replan(today, old, 1, late_cost=1).schedule.sequences == ((0, 2, 1),)
    frozen = dfsp.replan(today, old, 1, late_cost=1, freeze=2)
    assert spans(frozen) == spans(old)
    assert list(frozen.schedule.to_frame().status[:4]) == ["running", "held", "held", "planned"]
    assert spans(dfsp.replan(today, frozen, 1.5)) == spans(old)
    assert dfsp.replan(today, frozen, 1.5, freeze=0).schedule.sequences == ((0, 2, 1),)


def test_frozen_work_gives_way_to_a_breakdown_and_keeps_its_place(caplog):
    today = line(due=[None, None, 8], breaks=[{"start": 2, "end": 3, "machine": "Press"}])
    new = dfsp.replan(today, in_order(line()), 1, late_cost=1, freeze=2)
    assert (new.schedule.sequences, spans(new)["B", 0]) == (((0, 1, 2),), (3, 5))
    assert (
        "job 'B' on 'Press' cannot be held at 2, since the machine is closed until 3" in caplog.text
    )


def test_a_setup_that_has_begun_holds_its_job_and_no_other_begins_in_the_past():
    setups = [[[3] * 3] * 3, [[0] * 3] * 3]
    old, today = in_order(line(setups=setups)), line(setups=setups, due=[None, None, 0])
    assert spans(old)["B", 0] == (5, 7)
    assert dfsp.replan(today, old, 2, late_cost=1).schedule.sequences == ((0, 2, 1),)
    assert spans(dfsp.replan(today, old, 3, late_cost=1)) == spans(old)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"start": 2.5}, (2.5, 4.5)),
        ({"start_date": "2026-03-02 08:30:00"}, (2.5, 4.5)),
        ({"start": 2.5, "end": 4.5}, (2.5, 4.5)),
        ({"start_date": "2026-03-02 08:20:00", "end_date": "2026-03-02 10:20:00"}, (7 / 3, 13 / 3)),
        ({"end": 2.75}, (2, 2.75)),
        ({"end_date": "2026-03-02 10:45:00"}, (2, 4.75)),
        ({"end": 3.5}, (2, 4)),
        ({"end": "", "end_date": ""}, (2, 4)),
        ({"start": 3.5}, (3, 5)),
    ],
)
def test_a_timetable_may_be_corrected(tmp_path, changes, expected):
    today = line(**DATED)
    new = dfsp.replan(today, edited(tmp_path, today, {("B", "Press"): changes}), 3, method="neh")
    assert spans(new)["B", 0] == expected
    assert spans(new)["C", 0][0] == max(expected[1], 3)
    for suffix in ("json", "csv", "xlsx"):
        dfsp.write(new, path := tmp_path / f"new.{suffix}")
        assert spans(dfsp.replan(today, path, 3)) == spans(new)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {("B", "Press"): {"start": 1}},
            r"'B' on 'Press' \(row 4\) starts at 1, but job 'A' on 'Press' \(row 2\)",
        ),
        (
            {("A", "Kiln"): {"start": 1}},
            r"'A' on 'Kiln' \(row 3\) starts at 1, but job 'A' on 'Press'.*ends only at 2",
        ),
        ({("B", "Press"): {"end": 1}}, "ends at 1, before it starts at 2"),
        ({("A", "Kiln"): {"machine": "Oven"}}, "its machines are 'Press', 'Oven', 'Kiln', but"),
    ],
)
def test_facts_that_contradict_each_other_are_both_named(tmp_path, changes, message):
    with pytest.raises(dfsp.InputError, match=f"plan.csv: .*{message}"):
        dfsp.replan(line(), edited(tmp_path, line(), changes), 3)


def test_two_corrections_of_one_moment_are_refused(tmp_path):
    changes = {("B", "Press"): {"start": 2.5, "start_date": "2026-03-02 08:45:00"}}
    with pytest.raises(
        dfsp.InputError, match=r"row 4: the start is 2.5, .* but its date is .*08:45"
    ):
        dfsp.replan(line(**DATED), edited(tmp_path, line(**DATED), changes), 3)


@pytest.mark.parametrize(
    ("today", "message"),
    [
        ({"pinned": {"A": "2"}}, "job 'A' has begun in factory '1', but is pinned to '2'"),
        (
            {"fixed": [["B"], []]},
            "job 'A' has begun in factory '1' at place 1, but the instance fixes job 'B'",
        ),
        (
            {"times": [[None, [2, 3], [2, 3]], [[2, 3]] * 3]},
            "'A' on 'Press' began in factory '1', but",
        ),
        ({"factory_names": ["North", "2"]}, "its factory '1' is not in the instance"),
    ],
)
def test_begun_work_against_the_instance_is_refused(today, message):
    old = dfsp.Schedule(line(factories=2), [[0, 1], [2]])
    with pytest.raises(dfsp.InputError, match=message):
        dfsp.replan(line(factories=2, **today), old, 1)


def test_no_rule_is_held_against_the_past(caplog):
    today = line(
        [[5, 3], [2, 3], [2, 3]],
        release=[1, 0, 0],
        due=[4, None, None],
        shifts=[{"days": "Mon-Sun", "from": "09:00", "to": "08:00"}],
        **DATED,
    )
    new = dfsp.replan(today, in_order(line()), 3, on_time=True)
    assert (new.status, spans(new)["A", 0], spans(new)["B", 0]) == ("optimal", (0, 2), (2, 5))
    assert (
        "'A' on 'Press' would take until 2026-03-02 12:00, but job 'A' on 'Kiln' began"
        in caplog.text
    )
    assert "when that was closed" in caplog.text


def test_rules_that_can_no_longer_be_kept_leave_the_old_plan_in_its_file(cli, tmp_path):
    dfsp.write(dfsp.solve(line(), deadline=11), tmp_path / "plan.json")
    dfsp.write(line(breaks=[{"start": 6, "end": 9}]), tmp_path / "today.json")
    before, arguments = (
        (tmp_path / "plan.json").read_text(),
        ("replan", "today.json", "plan.json", "--now", 3),
    )
    assert "Give a later --deadline" in cli(*arguments, "--output", "plan.json", code=1).stdout
    assert (tmp_path / "plan.json").read_text() == before
    assert "makespan  14" in cli(*arguments, "--deadline", "none").stdout


def test_another_start_date_moves_no_work():
    old = dfsp.solve(line(**DATED), deadline=11)
    new = dfsp.replan(line(start_date="2026-03-01 06:00", unit="hours"), old, "2026-03-02 09:00")
    assert (new.deadline, new.changes.retimed, new.schedule.makespan) == (35, (), 35)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("now", [0, 2])
def test_the_start_date_may_move_past_work_that_has_begun(tmp_path, suffix, now):
    """The press works 06:00 to 10:00, so B has an hour left there on Tuesday."""
    facts = {"times": [[2, 3], [3, 3], [2, 3]], "no_idle": [False, False], "unit": "hours"}
    facts["shifts"] = [{"days": "Mon-Fri", "from": "06:00", "to": "10:00", "machine": "Press"}]
    dfsp.write(
        in_order(line(**facts, start_date="2026-03-02 06:00")), path := tmp_path / f"a.{suffix}"
    )
    breaks = [{"start": "2026-03-03 06:00", "end": "2026-03-03 06:30", "machine": "Press"}]
    today = line(**facts, start_date="2026-03-03 06:00", breaks=breaks)
    new = dfsp.replan(today, path, now)
    assert [spans(new)[job, 0] for job in "ABC"] == [(-24, -22), (-22, 1.5), (1.5, 3.5)]
    assert (spans(new)["A", 1], new.schedule.makespan) == ((-22, -19), 7.5)
    assert new.schedule.to_frame().start_date[0] == datetime(2026, 3, 2, 6)
    dfsp.write(new, path)
    assert spans(dfsp.replan(today, path, 3)) == spans(new)
    assert dfsp.compare(today, path).after.makespan == 7.5
    assert dfsp.explain(today, new, "C").finish == 7.5
    dfsp.gantt(new, tmp_path / "plan.html")


def two_lines(names, due, **more):
    times = [[4, 4]] * len(names)
    return dfsp.Instance(
        times, [50, 50], job_names=[*names], due=due, no_idle=[False, True], **more
    )


@pytest.mark.parametrize("kept", [0, 2, 4])
def test_a_second_week_is_shared_by_both_lines(tmp_path, kept):
    old = dfsp.solve(two_lines(["1", "2", "3", "4"], [12] * 4), late_cost=20)
    names = [str(number) for number in range(5 - kept, 11)]
    today = two_lines(names, [12] * kept + [184] * 6)
    new = dfsp.replan(today, old, 168)
    assert (new.status, new.schedule.makespans, new.schedule.tardiness) == (
        "optimal",
        (184, 184),
        0,
    )
    assert [(pause.start, pause.end) for pause in new.pauses] == [(12, 172)] * 2
    assert new.value == {0: 1600, 4: 2800}.get(kept, new.value)
    for suffix in ("json", "xlsx"):
        dfsp.write(new, path := tmp_path / f"plan.{suffix}")
        assert dfsp.replan(today, path, 175).value == new.value


def test_a_kiln_that_gets_no_more_work_is_reported(cli, tmp_path):
    dfsp.write(dfsp.solve(two_lines("AB", [8, 8])), tmp_path / "old.json")
    dfsp.write(two_lines("ABC", [8, 8, 99], pinned={"C": "1"}), tmp_path / "today.json")
    done = cli("replan", "today.json", "old.json", "--now=6", "--output=new.json")
    assert "at factory 2 gets no more work, and is off for good from time 8" in done.stdout
    new = dfsp.read_result(tmp_path / "new.json", dfsp.read(tmp_path / "today.json"))
    assert [(stop.factory, stop.machine, stop.at) for stop in new.stops] == [("2", "2", 8)]


def test_a_running_kiln_does_not_pause_for_a_rush_order():
    names = {"job_names": ["A", "B", "C", "Rush"]}
    today = line([*[[2, 3]] * 3, [9, 1]], due=[None, None, None, 0], **names)
    new = dfsp.replan(today, in_order(line()), 3, objective="tardiness")
    assert (new.status, new.schedule.sequences) == ("optimal", ((0, 1, 2, 3),))
    assert [(pause.job, pause.start, pause.end) for pause in new.pauses] == [("Rush", 11, 15)]
    jumped = dfsp.Schedule(new.schedule.instance, [[0, 1, 3, 2]])
    assert "idle" in check_timetable(Problem(jumped.instance), jumped).violations[0]


def test_a_kiln_is_kept_fed_by_another_order_where_one_will_do():
    old = dfsp.Schedule(line([[2, 6], [1, 3], [2, 9]]), [[0, 1, 2]])
    new = dfsp.replan(
        line([[2, 6], [9, 3], [2, 9]], due=[None, 0, None]), old, 2.5, objective="tardiness"
    )
    assert spans(new)["B", 0][0] == 2  # it has begun, so nothing can go first
    assert [pause.job for pause in new.pauses] == ["B"]
    old = dfsp.Schedule(line([[3, 6], [1, 3], [2, 9]]), [[0, 1, 2]])
    kiln_first = line([[3, 6], [9, 3], [2, 9]], due=[None, 0, None])
    new = dfsp.replan(
        kiln_first,
        old,
        2,
        objective="tardiness",
        actual={("A", "Press"): (0, 1), ("A", "Kiln"): (1, None)},
    )
    assert (new.schedule.sequences, new.pauses) == (((0, 2, 1),), ())


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_setup_after_a_deleted_job_comes_from_the_old_plan(tmp_path, suffix):
    def plant(names, families):
        setups = {"setups": [[[0, 5], [7, 0]]], "family_names": ["red", "blue"]}
        return dfsp.Instance([[2]] * len(names), job_names=names, families=families, **setups)

    dfsp.write(dfsp.solve(plant(["A"], ["blue"])), path := tmp_path / f"plan.{suffix}")
    today = plant(["B", "C"], ["red", "blue"])
    new = dfsp.replan(today, path, 10)
    assert (spans(new), new.notices) == ({("C", 0): (10, 12), ("B", 0): (19, 21)}, ())
    dfsp.write(new, path)
    assert spans(dfsp.replan(plant(["B"], ["red"]), path, 10)) == {("B", 0): (17, 19)}


def test_work_that_a_breakdown_prevented_is_not_fact():
    today = line(no_idle=[False] * 2, breaks=[{"start": 3, "end": 12, "machine": "Press"}])
    new = dfsp.replan(today, in_order(line()), 9)
    assert [spans(new)[job, 0] for job in "ABC"] == [(0, 2), (2, 13), (13, 15)]
    assert list(new.schedule.to_frame().status) == ["done"] * 2 + ["running"] + ["planned"] * 3
    assert "a break held up job 'B' on 'Press'" in new.notices[0]


def test_work_slips_behind_a_real_time():
    today = line(no_idle=[False] * 2, **DATED)
    new = dfsp.replan(
        today, in_order(today), 7, actual={("B", "Press"): (None, "2026-03-02 12:00")}
    )
    assert [spans(new)[job, 0] for job in "ABC"] == [(0, 2), (2, 6), (6, 8)]
    assert [spans(new)[job, 1] for job in "ABC"] == [(2, 5), (6, 9), (9, 12)]
    with pytest.raises(dfsp.InputError, match="job 'D' on 'Press', which the instance does not"):
        dfsp.replan(today, in_order(today), 7, actual={("D", "Press"): (1, 2)})


def test_a_result_with_no_times_is_taken_at_its_earliest(tmp_path, caplog):
    dfsp.write(old := in_order(line()), path := tmp_path / "plan.json")
    path.write_text(
        json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != "timetable"})
    )
    with caplog.at_level(logging.WARNING):
        new = dfsp.replan(line(breaks=[{"start": 4, "end": 10, "machine": "Press"}]), path, 3)
        assert (spans(new)["A", 1], caplog.text) == (spans(old)["A", 1], "")
        dfsp.replan(line([[4, 3]] * 3), path, 3)
    assert "holds no times" in caplog.text
    assert spans(dfsp.replan(line(), [[0, 1]], 3)) == spans(old)


def test_a_table_of_first_starts_keeps_them(tmp_path):
    (path := tmp_path / "plan.csv").write_text("Factory,Job,Start\n1,A,1\n1,B,4\n1,C,6\n")
    new = dfsp.replan(line(), path, 5)
    assert [spans(new)[job, 0][0] for job in "ABC"] == [1, 4, 6]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "milp"}, "the MILP does not handle begun work"),
        ({"method": "ig"}, "method 'ig' cannot replan"),
        ({"now": -1}, "now is negative"),
        ({"now": "2026-03-02 09:00"}, "needs --start-date"),
        ({"freeze": "soon"}, "the freeze is not a number"),
        ({"move_cost": 1, "objective": "makespan"}, "--move-cost is a part of the objective cost"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(dfsp.InputError, match=message):
        dfsp.replan(line(), in_order(line()), **{"now": 3} | options)


def test_at_time_0_the_milp_replans():
    new = dfsp.replan(line(due=[None, None, 5]), in_order(line()), 0, method="milp", late_cost=1)
    assert (new.status, new.schedule.sequences, len(new.changes.reordered)) == (
        "optimal",
        ((2, 0, 1),),
        1,
    )


def test_changes_that_gain_nothing_are_taken_back():
    """Under `makespan` most jobs could be anywhere, so the search scatters them."""
    times = [[3, 1], [2, 2], [1, 3]] * 7
    old = dfsp.Schedule(
        dfsp.Instance(times, factories=3, no_idle=[False] * 2), [range(f, 21, 3) for f in range(3)]
    )
    start = dfsp.solve(old.instance, "search", "makespan", start=old, iterations=300)
    today = dfsp.Instance([*times, [1, 1]], factories=3, no_idle=[False] * 2)
    new = dfsp.replan(today, start, 1, method="search", iterations=300)
    assert len(new.changes.moved) + len(new.changes.reordered) <= 3


def test_a_start_is_made_to_fit_the_pins_and_check_names_them():
    instance = line(factories=2, pinned={"A": "2"}, fixed=[["C"], []])
    assert dfsp.check(instance, [[0, 2], [1]]).violations == (
        "factory 1 must begin with job 3 (C)",
        "job 1 (A) is pinned to factory 2",
    )
    start = dfsp.Schedule(instance, [[0, 2], [1]])
    assert dfsp.check(instance, dfsp.solve(instance, "search", start=start, iterations=0).schedule)
    assert "breaks a rule: job 1 (A) is pinned" in dfsp.compare(instance, start).text


def on_monday(hour, times=((10,),), closed=(), **keywords):
    breaks = [{"start": f"2026-03-02 {a}:00", "end": f"2026-03-02 {b}:00"} for a, b in closed]
    keywords = {"job_names": "ab"[-len(times) :], "breaks": breaks or None, **keywords}
    keywords["job_names"] = list(keywords["job_names"])
    return dfsp.Instance(times, start_date=f"2026-03-02 {hour}:00", unit="hours", **keywords)


@pytest.mark.parametrize("start", [6, 12])
@pytest.mark.parametrize(
    ("known", "closed", "end"),
    [([], [(8, 13)], 21), ([(8, 11)], [(8, 11), (14, 16)], 21), ([], [(7, 8)], 17)],
)
def test_breaks_count_whichever_side_of_the_start_date_they_are(start, known, closed, end):
    old = dfsp.solve(on_monday(6, closed=known))
    new = dfsp.replan(on_monday(start, closed=closed), old, "2026-03-02 12:00")
    assert start + new.schedule.makespan == end


@pytest.mark.parametrize("jobs", ["ab", "b"])
@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_setup_goes_on_across_the_start_date(tmp_path, jobs, suffix):
    setups = {"family_names": ["a", "b"], "setups": [[[0, 3], [3, 0]]]}
    plan = dfsp.solve(on_monday(6, [[4], [4]], families=["a", "b"], fixed=[["a"]], **setups))
    today = on_monday(12, [[4]] * len(jobs), families=list(jobs), **setups)
    for _ in range(2):
        dfsp.write(plan, path := tmp_path / f"plan.{suffix}")
        plan = dfsp.replan(today, path, 0)
        assert (plan.schedule.starts[-1, 0], plan.pauses) == (1, ())


def test_work_from_before_the_start_date_is_priced_alike_by_solver_and_checker():
    tariff = [{"from": "16:00", "to": "20:00", "price": 3}, {"price": 1}]
    priced = {"weights": [1], "power": [2], "tariffs": [tariff]}
    old = dfsp.solve(on_monday(6, **priced), deadline=10)
    new = dfsp.replan(on_monday(14, **priced), old, 0, deadline=float("inf"))
    assert new.value == new.schedule.cost == 2 + 2 * (6 + 4 * 3)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_factory_with_no_jobs_left_keeps_its_past_in_the_file(cli, tmp_path, suffix):
    for week, rows in enumerate(("a,2\nb,2", "c,2", "c,2\nd,2"), 1):
        (tmp_path / f"week{week}.csv").write_text(f"Job,Kiln\n{rows}\n")
    plan = f"second.{suffix}"
    cli("solve", "week1.csv", "--weights=3,5", "--output=first.json")
    cli("replan", "week2.csv", "first.json", "--now=10", f"--output={plan}")
    assert json.loads(cli("check", "week2.csv", plan, "--json").stdout)["value"] == 6
    assert "c ends at time 12" in cli("explain", "week2.csv", plan, "c").stdout
    assert "costs 6" in cli("compare", "week2.csv", plan).stdout
    assert json.loads(cli("replan", "week3.csv", plan, "--now=10", "--json").stdout)["value"] == 12


def test_a_running_kiln_may_not_wait_for_cheap_energy_with_work_in_reach():
    def plant(jobs):
        prices = {"power": [1, 10], "tariffs": [[[0, 5], [12, 0], [99, None]]]}
        return dfsp.Instance(
            [[1, 4]] * jobs, [1], job_names=["a", "b"][:jobs], no_idle=[False, True], **prices
        )

    old = dfsp.solve(plant(1), deadline=5)
    new = dfsp.replan(plant(2), old, 4, deadline=float("inf"))
    assert (new.status, new.schedule.starts.tolist()) == ("optimal", [[0, 1], [4, 5]])
    waiting = dfsp.Schedule(new.schedule.instance, [[0, 1]], [[0, 1], [12, 13]])
    (fault,) = dfsp.check(plant(2), waiting).violations
    assert fault.endswith("pauses before job b, which can reach it in time")


def test_a_workbook_is_checked_with_its_move_cost(cli, tmp_path):
    plant = {"format": 3, "times": [[3], [3], [3]], "weights": [1, 1], "no_idle": [False]}
    broken = plant | {"breaks": [{"start": 3, "end": 50, "factory": "1"}]}
    (tmp_path / "today.json").write_text(json.dumps(broken))
    cli("replan", "today.json", "1 2; 3", "--now=1", "--move-cost=5", "--output=plan.xlsx")
    assert json.loads(cli("check", "today.json", "plan.xlsx", "--json").stdout)["value"] == 14


@pytest.mark.parametrize("second", ["2026-03-03", "2026-03-03 08:10:07"])
def test_dates_are_times_where_all_times_are_days(cli, tmp_path, second):
    plant = {"times": [[2], [2]], "unit": "days", "start_date": "2026-03-02", "factories": 1}
    (tmp_path / "plant.json").write_text(json.dumps(plant | {"job_names": ["a", "b"]}))
    rows = f"factory,job,machine,start\n1,a,1,2026-03-02\n1,b,1,{second}\n"
    (tmp_path / "plan.csv").write_text(rows)
    assert "overlaps" in cli("check", "plant.json", "plan.csv", code=1).stdout
