"""The page as a planner uses it, in a real Chromium."""

import re

import openpyxl
import pytest
from browsing import (
    GANTT,
    bar,
    drag_behind,
    drop,
    fill_in,
    lines,
    open_example,
    press,
    saved,
    wait_for_step,
)
from playwright.sync_api import expect

import dfsp
from served import PATIENCE, TARIFF, TILES, amount, lines_of
from support import chart_in

ORDERS = "Order,Cut,Weld,Wanted\nDoor,5,2,400\nRoof,1,4,300\nSeat,4,5,900\nHood,3,2,700\n"


def test_a_refused_file_is_corrected_by_a_click_and_its_layout_saved(page, tmp_path):
    drop(page, "orders.csv", ORDERS)
    expect(page.locator("#tables .blamed")).to_contain_text("Wanted")
    press(page, "Wanted: unclear")
    fill_in(page, "correction", "Correct", role="due", unit="furlongs")
    expect(page.locator("#refusal")).to_contain_text("'furlongs' is no unit")
    page.get_by_role("button", name="Undo").click()
    press(page, "Wanted: unclear")
    fill_in(page, "correction", "Correct", role="due")
    expect(page.locator("#plant")).to_contain_text("4 orders at 1 site")

    (tmp_path / "next.csv").write_text(ORDERS.replace("400", "500"))
    layout = saved(page, "Save the layout", tmp_path)
    assert dfsp.read(tmp_path / "next.csv", layout=layout).due == (500, 300, 900, 700)

    press(page, "Cut: machine")
    fill_in(page, "correction", "Correct", unit="minutes")
    expect(page.locator("#read-back")).to_contain_text("Door takes 5 min on Cut")
    page.click("#settings summary")
    page.fill("[name=weights]", "2")
    press(page, "Read again")
    press(page, "Go to the plan")
    expect(page.locator("[name=aim]")).to_have_value("due")
    expect(page.locator("#cost")).to_have_text("30.00")

    drop(page, "orders.csv", ORDERS.replace("4,5", "4,five"))
    expect(page.locator("#tables td.blamed")).to_have_text(["five"])


def test_the_readers_questions_are_buttons_and_their_answers_add_up(page, server):
    drop(
        page, "orders.csv", "Order,Cut (h),Weld (h),Due\nDoor,5,2,03/04/2026\nRoof,1,4,03/05/2026\n"
    )
    questions = page.locator("#data-view .questions")
    expect(questions).to_contain_text("when does the plan start?")
    expect(questions).not_to_contain_text("--")
    press(page, "The month comes first", "#data-view")
    wait_for_step(page, "Correct Due")
    questions.get_by_label("The plan starts").fill("2026-03-03 00:00")
    press(page, "Use this", "#data-view")
    expect(questions).to_be_hidden()
    press(page, "Go to the plan")
    wait_for_step(page, "Solve")
    assert server.today().due == (48, 72)

    # That chart had no families, which must not decide the next one's colours.
    page.get_by_role("link", name="Workbook").click()
    open_example(page)
    expect(page.get_by_label("Colour by")).to_have_value("family")


def test_orders_are_dragged_priced_pinned_and_put_back(page):
    open_example(page)
    expect(page.locator("#cost")).to_have_text("12,327.00")
    expect(page.locator("#late")).to_have_text("None")
    first, message = lines(page), page.locator("#message")

    drag_behind(page, "Slab black", first["Hilltop"][0])
    expect(message).to_contain_text("Hilltop cannot make Slab black")
    page.mouse.up()
    expect(message).to_contain_text("Not moved")
    assert lines(page) == first

    drag_behind(page, "Lobby black", first["Hilltop"][-1])
    expect(message).to_contain_text(re.compile("Hilltop, place 5: The due dates come first"))
    way, price = re.search(r"(Costs|Saves) ([\d,]+\.\d\d)", message.inner_text()).groups()
    page.mouse.up()
    press(page, "Move it anyway")
    wait_for_step(page, "Move Lobby black")
    assert lines(page)["Hilltop"] == [*first["Hilltop"], "Lobby black"]
    change = amount(price) * (1 if way == "Costs" else -1)
    assert amount(page.inner_text("#cost")) == pytest.approx(12327 + change)

    page.mouse.click(*bar(page, "Lobby black"))
    expect(page.locator("#order")).to_contain_text("It has place 5 of 5 at Hilltop")
    press(page, "Pin to Hilltop")
    wait_for_step(page, "Pin Lobby black")
    press(page, "Solve again")
    wait_for_step(page, "Solve")
    assert "Lobby black" in lines(page)["Hilltop"]

    for step in ("Pin Lobby black", "Move Lobby black", "Solve"):
        page.keyboard.press("Control+z")
        wait_for_step(page, step)
    assert lines(page) == first
    press(page, "Redo")
    wait_for_step(page, "Move Lobby black")


