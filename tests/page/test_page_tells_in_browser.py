"""In a real Chromium: nothing given is lost, what is shown is what is done, and failures show."""

from browsing import bar, drop, fill_in, lines, open_example, press, wait_for_step
from playwright.sync_api import expect

import dfsp
from dfsp.io.formats import json_format
from served import given_in, until

ORDERS = "Order,Cut,Weld\nDoor,5,2\nRoof,1,4\nSeat,3,3\n"


def choose(page, order):
    expect(page.locator("dialog[open], body.busy")).to_have_count(0)
    page.get_by_label("Find an order").fill(order)
    page.keyboard.press("Enter")
    expect(page.locator("#order h2")).to_have_text(order)


def load_and_stop(page, server, plant):
    server.upload("plant.json", json_format.write(plant).encode())
    until(lambda: not server.json("state")["solving"] or (server.ask("progress") or {}).get("plan"))
    server.json("stop", "")
    page.goto(server.address)
    wait_for_step(page, "Solve")


def test_a_rush_order_is_seen_and_edited_and_what_no_longer_fits_is_asked_about(page, server):
    drop(page, "monday.csv", ORDERS)
    wait_for_step(page, "Solve")
    press(page, "Rush order")
    fill_in(page, "rush-order", "Add", name="Hood", like="Door", size="2", due="30")
    choose(page, "Door")
    press(page, "Pin to 1")
    wait_for_step(page, "Pin Door")

    drop(page, "tuesday.csv", ORDERS.replace("Door,5,2\n", ""))
    misfits = page.locator("#plan-view .misfits")
    expect(misfits).to_contain_text("Door is pinned to 1Not in use: there is no order Door now")
    press(page, "Edit", "#details")
    expect(page.get_by_label("Cut at Every site")).to_have_value("10")
    page.get_by_label("Weld at Every site").fill("7")
    press(page, "Save", "#rush-order-dialog")
    press(page, "Remove", "#plan-view .misfits")
    expect(misfits).to_be_hidden()
    assert server.today().times.tolist() == [[1, 4], [3, 3], [10, 7]]


def test_an_order_is_changed_corrected_and_cancelled_on_the_page(page, server):
    open_example(page)
    choose(page, "Metro white")
    press(page, "Real times")
    fill_in(page, "actual", "Save", end="2026-03-02T13:00")
    choose(page, "Spa blue")
    press(page, "Change")
    page.locator("#change-times").get_by_label("Kiln").fill("1:30")
    fill_in(page, "change", "Save", due="2026-03-06T12:00")
    choose(page, "Pool blue")
    press(page, "Cancel the order")
    wait_for_step(page, "Cancel Pool blue")
    assert list(given_in(server.json("state"))) == [
        "Metro white on Press ended Mon 2 Mar 13:00",
        "Spa blue: due Fri 6 Mar 12:00, 1:30 on Kiln",
        "Pool blue is cancelled",
    ]
    press(page, "Solve again")  # which asks when now is
    fill_in(page, "replan", "Replan", now="2026-03-02T14:00")
    wait_for_step(page, "Replan")
    expect(page.locator("#details")).to_contain_text("Removed: Pool blue.")
    expect(page.locator("#details")).to_contain_text("Lists for the floor to print again")


def test_a_long_list_of_changes_opens(page, server):
    plant = dfsp.generate(12, 2, 1)
    server.load("a.json", json_format.write(plant).encode())
    server.give(*({"kind": "cancellation", "order": name} for name in plant.job_names[:9]))
    server.do("solve", goal={"aim": "cost"}, afresh=True)
    page.goto(server.address)
    press(page, "and 3 more")
    removed = page.locator("#details li", has_text="Removed:").inner_text()
    assert set(removed.removeprefix("Removed: ").rstrip(".").split(", ")) == {*plant.job_names[:9]}


def test_refusals_and_a_stopped_server_are_shown(page, server):
    open_example(page)
    message = page.locator("#message")
    page.select_option("[name=aim]", "charge")
    page.fill("[name=late_cost]", "1,000")
    press(page, "Solve again")
    expect(message).to_contain_text("'1,000' may have decimals or thousands")
    choose(page, "Spa blue")
    page.route("**/do/pin", lambda route: route.abort())
    press(page, "Fix up to here")
    expect(message).to_contain_text("dfsp has stopped")


def test_a_run_outlasts_a_failed_look_and_a_double_click_does_one_thing(page, server):
    load_and_stop(page, server, dfsp.Instance(dfsp.generate(120, 20, 3).times, [1, 1, 1]))
    page.route("**/ask/progress", lambda route: route.abort(), times=1)
    page.focus("#solve")
    page.keyboard.press("Enter")
    expect(page.locator("#stop")).to_be_focused()
    expect(page.locator("#running")).to_contain_text("dfsp has stopped")
    server.json("stop", "")
    expect(page.locator("#solve")).to_be_focused()
    page.locator("#open-replan").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    expect(page.locator("dialog[open]")).to_have_count(0)

    press(page, "Breakdown")
    for name, time in {"start": "5", "end": "9"}.items():
        page.fill(f"#breakdown-dialog [name={name}]", time)
    page.locator("#breakdown-dialog .primary").dblclick()
    wait_for_step(page, "Add a breakdown")
    page.evaluate("() => { undo.click(); undo.click(); }")
    expect(page.locator("#message")).to_contain_text("Undone: Solve")


def test_a_slip_moves_nothing_and_a_drag_reaches_the_bottom_site(page, server):
    load_and_stop(
        page,
        server,
        dfsp.Instance(dfsp.generate(100, 8, 5).times, [1] * 5, release=range(0, 2000, 20)),
    )
    first = lines(page)
    order = first["1"][len(first["1"]) // 2]
    x, y = bar(page, order)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 2, y + 7, steps=3)
    page.mouse.up()
    expect(page.locator("#order h2")).to_have_text(order)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y + 60, steps=3)
    expect(page.locator("#message")).to_contain_text("It is here now")

    page.mouse.move(x, 760, steps=3)
    expect(page.locator("#message")).to_contain_text(f"{order} to 5")
    expect(page.locator(".tip")).to_be_hidden()
    page.wait_for_function(
        "() => document.querySelector('.panels').getBoundingClientRect().bottom < innerHeight + 1"
    )
    page.mouse.up()
    wait_for_step(page, f"Move {order}")
    assert order in lines(page)["5"]


def test_every_row_can_be_seen_and_confirming_a_role_changes_nothing(page, server):
    server.do("example")
    page.goto(server.address + "#data")
    page.reload()
    times = page.locator(".sheet").first
    times.get_by_role("button", name="and 3 more rows").click()
    expect(times.locator("tbody tr")).to_have_count(8)
    press(page, "Times by factory: times by site")
    press(page, "Correct", "#correction-dialog")
    expect(page.locator("dialog[open]")).to_have_count(0)
    assert server.json("state")["undo"] == "Solve"
    assert "--" not in page.inner_text("#data-view")
