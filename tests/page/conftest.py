import os
import shutil

import pytest

from served import Server


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("server"))
    yield running
    running.end()


@pytest.fixture
def server(shared_server, tmp_path):
    shared_server.rewind()
    shared_server.folder = tmp_path
    return shared_server


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        give_up = pytest.fail if os.environ.get("DFSP_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, server):
    """A tab on the page. No script may fail in it, and it may ask nothing of another host."""
    faults = []

    def mind(request):
        if not request.url.startswith(("http://127.0.0.1:", "blob:", "data:")):
            faults.append(request.url)

    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("request", mind)
        tab = context.new_page()
        tab.goto(server.address)
        yield tab
    assert not faults