def test_under_a_tariff_an_estimate_gives_way_to_the_exact_cost(page, server):
    server.do("example")
    server.load("prices.csv", TARIFF, "prices")
    plan = server.do("solve", goal={"aim": "cost", "seconds": 1})["plan"]
    site, line = max(lines_of(plan).items(), key=lambda pair: len(pair[1]))
    move = {"order": line[0], "site": site, "place": 1}
    rough, exact = (server.ask("price", **move, roughly=way) for way in (True, False))
    assert (rough["rough"], "about" in rough["text"][0], exact["rough"]) == (True, True, False)
    page.goto(server.address)
    page.get_by_label("Find an order").fill(line[0])
    for key in ("Enter", "Shift+ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#message")).to_contain_text(" ".join(exact["text"]))


def test_an_order_is_found_and_moved_by_keyboard_alone(page):
    open_example(page)
    page.select_option("[name=aim]", "cost")
    press(page, "Solve again")
    expect(page.locator("#cost")).to_have_text("11,988.10")
    expect(page.locator("#details .card").first).to_contain_text("Spa blueHilltop9 h late")
    expect(page.locator("#toolbar")).to_be_visible()
    first = lines(page)

    page.get_by_label("Find an order").fill("spa")
    for key in ("Enter", "Shift+ArrowLeft"):
        page.keyboard.press(key)
    expect(page.locator("#message")).to_contain_text("place 4: Costs 56.00 more.")
    expect(page.locator("#message")).to_contain_text("No longer late: Spa blue.")
    for key in ("Escape", "Enter", "Shift+ArrowDown", "Enter"):
        page.keyboard.press(key)
    wait_for_step(page, "Move Spa blue")
    assert lines(page)["Hilltop"] == first["Hilltop"][:-1]
    assert "Spa blue" in lines(page)["Harbour"]

    press(page, "Undo", "header")
    press(page, "Could it be on time?")
    page.get_by_role("button", name="Use that plan").last.click()
    expect(page.locator("#cost")).to_have_text("12,030.10")


def test_a_week_is_replanned_compared_taken_away_and_survives_a_restart(page, server, tmp_path):
    open_example(page)
    monday = lines(page)
    press(page, "Keep")
    fill_in(page, "keep", "Keep", name="Monday")
    press(page, "Rush order")
    fill_in(page, "rush-order", "Add", name="Spa blue", like="Metro white", due="2026-03-04T17:00")
    expect(page.locator("dialog[open]")).to_contain_text("a name that no other order has")
    fill_in(page, "rush-order", "Add", name="Villa white")
    press(page, "Breakdown")
    fill_in(
        page,
        "breakdown",
        "Add",
        site="Hilltop",
        machine="Glaze",
        start="2026-03-03T06:00",
        end="2026-03-03T20:00",
    )
    expect(page.locator("#outdated")).to_contain_text("Villa white and the breakdown")
    press(page, "Replan from now")
    expect(page.locator("[name=now]")).to_have_value("2026-03-02T06:00")  # and not the breakdown
    fill_in(page, "replan", "Replan", now="2026-03-03T06:00")
    wait_for_step(page, "Replan")
    expect(page.locator("#details")).to_contain_text("Added: Villa white.")
    expect(page.locator("#outdated")).to_be_hidden()
    tuesday, cost = lines(page), page.inner_text("#cost")
    assert [line[0] for line in tuesday.values()] == [line[0] for line in monday.values()]

    page.reload()
    expect(page.locator("#cost")).to_have_text(cost)
    server.end()
    press(page, "Undo", "header")
    expect(page.locator("#message")).to_contain_text("dfsp has stopped")
    server.start()
    page.goto(server.address)
    expect(page.locator("#now")).to_have_text("Tue 3 Mar 06:00")
    assert lines(page) == tuesday

    page.get_by_role("link", name="Compare").click()
    expect(page.locator("#comparison tr").nth(1)).to_contain_text(f"12,327.00{cost}")

    page.get_by_role("link", name="Take away").click()
    today = dfsp.read(saved(page, "Changed workbook", tmp_path))
    assert today.job_names == (*dfsp.read(TILES).job_names, "Villa white")
    result = dfsp.read_result(saved(page, "JSON", tmp_path), today)
    assert (result.now, result.schedule.cost) == (24, pytest.approx(amount(cost)))
    assert openpyxl.load_workbook(saved(page, "Workbook", tmp_path))["Jobs"].max_row == 1 + 9
    assert lines_of({"chart": chart_in(saved(page, "Page", tmp_path))}) == tuesday
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the lists").click()
    for label, choice in {"Site": "Hilltop", "Machine": "Kiln", "Day": "2026-03-04"}.items():
        opened.value.get_by_role("combobox", name=label).select_option(choice)
    expect(opened.value.locator("caption:visible")).to_have_text(
        ["Wed 4 Mar 2026 · Kiln at Hilltop · changed"]
    )

    page.get_by_role("link", name="Compare").click()
    press(page, "Open", "#kept")
    expect(page.locator("#cost")).to_have_text("12,327.00")


