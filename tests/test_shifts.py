"""Shifts, breaks and time zones as data: reading, writing, checking and showing them."""

import csv
import json
import pickle
import tracemalloc
from datetime import date, datetime, time

import highspy
import numpy as np
import pytest

import dfsp
from dfsp.core.checker import timetable_violations
from dfsp.core.problem import Problem
from dfsp.instances.references import content_key
from dfsp.report.plans.gantt_layout import lay_out
from support import ROOT, chart_in

FRIDAY = {"start_date": "2026-03-27 06:00", "unit": "hours"}
MADRID = {**FRIDAY, "timezone": "Europe/Madrid"}
DAYS = {"days": "Mon-Fri", "from": "06:00", "to": "22:00"}
NIGHTS = {"days": "Fri-Sun", "from": "22:00", "to": "06:00"}
PLANT = {
    "times": [[5, 9, 2], [7, 6, 3], [4, 8, 2], [6, 7, 1]],
    "weights": [2, 3],
    "machine_names": ["Press", "Kiln", "Pack"],
    "factory_names": ["North", "South"],
    "no_idle": [False, True, False],
    "due": ["2026-03-30 12:00", 30, 80, 80],
    "setups": [[[0, 1], [2, 0]]] * 3,
    "families": [0, 1, 0, 1],
    "shifts": [DAYS, {"machine": "Kiln"}],
    "breaks": [{"start": "2026-03-27 08:00", "end": 4.5, "factory": "South", "machine": "Press"}],
    **MADRID,
}


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps({"format": 3, **PLANT}))
    return dfsp.read(tmp_path / "plant.json")


def end_of(hours, **keywords):
    return dfsp.Schedule(dfsp.Instance([[hours]], **keywords), [[0]]).makespan


@pytest.mark.parametrize("method", ["neh", "search", "exact", "milp", "auto"])
@pytest.mark.parametrize(("shift", "end"), [(DAYS, 75), (NIGHTS, 68)])
def test_the_weekend_on_which_summer_time_begins(method, shift, end):
    assert dfsp.solve(dfsp.Instance([[20]], shifts=[shift], **MADRID), method).value == end
    assert end_of(20, shifts=[shift], **FRIDAY) == {75: 76, 68: 68}[end]


def test_other_changes_of_the_clocks():
    autumn = {**MADRID, "start_date": "2026-10-24 22:00"}
    assert end_of(9, shifts=[NIGHTS], **autumn) == 9  # that night has nine hours
    assert end_of(10, shifts=[NIGHTS], **autumn) == 26
    half_an_hour = {**FRIDAY, "start_date": "2026-10-02 06:00", "timezone": "Australia/Lord_Howe"}
    assert end_of(20, shifts=[DAYS], **half_an_hour) == 75.5
    second_time = [{"start": 0, "end": "2026-10-25T02:00+01:00"}]
    assert end_of(1, breaks=second_time, **autumn) == 6


def test_time_zones_need_no_files_of_the_system(cli, tmp_path):
    (tmp_path / "one.json").write_text(json.dumps({"times": [[20]], "shifts": [DAYS], **MADRID}))
    said = cli("solve", "one.json", env={"PYTHONTZPATH": ""}).stdout
    assert "75 (ends 2026-03-30 10:00)" in said


@pytest.mark.parametrize(
    ("closures", "end"),
    [
        ({"shifts": [{"days": "Thu", "from": "22:00", "to": "08:00"}]}, 6 * 24 + 16 + 1),
        ({"shifts": [{"days": "Sat - Mon"}]}, 18 + 3),
        ({"shifts": [{"days": ["monday", "Sunday"], "from": time(6), "to": "7:00"}]}, 9 * 24 + 1),
        ({"shifts": [{"days": "Fri", "from": "07:00", "to": "07:00"}]}, 4),
        ({"shifts": [{"from": "06:20", "to": "24:00"}]}, 10 / 3),
        ({"breaks": [{"start": "2026-03-27"}]}, 21),
        ({"breaks": [{"start": date(2026, 3, 27), "end": date(2026, 3, 27)}]}, 21),
        ({"breaks": [{"start": "2026-03-01", "end": datetime(2026, 3, 27, 7)}]}, 4),
        ({"breaks": [{"start": 1, "end": 3}, {"start": 2, "end": 4}, {"start": 6, "end": 9}]}, 6),
        ({"breaks": [{"start": 1, "end": 10**12}]}, 10**12 + 2),
    ],
)
def test_ways_to_state_them(closures, end):
    assert end_of(3, **closures, **FRIDAY) == end
    assert dfsp.evaluate(dfsp.Instance([[3]], **closures, **FRIDAY), [0]) == end


