"""Shifts, breaks and the settings of a run, as people write them in a workbook."""

import json
from datetime import date, datetime, time

import openpyxl
import pytest

import dfsp
from sheets import answered, workbook

START = datetime(2026, 3, 2, 6)  # a Monday
TIMES = [["Job", "Press", "Kiln"], ["Lid", 4, 3], ["Hub", 2, 5]]
SITES = [["Factory", "Cost"], ["North", 2], ["South", 3]]
CALENDAR = [["Start date", "Unit of time"], [START, "hours"]]
WEEK = {"days": "Mon-Fri", "from": "06:00", "to": "22:00"}


def book(**sheets):
    return workbook(**{"Times": TIMES, "Factories": SITES, "Calendar": CALENDAR} | sheets)


def plant(**keywords):
    names = {"machine_names": ["Press", "Kiln"], "factory_names": ["North", "South"]}
    keywords = {"start_date": START, "unit": "hours", "no_idle": [False] * 2, **names, **keywords}
    return dfsp.Instance([[4, 3], [2, 5]], [2, 3], **keywords)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Shifts": [["Days", "From", "To"], ["Mon-Fri", time(6), time(22)]]},
        {"Shifts": [["Days", "Hours"], ["Monday to Friday", "6:00-14:00, 14:00-22:00"]]},
        {"Shifts": [["Mon-Fri", "6am - 10pm"], ["Sat, Sun", "closed"]]},
        {"Shifts": [["Days", "From", "To"], ["daily", "6:00", "22:00"], ["Sat, Sun", "closed"]]},
        {"Shifts": [["Days", "From", "To"], ["Mon-Thu", "6:00", "22:00"], ["Fri", "6:00-22:00"]]},
        {"Opening hours": [["Week 10"], ["When", "Note"], ["Mon-Fri 06:00-22:00", "as usual"]]},
        {
            "Schichten": [
                ["Schicht", "Tage", "Beginn", "Ende"],
                ["Früh", "Mo-Fr", "6.00", "14.00"],
                ["Spät", "Mo bis Fr", 14, 22],
            ]
        },
        {
            "Turnos": [
                ["Turno", "Dias", "Entrada", "Saída"],
                ["1º", "2ª a 6ª", "6:00", "14:00"],
                ["2º", None, "14:00", "22:00"],
            ]
        },
        {
            "Shifts": [
                ["Working hours, Monday to Friday"],
                ["Shift", "Start", "Length (h)"],
                ["Day", "6:00", 16],
            ]
        },
        {
            "Shifts": [
                ["Days", "Hours", "Active"],
                ["Mon-Fri", "6-22", "yes"],
                ["Mon-Fri", "22-6", "no"],
            ]
        },
        {"Turnos": [["Días", "Horario"], ["lunes a viernes", "6:00 a 22:00"]]},
        {"Turnos": [["Dias", "Início", "Fim"], ["segunda a sexta-feira", "06h00", "22h00"]]},
        {"Horaires": [["Jours", "Début", "Fin"], ["L-V", "6h", "22h"]]},
        {"班次": [["星期", "时间"], ["周一至周五", "6:00~22:00"]]},
        {
            "Shifts": [
                ["Shift", "Start", "End", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"],
                ["Day", "6:00", "22:00", *"xxxxx"],
            ]
        },
        {
            "Hours": [
                ["Site", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"],
                *([s, *["6-22"] * 5, "-"] for s in ("North", "South")),
            ]
        },
        {
            "Calendar": [
                [*CALENDAR[0], "Shift start", "Shift end", "Working days"],
                [*CALENDAR[1], time(6), time(22), "weekdays"],
            ]
        },
        {
            "Machines": [
                ["Machine", "No-idle", "Open"],
                *([m, "yes", "Mon-Fri 6-22"] for m in ("Press", "Kiln")),
            ]
        },
    ],
)
def test_two_shifts_on_weekdays(read, sheets):
    assert read(book(**sheets), no_idle="none") == plant(shifts=[WEEK])


def test_the_kiln_runs_all_week_while_the_press_works_nights(read):
    rows = [
        ["Factory", "Machine", "Days", "From", "To"],
        [None, None, "Mon-Fri", "6:00", "22:00"],
        ["all", "kiln", "Mon-Sat", "0:00", "23:59"],
        [None, "Kiln", "Sun", "24/7"],
        ["South", "Press", "Fri-Mon", "22:00", "6:00"],
    ]
    night = {"days": "Fri-Mon", "from": "22:00", "to": "06:00"}
    shifts = [WEEK, {"machine": "Kiln"}, night | {"factory": "South", "machine": "Press"}]
    assert read(book(Shifts=rows)) == plant(shifts=shifts)


