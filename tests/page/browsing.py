"""What a planner does in the browser, for the tests."""

from playwright.sync_api import expect

from served import PATIENCE, lines_of

GANTT = "(await import('./static/plan_view.js')).gantt"

expect.set_options(timeout=10_000)


def press(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).click()


def fill_in(page, dialog, last, **fields):
    for name, value in fields.items():
        field = page.locator(f"#{dialog}-dialog [name={name}]")
        is_choice = field.evaluate("field => field.tagName") == "SELECT"
        field.select_option(value) if is_choice else field.fill(value)
    press(page, last, f"#{dialog}-dialog")


def wait_for_step(page, step):
    expect(page.locator("#undo")).to_have_attribute("title", step, timeout=1000 * PATIENCE)


def open_example(page):
    press(page, "Open the example")
    wait_for_step(page, "Solve")


def drop(page, name, text):
    files = page.evaluate_handle(
        "([name, text]) => { const own = new DataTransfer();"
        " own.items.add(new File([text], name)); return own; }",
        [name, text],
    )
    page.dispatch_event("#drop-zone", "drop", {"dataTransfer": files})


def lines(page):
    return lines_of({"chart": page.evaluate(f"async () => {GANTT}.chart")})


def bar(page, order, along=0.5):
    """Return a point in an order's bar on the second machine."""
    return page.evaluate(
        f"""async ([order, along]) => {{
          const gantt = {GANTT}, {{ job, factory }} = gantt.places.get(order);
          await new Promise(requestAnimationFrame);
          const painter = gantt.painters[factory], box = painter.canvas.getBoundingClientRect();
          const time = job.starts[1] + along * (job.ends[1] - job.starts[1]);
          return [box.left + painter.x(time), box.top + painter.top(1.5)];
        }}""",
        [order, along],
    )


def drag_behind(page, order, other):
    page.mouse.move(*bar(page, order))
    page.mouse.down()
    page.mouse.move(*bar(page, other, 0.9), steps=4)


def saved(page, name, tmp_path):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path := tmp_path / started.value.suggested_filename)
    return path
