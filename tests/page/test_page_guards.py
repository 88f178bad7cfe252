"""Who gets an answer, how the server starts and ends, and what it keeps."""

import shutil
import signal
import sqlite3
import stat
from contextlib import closing

import psutil
import pytest

import dfsp
from dfsp.io.formats import json_format
from served import TILES, Server, lines_of, setting, until

LONG_RUN = json_format.write(dfsp.generate(80, 10, 3)).encode()


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("idle"))
    yield running
    assert running.json("state")["data"] is None  # nothing that was refused has had an effect
    running.end()


def test_it_listens_on_the_loopback_address_alone(idle):
    sockets = psutil.Process(idle.process.pid).net_connections()
    listening = [tuple(one.laddr) for one in sockets if one.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", idle.url.port)]


def test_nothing_answers_without_the_secret(idle):
    secret = idle.url.path.strip("/")
    assert len(secret) >= 32
    for start in ("/", f"/{secret[:-1]}/", f"/{secret}x/", "/%C3%A9/"):
        for path in ("", "state", "static/main.js", "download/template.xlsx"):
            assert idle.request(start + path).status == 403
            assert idle.request(path).status == 200
        assert idle.request(start + "do/example", "").status == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "example.test:{port}", "Origin": "http://example.test:{port}"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"},
    ],
)
def test_other_hosts_and_origins_and_websockets_are_refused(idle, headers):
    headers = {name: value.format(port=idle.url.port) for name, value in headers.items()}
    assert idle.request("state", headers=headers).status == 403
    assert idle.request("do/example", "", headers).status == 403


def test_its_own_origin_is_answered_under_a_strict_policy(idle):
    host = f"localhost:{idle.url.port}"
    response = idle.request("", headers={"Host": host, "Origin": f"http://{host}"})
    assert response.status == 200
    assert response.headers["Content-Security-Policy"].startswith("default-src 'self';")


def test_a_request_past_its_limit_is_refused_before_its_body_is_sent(idle):
    upload = idle.request("upload/workbook", b"", {"Content-Length": str((64 << 20) + 1)})
    assert (upload.status, upload.content) == (413, b"That is above the limit of 64 MB.")
    assert idle.request("do/keep", b"", {"Content-Length": str(9 << 20)}).status == 413
    assert idle.request("upload/workbook", b"", {"Transfer-Encoding": "chunked"}).status == 411


def test_only_the_pages_own_files_are_served(idle):
    for path in ("static/../app.py", "static/..%2Fapp.py", "static/gantt.py", "do/close"):
        assert idle.request(path, "" if path.startswith("do") else None).status == 404


@pytest.mark.parametrize(
    ("step", "body", "cause"),
    [
        ("move", "{", "truncated"),
        ("move", '{"order": "A", "site": "B", "place": -1}', "place"),
        ("give", '{"things": [{"kind": "path"}]}', "kind"),
        ("keep", '{"more": ' + "[" * 5000, "nests too deeply"),
        ("solve", '{"goal": {"seconds": 0}}', "seconds"),
        ("solve", '{"goal": {}}', "load a workbook first"),
        ("keep", '{"name": "Monday"}', "make a plan first"),
    ],
    ids=lambda text: text[:20],
)
def test_a_step_that_makes_no_sense_is_refused_with_its_cause(idle, step, body, cause):
    assert cause in idle.json(f"do/{step}", body, 400)["error"]


def test_a_port_in_use_and_a_missing_file_get_one_line(idle, cli, tmp_path):
    env = {"DFSP_DATA_DIR": str(tmp_path)}
    assert (
        f"--port {idle.url.port}" in cli("serve", "--port", idle.url.port, code=2, env=env).stderr
    )
    assert "none.xlsx: cannot read it" in cli("serve", "none.xlsx", code=2, env=env).stderr


def test_a_second_servers_work_is_kept_apart_and_offered_later(idle):
    second = Server(idle.folder, TILES)
    try:
        assert second.settled()["plan"]["cost"] == "12,327.00"
    finally:
        assert "keeps its work apart" in second.end()
    (idle.folder / "later").mkdir()
    shutil.copytree(idle.folder / "data", idle.folder / "later" / "data")
    later = Server(idle.folder / "later")
    try:
        (work,) = later.json("state")["other_work"]
        assert work["workbook"] == "tiles.xlsx"
        assert "no such work" in later.refusal("other-work", number=7)
        assert later.do("other-work", number=work["number"])["plan"]["cost"] == "12,327.00"
    finally:
        later.end()


def test_the_secret_and_the_work_are_in_private_files_alone(tmp_path):
    store = tmp_path / "data" / "page.sqlite"
    store.parent.mkdir()
    store.touch(0o644)
    opener = tmp_path / "browser"
    opener.write_text(f'#!/bin/sh\necho "$@" > "{tmp_path}/told"\n')
    opener.chmod(0o700)
    server = Server(tmp_path, browser=opener)
    try:
        told = until(lambda: (tmp_path / "told").exists() and (tmp_path / "told").read_text())
        link = store.with_suffix(".html")
        assert told.strip() == link.as_uri()
        assert f"url={server.address}" in link.read_text()
        assert {stat.S_IMODE(file.stat().st_mode) for file in store.parent.iterdir()} == {0o600}
    finally:
        server.end()
    assert not link.exists()


def test_an_uploads_name_is_never_a_path(server):
    data = server.upload("../outside.csv", b"Job,Cut,Weld\nDoor,5,x\nRoof,1,2\n")["data"]
    assert data["file"] == "outside.csv"
    assert not list(server.home.parent.rglob("outside.csv"))
    assert "empty" in server.upload(str(TILES), b"")["data"]["refusal"]["text"]
    for option in ("tariff", "layout"):
        assert "no setting" in server.refusal("give", things=[setting(option, str(TILES))])


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGHUP])
def test_ending_in_a_run_saves_the_best_plan_and_leaves_no_process(server, how):
    server.upload("long.json", LONG_RUN)
    until(lambda: server.ask("progress")["plan"])
    assert "stop that first" in server.refusal("undo")
    family = psutil.Process(server.process.pid).children(recursive=True)
    server.end(how)
    assert server.process.returncode == 0
    assert not psutil.wait_procs(family, timeout=10)[1]
    server.start()
    assert sum(map(len, lines_of(server.json("state")["plan"]).values())) == 80


def test_a_killed_server_has_lost_no_step_and_opens_its_file_only_once(server):
    server.do("example")
    before = server.do("pin", order="Spa blue", how="pin")
    old_address = server.url.path
    server.end(signal.SIGKILL)
    server.start(TILES)
    assert server.json("state") == before
    assert server.request(old_address).status == 403
    assert server.do("undo")["data"]["given"] == []


def test_a_store_that_is_damaged_or_too_new_is_named_and_left_alone(cli, tmp_path):
    store, env = tmp_path / "page.sqlite", {"DFSP_DATA_DIR": str(tmp_path)}
    with closing(sqlite3.connect(store)) as database:
        database.execute("PRAGMA user_version = 3")
    assert f"{store}: its format is 3" in cli("serve", "--no-browser", code=2, env=env).stderr
    store.write_text("no database " * 20)
    assert f"{store}: cannot open it" in cli("serve", "--no-browser", code=2, env=env).stderr
    assert store.read_text() == "no database " * 20