@pytest.mark.parametrize(
    ("sheets", "breaks"),
    [
        ({"Holidays": [[date(2026, 3, 3)], ["5 March 2026"]]}, [(18, 42), (66, 90)]),
        ({"Feiertage": [["Datum", "Name"], ["03.03.2026", "Stadtfest"]]}, [(18, 42)]),
        (
            {"Breaks": [["Start", "End"], [date(2026, 3, 3), date(2026, 3, 4)], [2, 3.5]]},
            [(18, 66), (2, 3.5)],
        ),
        ({"Breaks": [["From", "To"], [datetime(2026, 3, 3, 8), datetime(2026, 3, 4)]]}, [(26, 42)]),
        ({"Maintenance": [["Date", "From", "To"], ["2026-03-03", time(22), time(2)]]}, [(40, 44)]),
        ({"Betriebsferien": [["Zeitraum"], ["03.03.2026 - 04.03.2026"]]}, [(18, 66)]),
        ({"Chiusure": [["Dal", "Al"], ["03.03.2026", "04.03.2026"]]}, [(18, 66)]),
        ({"Downtime": [["Date", "Time"], ["2026-03-03", "8:00-10:30"]]}, [(26, 28.5)]),
        ({"Wartung": [["Beginn", "Dauer (min)"], ["3.3.2026 8:00", 90]]}, [(26, 27.5)]),
    ],
)
def test_breaks(read, sheets, breaks):
    assert read(book(**sheets)) == plant(breaks=[{"start": a, "end": b} for a, b in breaks])


@pytest.mark.parametrize(
    ("title", "rows", "cause"),
    [
        (
            "Shifts",
            [["Machine", "Days", "Hours"], ["Kiln", "Mon-Sun", "closed"], ["Press", "Mon", "6-14"]],
            "B2: 'Kiln' is never open",
        ),
        (
            "Shifts",
            [["Days", "From", "To"], ["Mon-Fry", "6:00", "14:00"]],
            "A2: 'Mon-Fry' is no weekdays",
        ),
        (
            "Shifts",
            [["Days", "From", "To"], ["Mon", "6:00", "25:00"]],
            "C2: '25:00' is no time of day",
        ),
        ("Shifts", [["Days", "From", "To"], ["Mon", "6:00"]], "C2: a shift needs both"),
        (
            "Shifts",
            [["Days", "Hours", "Machine"], ["Mon", "6-14", "Klin"]],
            "C2: 'Klin' is no machine",
        ),
        (
            "Breaks",
            [["Start", "End"], ["2026-03-04 10:00", "2026-03-03 10:00"]],
            "B2: the break ends at .* before it starts",
        ),
        ("Breaks", [["Start", "End"], ["2026-03-04 10:00"]], "A2: the break needs both"),
        ("Shifts", [["Days", "From", "To"], ["Mon", 9, 5]], "C2: 9 to 5 may end in the afternoon"),
        ("Breaks", [["Start", "End"], ["2026-03-04", "2026-03-03"]], "B2: .* before it starts"),
        ("Settings", [["Objective", "Deadline"], ["profit"]], "A2: the objective is one of"),
    ],
)
def test_a_fault_is_one_line_that_names_the_cell(read, title, rows, cause):
    with pytest.raises(dfsp.InputError, match=f"sheet '{title}': cell {cause}") as caught:
        read(book(**{title: rows}))
    assert "\n" not in str(caught.value)


def test_a_name_or_a_title_says_whose_hours_they_are(read, cli, tmp_path):
    sheets = {
        "Shifts South": [["Hours"], ["Mon-Fri 6:00-22:00"]],
        "Holidays North": [["Date"], ["2026-03-03"]],
        "Maintenance": [["Kiln relining"], ["From", "To"], [2, 3]],
    }
    breaks = [
        {"start": 18, "end": 42, "factory": "North"},
        {"start": 2, "end": 3, "machine": "Kiln"},
    ]
    assert read(book(**sheets)) == plant(shifts=[WEEK | {"factory": "South"}], breaks=breaks)
    (tmp_path / "plant.xlsx").write_bytes(book(**sheets))
    shown = cli("inspect", "plant.xlsx").stdout
    assert "In South, every machine works Mon-Fri from 06:00 to 22:00." in shown
    assert "Kiln is closed from 2 h to 3 h." in shown


def test_a_pause_within_a_shift_is_not_passed_over(read):
    rows = [["Days", "From", "To", "Lunch"], ["Mon-Fri", "6:00", "22:00", "12:00-12:30"]]
    halves = [WEEK | {"to": "12:00"}, WEEK | {"from": "12:30"}]
    assert read(book(Shifts=rows)) == plant(shifts=halves)
    assert read(book(Shifts=rows), ignore=["Lunch"]) == plant(shifts=[WEEK])


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Maintenance": [
                ["Machine", "Last service", "Next service"],
                ["Kiln", "2026-01-05", "2026-07-05"],
            ]
        },
        {"Horaires": [["Client", "Jours", "De", "À"], ["Acme", "lundi", "8:00", "12:00"]]},
        {"Downtime": [["Date", "Status"], ["2026-03-03", "Cancelled"]]},
        {"Shifts": [["Employee", "Day", "From", "To"], ["Ann", "Mon", "6:00", "14:00"]]},
        {"Tariff": [["Days", "From", "To", "Price"], ["Mon-Fri", "6:00", "22:00", 0.2]]},
    ],
)
def test_other_sheets_of_hours_close_no_machine(read, sheets):
    assert answered(read, book(**sheets)) == plant()


