"""A real `dfsp serve` in a process of its own, and plain HTTP to it."""

import http.client
import json
import os
import signal
import subprocess
import sys
import time
from urllib.parse import urlencode, urlsplit

import dfsp
from support import ROOT

TILES = ROOT / "examples" / "tiles.xlsx"
PATIENCE = 180  # seconds for a run, which may have to compile first
TARIFF = b"From,To,Price per kWh\n08:00,20:00,0.30\n20:00,08:00,0.05\n"
CHEAPEST = {"aim": "cost"}
BREAKDOWN = {
    "kind": "breakdown",
    "site": "Hilltop",
    "machine": "Glaze",
    "start": "2026-03-03 06:00",
    "end": "2026-03-03 20:00",
}
RUSH = {
    "kind": "rush order",
    "name": "Villa white",
    "like": "Metro white",
    "size": "0.5",
    "due": "2026-03-04 17:00",
}
TUESDAY = {"now": "2026-03-03 06:00"}
ZONES = b"From,To,Price North (per kWh),Price South (per kWh)\n00:00,24:00,0.3,0.1\n"


def setting(option, value):
    return {"kind": "setting", "option": option, "value": value}


def correction(heading, said, **more):
    return {"kind": "correction", "heading": heading, "said": said, **more}


def rush(name, **fields):
    times = fields.pop("times", None)
    sites = {"sites": [{"times": times}]} if times else {}
    return {"kind": "rush order", "name": name, "due": "70", **sites, **fields}


class Server:
    def __init__(self, folder, *arguments, browser=None):
        self.home = self.folder = folder  # where it runs, and where downloads go
        self.browser = browser
        self.start(*arguments)

    def start(self, *arguments):
        options = [] if self.browser else ["--no-browser"]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "dfsp", "serve", *options, *map(str, arguments)],
            env=os.environ
            | {"DFSP_DATA_DIR": str(self.home / "data"), "BROWSER": str(self.browser)},
            cwd=self.home,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.communicate()[1]
        self.url = urlsplit(self.address)

    def end(self, how=signal.SIGINT):
        """Return what it said on stderr."""
        if self.process.returncode is not None:
            return ""
        self.process.send_signal(how)
        try:
            said = self.process.communicate(timeout=30)[1]
        finally:
            self.process.kill()
        assert "Traceback" not in said, said
        return said

    def rewind(self):
        """Undo every step, which is quicker than a new server."""
        if self.process.returncode is not None:
            self.start()
        self.json("stop", "")
        while self.settled()["undo"]:
            self.json("do/undo", "")

    def request(self, path, body=None, headers=None):
        """A path that begins with a slash does not get the secret."""
        connection = http.client.HTTPConnection(self.url.hostname, self.url.port, timeout=120)
        whole = path if path.startswith("/") else self.url.path + path
        try:
            connection.request("GET" if body is None else "POST", whole, body, headers or {})
            response = connection.getresponse()
            response.content = response.read()
            return response
        finally:
            connection.close()

    def json(self, path, body=None, status=200):
        response = self.request(path, body)
        assert response.status == status, response.content
        return json.loads(response.content)

    def ask(self, question, **details):
        return self.json(f"ask/{question}", json.dumps(details))

    def do(self, step, **details):
        """Take a step, and return the state once any run has ended."""
        self.json(f"do/{step}", json.dumps(details))
        return self.settled()

    def give(self, *things):
        return self.do("give", things=things)

    def remove(self, *key):
        return self.do("give", instead_of=[key])

    def answer(self, text):
        """Press the one answer that has this text in it."""
        questions = self.json("state")["data"]["questions"]
        (answer,) = [one for asked in questions for one in asked["answers"] if text in one["text"]]
        return self.do(answer["step"], **answer["details"])

    def today(self):
        """Return the plant with all that was given."""
        return dfsp.read(self.save("changed.xlsx"))

    def refusal(self, step, **details):
        return self.json(f"do/{step}", json.dumps(details), 400)["error"]

    def upload(self, name, content, kind="workbook", **query):
        return self.json(f"upload/{kind}?{urlencode({'name': name, **query})}", content)

    def load(self, name, content, kind="workbook", **query):
        self.upload(name, content, kind, **query)
        return self.settled()

    def settled(self):
        until(lambda: not self.json("state")["solving"])
        return self.json("state")

    def save(self, kind, name=None):
        response = self.request(f"download/{kind}")
        assert response.status == 200, response.content
        path = self.folder / (name or kind)
        path.write_bytes(response.content)
        return path


def until(condition):
    end = time.monotonic() + PATIENCE
    while not (answer := condition()):
        assert time.monotonic() < end
        time.sleep(0.05)
    return answer


def lines_of(plan):
    panels = plan["chart"]["panels"]
    return {panel["name"]: [job["name"] for job in panel["jobs"]] for panel in panels}


def given_in(state):
    """Return the text of each thing that was given, with why it has no effect if it has none."""
    return {one["text"]: one["misfit"] for one in state["data"]["given"]}


def amount(text):
    return float(text.replace(",", ""))