def test_the_most_specific_shifts_hold():
    scopes = [{}, {"factory": 1}, {"machine": 1}, {"factory": 1, "machine": 1}]
    shifts = [{"from": f"{7 + rank}:00", "to": "20:00", **own} for rank, own in enumerate(scopes)]
    for count in range(1, 5):
        assert end_of(1, shifts=shifts[:count][::-1], **FRIDAY) == count + 1


def test_hours_that_never_close_leave_a_problem_plain():
    thirds = [{"from": f"{at}:20", "to": f"{(at + 8) % 24}:20"} for at in (6, 14, 22)]
    past = [{"start": "2025-12-25"}]
    instance = dfsp.Instance([[2, 4]], shifts=thirds, breaks=past, **MADRID)
    assert instance == dfsp.Instance([[2, 4]])
    assert dfsp.solve(instance, "neh2").value == 6


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"breaks": [{"start": 1, "end": 2}, {"start": 5, "end": 3}]}, "break 2 ends at 3, before"),
        ({"breaks": [{"start": 5}]}, "break 1: its end is missing"),
        ({"breaks": [{"start": -1, "end": 3}]}, "break 1: its start is negative"),
        ({"breaks": [{"start": "27/03/2026"}], **FRIDAY}, "break 1: its start must be a date"),
        ({"breaks": [{"start": "2026-03-27"}]}, "break 1: its start is a date.*--start-date"),
        ({"breaks": [{"start": 0, "end": "2026-03-28T02:00Z"}], **FRIDAY}, "needs a time zone"),
        ({"breaks": [{"start": 1, "end": 2, "machine": "Oven"}]}, "break 1: there is no machine"),
        ({"breaks": [[1, 2]]}, "break 1 must have keys"),
        ({"breaks": {"start": 1, "end": 2}}, "breaks must be a list"),
        ({"shifts": [DAYS]}, "shifts need .* --start-date"),
        ({"shifts": [{**DAYS, "days": ""}], **FRIDAY}, "shift 1 has no days, so it never holds"),
        ({"shifts": [{**DAYS, "days": "Mon-Fry"}], **FRIDAY}, "shift 1: 'Fry' is no weekday"),
        ({"shifts": [{**DAYS, "to": "25:00"}], **FRIDAY}, 'shift 1: "to" must be a time'),
        ({"shifts": [{"from": "06:00"}], **FRIDAY}, "shift 1 needs both"),
        ({"shifts": [{**DAYS, "site": "1"}], **FRIDAY}, "shift 1 has the key 'site'"),
        ({"timezone": "Europe/Madird"}, "no time zone .* like Europe/Madrid"),
        ({"timezone": "Europe"}, "no time zone"),
        ({"times": [[10**8]], "shifts": [DAYS], **FRIDAY}, "years.*really in hours"),
    ],
)
def test_bad_ones_are_refused_by_their_place(keywords, message):
    with pytest.raises(dfsp.InputError, match=message):
        dfsp.Instance(**{"times": [[3]], **keywords})


def test_the_limit_on_closed_periods_is_for_all_machines_together():
    long = {"times": [[10**6]], "factories": 60, "shifts": [DAYS], **FRIDAY}
    assert dfsp.Instance(**long).shifts
    with pytest.raises(dfsp.InputError, match="too long to plan"):
        dfsp.Instance(**long, breaks=[{"start": 0, "end": f, "factory": f} for f in range(1, 61)])


def test_json_holds_them_in_format_3(plant, tmp_path):
    assert plant.due[0] == 77  # the clocks go forward before it
    dfsp.write(plant, tmp_path / "again.json")
    document = json.loads((tmp_path / "again.json").read_text())
    assert (document["format"], document["breaks"]) == (3, PLANT["breaks"])
    again = dfsp.read(tmp_path / "again.json")
    assert again == plant == pickle.loads(pickle.dumps(plant))
    assert (again.shifts[0], again.timezone) == (DAYS, "Europe/Madrid")
    keys = [key for key in PLANT if key != "times"]
    assert dfsp.Instance(plant.times, **{key: getattr(plant, key) for key in keys}) == plant
    assert dfsp.read(ROOT / "tests/stored/instance-3.json") == plant