@pytest.mark.parametrize(
    ("shift", "end"), [("Mon-Fri 06:00-22:00", 75), ("Fri-Sun 22:00-06:00", 68)]
)
def test_summer_time(cli, tmp_path, shift, end):
    (tmp_path / "plant.xlsx").write_bytes(
        workbook(Times=[["Job", "Kiln"], ["Lid", 20]], Shifts=[["Hours"], [shift]])
    )
    options = "--start-date", "2026-03-27 06:00", "--unit", "hours", "--timezone", "Europe/Madrid"
    assert json.loads(cli("solve", "plant.xlsx", *options, "--json").stdout)["makespan"] == end
    assert "--start-date" in cli("solve", "plant.xlsx", code=2).stderr


def test_due_dates_follow_the_time_zone(read):
    content = "Job,Cut,Due\nA,1,2026-03-30 06:00\nB,1,2026-03-30T04:00:00Z\n"
    calendar = {"start_date": "2026-03-27 06:00", "unit": "hours"}
    assert read(content, **calendar, timezone="Europe/Madrid").due == (71, 71)
    with pytest.raises(dfsp.InputError, match="like Europe/Madrid"):
        read(content, **calendar, timezone="Europe/Madird")


@pytest.mark.parametrize("saved_again", [False, True])
def test_our_workbook_holds_it_all(tmp_path, saved_again):
    instance = plant(
        timezone="Europe/Madrid",
        shifts=[WEEK, {"machine": "Kiln"}, {"days": "Sat, Mon", "factory": "South"}],
        breaks=[{"start": "2026-03-03"}, {"start": 1.5, "end": 4, "machine": "Press"}],
        due=[30, 40],
        settings={"late_cost": 2.5, "on_time": False, "deadline": "2026-03-06"},
    )
    for name in ("plant.xlsx", "plant.json"):
        dfsp.write(instance, path := tmp_path / name)
        if saved_again and name == "plant.xlsx":
            openpyxl.load_workbook(path).save(path)
        found = dfsp.read(path)
        assert (found, found.timezone) == (instance, "Europe/Madrid")
        assert found.settings == {
            "late_cost": 2.5,
            "on_time": False,
            "deadline": datetime(2026, 3, 7),
        }


def test_the_hour_that_comes_twice_survives_a_workbook(tmp_path):
    calendar = {"start_date": "2026-10-24 22:00", "unit": "hours", "timezone": "Europe/Madrid"}
    settings = {"deadline": "2026-10-25T02:30+01:00"}
    instance = dfsp.Instance([[2], [3]], due=[1, 5], settings=settings, **calendar)
    dfsp.write(instance, tmp_path / "plant.xlsx")
    found = dfsp.read(tmp_path / "plant.xlsx")
    assert (found, found.settings) == (instance, {"deadline": 5.5})


def test_a_timetable_with_interruptions_is_a_plan(cli, tmp_path):
    times = [["Job", "Kiln"], ["Lid", 20], ["Hub", 20]]
    content = workbook(Times=times, Calendar=CALENDAR, Shifts=[["Hours"], ["daily 6:00-14:00"]])
    (tmp_path / "plant.xlsx").write_bytes(content)
    cli("solve", "plant.xlsx", "--method", "neh", "--output", "plan.csv")
    assert json.loads(cli("check", "plant.xlsx", "plan.csv", "--json").stdout)["value"] == 104


def test_a_workbook_says_what_its_owner_wants_unless_options_do(cli, tmp_path):
    settings = [["Late cost per day", 48], ["On time", "no"], ["Deadline", "2026-03-02 16:00"]]
    jobs = [["Job", "Due"], ["Lid", 5], ["Hub", 5]]
    (tmp_path / "plant.xlsx").write_bytes(book(Jobs=jobs, Settings=settings))

    def rules(*options):
        result = json.loads(
            cli("solve", "plant.xlsx", "--method", "neh", "--json", *options).stdout
        )
        return result["objective"], result.get("late_cost"), result["deadline"]

    assert rules() == ("cost", 2, 10)
    assert rules("--objective", "makespan", "--deadline", "none") == ("makespan", None, None)
    instance = dfsp.read(tmp_path / "plant.xlsx")
    assert dfsp.check(instance, [[0], [1]]).value == 7 * 2 + 7 * 3 + 4 * 2
    assert dfsp.check(instance, [[0], [1]], late_cost=0).value == 7 * 2 + 7 * 3
    assert dfsp.solve(instance, "neh").deadline == 10