def test_a_price_files_unit_is_settled_by_a_click(page):
    open_example(page)
    prices = b"From,To,Price\n08:00,20:00,30\n20:00,08:00,5\n"
    page.set_input_files("#prices-file", {"name": "p.csv", "mimeType": "", "buffer": prices})
    press(page, "They are cents per kWh", "#data-view")
    expect(page.locator("#corrections")).to_contain_text("p.csv: cents per kWh")
    expect(page.locator("#refusal")).to_be_hidden()


def test_a_price_file_that_is_dropped_as_a_workbook_can_be_used_as_prices(page):
    open_example(page)
    drop(page, "prices.csv", TARIFF.decode())
    press(page, "Use it as a price file")
    expect(page.locator("#price-files")).to_contain_text("prices.csv, for all sites")
    expect(page.locator("#plant")).to_contain_text("8 orders at 3 sites")


def test_the_current_plan_is_compared_after_another_workbook_too(page):
    open_example(page)
    press(page, "Keep")
    fill_in(page, "keep", "Keep", name="Monday")
    wait_for_step(page, "Keep Monday")
    drop(page, "other.csv", "Job,Cut,Weld\nDoor,5,2\nRoof,1,4\n")
    wait_for_step(page, "Solve")
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("#comparison table").first.locator("th")).to_have_text(
        ["", "Monday", "The current plan", "Change"]
    )


def test_zoom_and_search_outlast_a_run_but_not_a_workbook_of_other_orders(page):
    share_shown = f"async () => {{ const g = {GANTT}; return (g.to - g.from) / g.chart.end; }}"
    open_example(page)
    press(page, "Zoom in")
    page.get_by_label("Find an order").fill("sand")
    page.select_option("[name=aim]", "cost")
    press(page, "Solve again")
    expect(page.locator("#cost")).to_have_text("11,988.10")
    assert page.evaluate(share_shown) < 0.6
    drop(page, "other.csv", "Job,Cut,Weld\nDoor,50,20\nRoof,10,40\n")
    expect(page.locator("#cost")).to_have_text("80.00")
    expect(page.get_by_label("Find an order")).to_have_value("")
    assert page.evaluate(share_shown) == 1


def test_a_rush_order_is_typed_machine_by_machine(page, tmp_path):
    open_example(page)
    press(page, "Rush order")
    for time, machine in enumerate(dfsp.read(TILES).machine_names, 1):
        page.locator("#rush-times").get_by_label(machine).fill(str(time))
    fill_in(page, "rush-order", "Add", name="Sample", family="Blue", due="2026-03-04T17:00")
    wait_for_step(page, "Rush order Sample")
    page.get_by_role("link", name="Take away").click()
    today = dfsp.read(saved(page, "Changed workbook", tmp_path))
    assert today.times[:, -1].tolist() == [[1, 2, 3, 4, 5]] * 3
    assert today.family_names[today.families[-1]] == "Blue"


def test_a_run_is_watched_and_stopped_with_its_best_plan(page, tmp_path):
    dfsp.write(dfsp.generate(60, 10, 3, features="due"), tmp_path / "large.json")
    page.set_input_files("#workbook-file", tmp_path / "large.json")
    expect(page.locator("#chart canvas")).to_have_count(3, timeout=1000 * PATIENCE)
    expect(page.locator("#undo")).to_have_attribute("title", "Load large.json")
    press(page, "Stop and use the best so far")
    wait_for_step(page, "Solve")
    assert sum(map(len, lines(page).values())) == 60


def test_markup_in_names_stays_text(page, tmp_path):
    name = "<img src=x onerror=alert(1)><i id=mine>"
    names = {f"{kind}_names": [name, "Other"] for kind in ("job", "machine", "factory")}
    dfsp.write(dfsp.Instance([[5, 2], [1, 4]], [1, 1], due=[1, 90], **names), tmp_path / "a.xlsx")
    content = (tmp_path / "a.xlsx").read_bytes()
    file = {"name": f"{name}.xlsx", "mimeType": "application/zip", "buffer": content}
    page.set_input_files("#workbook-file", file)
    wait_for_step(page, "Solve")
    press(page, name, "#details .card >> nth=0")
    expect(page.locator("#order h2")).to_have_text(name)
    page.mouse.move(*bar(page, name))
    expect(page.locator(".tip")).to_contain_text(name)
    press(page, "Keep")
    fill_in(page, "keep", "Keep", name=name)
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("#comparison")).to_contain_text(name)
    expect(page.locator("#file-name")).to_have_text(f"{name}.xlsx")
    expect(page.locator("#tables")).to_contain_text(name)
    expect(page.locator("img, #mine")).to_have_count(0)
    page.goto(page.url.partition("#")[0] + "floor")
    expect(page.locator("td.order").first).to_have_text(name)
    expect(page.locator("img, #mine")).to_have_count(0)