def test_other_hours_make_another_instance_and_another_study_key():
    others = [{}, {"shifts": [NIGHTS]}, {"timezone": None}, {"start_date": "2026-03-26 06:00"}]
    others += [{"breaks": [{"start": 1, "end": 2}]}, {"shifts": None}]
    instances = [dfsp.Instance([[20, 1]], **{"shifts": [DAYS], **MADRID, **own}) for own in others]
    assert len(set(instances)) == len({content_key(Problem(i)) for i in instances}) == len(others)


def test_a_format_with_no_place_for_them_says_so(plant, tmp_path, caplog):
    dfsp.write(plant, tmp_path / "plant.csv")
    assert all(part in caplog.text for part in ("time zone", "shifts and breaks"))
    assert dfsp.read(tmp_path / "plant.csv").due == plant.due


@pytest.mark.parametrize(
    ("starts", "fault"),
    [
        ([[0, 3], [3, 9]], None),
        ([[0, 3.5], [3, 9.5]], None),
        ([[1000, 1003], [1003, 1007]], None),
        ([[0, 3], [4, 9]], "job 2 on machine 1 starts while the machine is closed"),
        ([[0, 3], [3, 10]], "job 2 on machine 2 leaves the machine idle"),
        ([[0, 3], [3, 8]], "job 2 on machine 2 leaves too little time for its setup"),
        ([[2, 5], [7, 9]], "job 1 on machine 2 starts while the machine is closed"),
        ([[2, 3], [7, 9]], "job 1 on machine 2 starts before it has left"),
    ],
)
def test_given_starts_are_checked(starts, fault):
    instance = dfsp.Instance(
        [[3, 3], [2, 1]],
        no_idle=[False, True],
        setups=[[[0, 0], [0, 0]], [[0, 1], [1, 0]]],
        breaks=[{"start": 4, "end": 6}],
    )
    verdict = dfsp.check(instance, dfsp.Schedule(instance, [[0, 1]], starts))
    assert verdict.schedule.starts.tolist() == starts
    if fault:
        assert any(fault in violation for violation in verdict.violations), verdict.violations
    else:
        assert (verdict.violations, verdict.value) == ((), starts[1][1] + 1)
        assert verdict.schedule.instance == instance
        assert (verdict.schedule == dfsp.Schedule(instance, [[0, 1]])) == (starts[1][1] == 9)


def test_shifts_go_on_for_a_plan_that_starts_late():
    instance = dfsp.Instance([[20]], shifts=[DAYS], **FRIDAY)
    assert dfsp.check(instance, dfsp.Schedule(instance, [[0]], [[168 * 50]])).value == 168 * 50 + 76


@pytest.mark.parametrize(("end", "fault"), [(3, "does not last"), (6, "ends after the machine")])
def test_the_checker_counts_only_open_time(end, fault):
    problem = Problem(dfsp.Instance([[3]], breaks=[{"start": 2, "end": 4}, {"start": 5, "end": 6}]))
    assert timetable_violations(problem, [[0]], np.array([[0]]), np.array([[5]])) == []
    assert fault in timetable_violations(problem, [[0]], np.array([[0]]), np.array([[end]]))[0]


def test_a_result_has_starts_only_if_they_are_not_the_earliest(cli, plant, tmp_path):
    cli("solve", "plant.json", "--objective=cost", "--output=result.json")
    result = json.loads((tmp_path / "result.json").read_text())
    assert "starts" not in result
    earliest = dfsp.read_result(tmp_path / "result.json", plant).schedule
    starts, last = earliest.starts, earliest.sequences[0][-1]
    starts[last, -1] += 0.25
    names = {key: result[key] for key in ("job_names", "factory_names", "sequences")}
    (tmp_path / "own.json").write_text(json.dumps({**names, "starts": starts.tolist()}))
    verdict = json.loads(cli("check", "plant.json", "own.json", "--json").stdout)
    assert (verdict["format"], verdict["starts"]) == (4, starts.tolist())
    assert verdict["value"] == result["value"] + 2 * (0.25 + 55)  # it now waits out the weekend
    (tmp_path / "own.json").write_text(json.dumps({**names, "starts": [[0, 1]] * 4}))
    assert "one for each machine" in cli("check", "plant.json", "own.json", code=2).stderr


