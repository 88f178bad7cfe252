"""Measure the planners' page in a real Chromium: the first plan, the cost of a drag, zoom and pan.

    python scripts/page.py week.xlsx --drag 500.json --tariff prices.csv --zoom 1000.json

It needs Playwright, and Chromium on the PATH. Each figure is taken with a new server. Run it twice,
since the first run may have to compile.
"""

import argparse
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from common import table
from playwright.sync_api import sync_playwright

REPEATS = 20
GANTT = "async () => (await import('./static/plan_view.js')).gantt"

# From a key that aims an order at the next place, to the first cost shown and to the exact one.
COST_A_MOVE = """gantt => new Promise(resolve => {
  const began = performance.now(), message = document.getElementById("message"), times = [];
  const watcher = new MutationObserver(() => {
    times.push(performance.now() - began);
    if (message.textContent.endsWith("…")) return;
    watcher.disconnect();
    resolve([times[0], times.at(-1)]);
  });
  watcher.observe(message, { childList: true });
  gantt.root.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", shiftKey: true }));
})"""

# A wheel event in every frame: in, sideways, and out again.
ZOOM_AND_PAN = """async gantt => {
  const { left, top, width } = gantt.painters[0].canvas.getBoundingClientRect(), frames = [];
  const at = { clientX: left + width / 2, clientY: top + 30, cancelable: true };
  let last = await new Promise(requestAnimationFrame);
  const turns = [{ ctrlKey: true, deltaY: -20 }, { deltaX: 30 }, { ctrlKey: true, deltaY: 20 }];
  for (const turn of turns) {
    for (let step = 0; step < 40; step++) {
      gantt.panels.dispatchEvent(new WheelEvent("wheel", { ...at, ...turn }));
      const now = await new Promise(requestAnimationFrame);
      frames.push(now - last);
      last = now;
    }
  }
  return frames;
}"""


@contextmanager
def new_page(browser):
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-P", "-m", "dfsp", "serve", "--no-browser"]
        env = os.environ | {"DFSP_DATA_DIR": folder}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(line, env=env, text=True, **pipes) as server:
            try:
                with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
                    page.set_default_timeout(45_000)
                    page.goto(server.stdout.readline().strip())
                    page.wait_for_selector("#drop-zone")
                    yield page
            finally:
                server.send_signal(signal.SIGINT)


def seconds_to_plan(page, file):
    began = time.perf_counter()
    page.set_input_files("#workbook-file", file)
    page.wait_for_selector("#chart canvas")
    return time.perf_counter() - began


def stop(page):
    page.click("#stop")
    page.wait_for_selector("#toolbar")


def solve_under_tariff(page, tariff):
    page.set_input_files("#prices-file", tariff)
    page.click("text=Go to the plan")
    page.select_option("#goal select", "cost")
    page.click("#solve")
    page.wait_for_selector("#running")
    page.wait_for_selector("#toolbar")


def drag_times(page):
    """Return the milliseconds to the first and the exact cost of some places, and to the drop."""
    gantt = page.evaluate_handle(GANTT)
    gantt.evaluate("gantt => gantt.choose(gantt.chart.panels.find(p => p.jobs[30]).jobs[3].name)")
    page.wait_for_selector("#order")
    firsts, exacts = zip(*(gantt.evaluate(COST_A_MOVE) for _ in range(REPEATS)), strict=True)
    began = time.perf_counter()
    page.press("#chart", "Enter")
    page.wait_for_selector("#message button")
    return firsts, exacts, 1000 * (time.perf_counter() - began)


def row(what, milliseconds):
    return what, f"{statistics.median(milliseconds):,.0f}", f"{max(milliseconds):,.0f}"


def rows(browser, args):
    firsts = []
    for _ in range(3):
        with new_page(browser) as page:
            firsts.append(1000 * seconds_to_plan(page, args.workbook))
    yield row(f"From drop to first plan, {args.workbook.name}", firsts)
    for tariff in dict.fromkeys([None, args.tariff] if args.drag else []):
        with new_page(browser) as page:
            seconds_to_plan(page, args.drag)
            stop(page)
            if tariff:
                solve_under_tariff(page, tariff)
            firsts, exacts, drop = drag_times(page)
        name = args.drag.name + (" with a tariff" if tariff else "")
        yield row(f"The cost of a drag, {name}", firsts)
        if tariff:
            yield row(f"Its exact cost, {name}", exacts)
        yield row(f"Dropping it, {name}", [drop])
    if args.zoom:
        with new_page(browser) as page:
            seconds_to_plan(page, args.zoom)
            stop(page)
            frames = page.evaluate_handle(GANTT).evaluate(ZOOM_AND_PAN)
        yield row(f"A frame of zoom and pan, {args.zoom.name}", frames)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("workbook", type=Path, help="to drop on the page")
    parser.add_argument("--drag", type=Path, help="a plant with over 30 orders at some site")
    parser.add_argument("--tariff", type=Path, help="prices, under which to drag again")
    parser.add_argument("--zoom", type=Path, help="a plant in which to zoom and pan")
    args = parser.parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        table(["", "Median (ms)", "Slowest (ms)"], rows(browser, args))


if __name__ == "__main__":
    main()
