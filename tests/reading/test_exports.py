"""Shapes that exports from planning systems have, and which were once misread."""

from datetime import datetime, time

from sheets import answered, questions, text, workbook

START = {"start_date": "2026-03-02 06:00"}
TIMES = [["Job", "Cut (h)", "Oven (h)"], ["A", 2, 9], ["B", 8, 2]]


def test_an_order_is_named_only_on_its_first_operation(read):
    rows = [
        ["Order", "Due", "Work centre", "Time (h)"],
        ["A", 30, "Saw", 1],
        ["", "", "Drill", 2],
        ["B", 20, "Saw", 3],
        ["", "", "Drill", 4],
    ]
    instance = read(text(rows))
    assert instance.job_names == ("A", "B")
    assert instance.due == (30, 20)
    assert instance.times.tolist() == [[1, 2], [3, 4]]


def test_a_note_that_a_machine_may_not_stop_is_asked_about(read):
    machines = [
        ["Machine", "Power (kW)", "Notes"],
        ["Cut", 5, ""],
        ["Oven", 40, "Must run without gaps once it is hot"],
    ]
    plant = workbook(Times=TIMES, Machines=machines)
    (question,) = questions(read, plant, weights=[1])
    assert question.answers[0].options == ("--no-idle", "Oven")


def test_orders_keep_their_numbers_where_each_product_is_ordered_once(read):
    times = [["Product", "Cut (h)", "Oven (h)"], ["Door", 2, 9], ["Frame", 8, 2]]
    orders = [["Ticket", "Product", "Due"], ["T-101", "Frame", 30], ["T-102", "Door", 20]]
    instance = answered(read, workbook(Times=times, Orders=orders))
    assert instance.job_names == ("T-101", "T-102")
    assert instance.times.tolist() == [[8, 2], [2, 9]]


def test_a_speed_in_square_metres_divides_the_quantity(read):
    rows = [["Order", "Quantity (m²)", "Press (m²/h)", "Kiln (m²/h)"], ["A", 600, 200, 100]]
    rows.append(["B", 400, 100, 50])
    assert read(text(rows)).times.tolist() == [[3, 6], [4, 8]]


def test_each_machine_has_one_speed_and_each_order_a_quantity(read):
    orders = [["Order", "Quantity (kg)", "Due"], ["A", 900, 30], ["B", 1800, 20]]
    line = [["Step", "Machine", "Output (kg/h)"], [1, "Premixer", 900], [2, "Extruder", 300]]
    instance = read(workbook(Orders=orders, Line=line))
    assert instance.times.tolist() == [[1, 3], [2, 6]]


def test_a_day_in_two_parts_is_two_shifts(read):
    shifts = [
        ["Days", "Morning from", "Morning to", "Afternoon from", "Afternoon to"],
        ["Mon-Fri", time(8), time(13), time(15), time(18)],
    ]
    read_back = read(workbook(Times=TIMES, Shifts=shifts), **START).shifts
    hours = {(shift["from"], shift["to"]) for shift in read_back}
    assert hours == {("08:00", "13:00"), ("15:00", "18:00")}


def test_status_codes_say_which_orders_are_finished(read):
    due = datetime(2026, 3, 5)
    rows = [
        ["Order", "Cut (h)", "Oven (h)", "Due", "System Status"],
        ["A", 2, 9, due, "REL  PRC"],
        ["B", 8, 2, due, "TECO CNF"],
        ["C", 3, 7, due, "CRTD"],
    ]
    assert read(workbook(Orders=rows), **START).job_names == ("A", "C")


def test_durations_may_be_written_with_an_h(read):
    instance = read("Job,Saw,Cure\nA,0h30,1h30\nB,1h00,2h15\n")
    assert instance.times.tolist() == [[0.5, 1.5], [1, 2.25]]