def test_starts_follow_their_jobs_when_the_rows_are_sorted():
    one = dfsp.Instance([[1], [2]], job_names=["A", "B"])
    other = dfsp.Instance([[2], [1]], job_names=["B", "A"])
    verdict = dfsp.check(other, dfsp.Schedule(one, [[0, 1]], [[1], [5]]))
    assert (verdict.value, verdict.schedule.starts.tolist()) == (7, [[5], [1]])


def test_the_timetable_says_where_an_operation_is_interrupted(cli, tmp_path):
    document = {"times": [[20], [1]], "shifts": [DAYS], "release": [0, 76], "no_idle": [False]}
    (tmp_path / "one.json").write_text(json.dumps(document | MADRID))
    cli("solve", "one.json", "--output=plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        first, second = csv.DictReader(file)
    assert first["interrupted"] == "Fri 2026-03-27 22:00 to Mon 2026-03-30 06:00"
    assert (first["closed"], first["idle"], second["interrupted"]) == ("55", "1", "")
    assert not cli("check", "one.json", "plan.csv").stderr.count("only its order")


def test_charts_shade_closed_time_and_show_weekdays(plant, tmp_path):
    schedule = dfsp.Schedule(plant, [[0, 1, 2], [3]])
    north, south = lay_out(schedule, None).panels
    assert (north.closed[0][0], north.closed[1], south.closed[0][0]) == ([16, 71], [], [2, 4.5])
    figure = dfsp.gantt(schedule)
    figure.draw_without_rendering()
    dates = [label.get_text() for label in figure.axes[-1].child_axes[0].get_xticklabels()]
    assert "Mon 30 Mar" in dates
    assert "closed" in [text.get_text() for text in figure.legends[0].get_texts()]
    assert any(bars.get_hatch() for bars in figure.axes[0].collections)  # unlike a grey job
    dfsp.gantt(schedule, tmp_path / "plan.html")
    assert chart_in(tmp_path / "plan.html")["panels"][0]["closed"] == north.closed


def test_the_other_commands_take_them(cli, plant, tmp_path):
    best = dfsp.solve(plant, "exact", late_cost=2).value
    cli("export", "plant.json", "model.lp", "--late-cost=2")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "model.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(best)
    assert dfsp.solve_model(dfsp.build_model(plant, late_cost=2)).value == best
    runs = dfsp.bench([tmp_path / "plant.json"], "neh,exact", late_cost=2, out=tmp_path / "study")
    assert runs["value"].min() == best == dfsp.read_study(tmp_path / "study")["value"].min()
    front = dfsp.tradeoff(plant)
    assert front.proven
    assert front.points[0].deadline == dfsp.solve(plant, objective="makespan").value
    assert front.points[-1].value == dfsp.solve(plant, objective="cost").value
    assert "Mon-Fri from 06:00 to 22:00" in cli("inspect", "plant.json").stdout


def test_a_model_with_too_many_closed_periods_is_refused_at_once(cli, tmp_path):
    document = {"times": [[9000] * 3] * 8, "factories": 2, **FRIDAY}
    dfsp.build_model(dfsp.Instance(**document), start="none")
    (tmp_path / "long.json").write_text(json.dumps(document | {"shifts": [DAYS]}))
    for command in (("solve", "long.json", "--method=milp"), ("export", "long.json", "m.lp")):
        assert "too large to build" in cli(*command, code=2).stderr


def test_generate_draws_them_only_when_named(cli):
    drawn = json.loads(cli("generate", "--features=all,shifts,breaks").stdout)
    usual = json.loads(cli("generate", "--features=all").stdout)
    assert (drawn.pop("format"), usual.pop("format")) == (3, 2)
    assert drawn.keys() - usual.keys() == {"shifts", "breaks", "start_date", "unit"}
    assert drawn.items() >= usual.items()


def test_memory_does_not_grow_with_the_ticks():
    times = [[10**6 + job, 10**6 - job] for job in range(16)]
    tracemalloc.start()
    try:
        instance = dfsp.Instance(times, shifts=[DAYS], **MADRID | {"unit": "seconds"})
        result = dfsp.solve(instance, "search", iterations=20)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()
    assert result.value > 365 * 86_400
