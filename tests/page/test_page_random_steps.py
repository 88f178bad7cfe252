"""Random steps through the real server, held against a planner's own notes of what they gave.

`DFSP_PAGE_WALKS=30` takes more walks.
"""

import json
import os
import random
import re
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import pytest

import dfsp
from served import amount, lines_of

START = datetime(2026, 3, 2, 6)
MACHINES = ["Cut", "Weld", "Paint"]
SITES = ["North", "South"]
GOALS = [{"aim": "due"}, {"aim": "cost"}, {"aim": "charge", "late_cost": "9"}, {"aim": "makespan"}]
STEPS = 45


def date(hours):
    return f"{START + timedelta(hours=hours):%Y-%m-%d %H:%M}"


@dataclass
class Notes:
    """What the planner believes."""

    given: dict = field(default_factory=dict)  # by key, with what must follow from it
    kept: dict = field(default_factory=dict)  # each plan's cost


class Walk:
    def __init__(self, server, seed):
        self.server = server
        self.random = random.Random(seed)
        self.notes = Notes()
        self.count = 0
        self.orders = {self.name("O"): self.new_order() for _ in range(5)}
        self.state = None

    def name(self, kind):
        self.count += 1
        return f"{kind}{self.count}"

    def new_order(self):
        return [self.random.randint(1, 6) for _ in MACHINES], self.random.randint(8, 30)

    def workbook(self):
        names = self.random.sample(list(self.orders), len(self.orders))
        plant = dfsp.Instance(
            [self.orders[name][0] for name in names],
            [3, 2],
            due=[self.orders[name][1] for name in names],
            job_names=names,
            machine_names=MACHINES,
            factory_names=SITES,
            no_idle=[False, True, False],
            power=[5, 20, 1],
            prices=[0.2, 0.1],
            start_date=START,
            unit="hours",
        )
        path = self.server.folder / f"{self.name('made')}.xlsx"
        dfsp.write(plant, path)
        return path.read_bytes()

    def attempt(self, step, **details):
        """A step is taken, or it is refused with a reason and changes nothing."""
        response = self.server.request(f"do/{step}", json.dumps(details))
        assert response.status in (200, 400), response.content
        state = self.server.settled()
        if response.status == 400:
            assert "--" not in json.loads(response.content)["error"]
            assert state == self.state
        return response.status == 200

    def give(self, key, thing, holds):
        if self.attempt("give", things=[thing]):
            self.notes.given[key] = holds

    @property
    def plan(self):
        return self.state["plan"]

    def some_order(self):
        return self.random.choice([order[0] for order in self.plan["orders"]])

    # The steps.

    def next_workbook(self):
        if len(self.orders) > 4:
            del self.orders[self.random.choice(list(self.orders))]
        if self.random.random() < 0.7:
            self.orders[self.name("O")] = self.new_order()
        self.server.load(
            self.random.choice(["week.xlsx", self.name("new") + ".xlsx"]), self.workbook()
        )

    def refused_workbook(self):
        content = self.random.choice(
            [self.workbook()[:700], b"Order,Cut,Weld,Paint\nA,1,x,2\n", b""]
        )
        self.state = self.server.load(self.name("bad") + ".csv", content)
        assert self.state["data"]["plant"] is None
        self.check()
        self.next_workbook()

    def another_plant_and_back(self):
        self.server.load("other.csv", b"Order,Saw,Drill\nA,1,2\nB,2,1\n")
        self.next_workbook()

    def prices(self):
        site = self.random.choice(["", *SITES])
        price = self.random.randint(2, 9) / 10
        text = f"From,To,Price per kWh\n08:00,20:00,{price}\n20:00,08:00,0.05\n"
        self.server.load(self.name("prices") + ".csv", text.encode(), "prices", site=site)

        def holds(plant):
            own = [name for name in SITES if ("prices", name) not in self.notes.given]
            sites = [site] if site else own
            return all(plant.tariffs[SITES.index(name)][0]["price"] == price for name in sites)

        self.notes.given["prices", site] = holds

    def setting(self):
        machine = self.random.choice(MACHINES)
        thing = {"kind": "setting", "option": "no-idle", "value": machine}
        flags = tuple(name == machine for name in MACHINES)
        self.give(("setting", "no-idle"), thing, lambda plant: plant.no_idle == flags)

    def rush_order(self):
        name = self.name("R")
        like = self.random.choice(list(self.orders))
        today = self.server.today()
        if like in today.job_names and today.n_jobs < 7:
            times = today.times[today.job_names.index(like)].tolist()
            thing = {"kind": "rush order", "name": name, "like": like, "due": date(20)}
            self.give(
                ("rush order", name),
                thing,
                lambda plant: plant.times[plant.job_names.index(name)].tolist() == times,
            )

    def breakdown(self):
        site = self.random.choice(SITES)
        machine = self.random.choice(MACHINES)
        begin = self.random.randint(0, 20)
        thing = {"site": site, "machine": machine, "start": date(begin), "end": date(begin + 3)}
        own = (site, machine, START + timedelta(hours=begin))
        self.give(
            ("breakdown", site, machine, date(begin)),
            thing | {"kind": "breakdown"},
            lambda plant: own in [(b["factory"], b["machine"], b["start"]) for b in plant.breaks],
        )

    def cancel_or_change(self):
        order = self.random.choice(list(self.orders))
        if self.random.random() < 0.4:
            thing = {"kind": "cancellation", "order": order}
            self.give(("cancellation", order), thing, lambda plant: order not in plant.job_names)
        else:
            thing = {"kind": "change", "order": order, "due": date(40)}
            self.give(
                ("change", order),
                thing,
                lambda plant: plant.due[plant.job_names.index(order)] == 40,
            )

    def pin(self):
        order = self.some_order()
        site = next(site for site, line in lines_of(self.plan).items() if order in line)

        def holds(plant):
            fixed = plant.fixed[SITES.index(site)] if plant.fixed else ()
            return order in fixed or plant.pinned[order] == site

        if self.attempt("pin", order=order, how="pin"):
            self.notes.given["pin", order] = holds
        self.state = self.server.settled()
        if self.random.random() < 0.5 and self.attempt("pin", order=order, how="fix"):
            self.state = self.server.settled()
            assert self.attempt("pin", order=lines_of(self.plan)[site][0], how="free")

    def remove(self):
        if self.notes.given:
            key = self.random.choice(list(self.notes.given))
            assert self.attempt("give", instead_of=[key])
            del self.notes.given[key]

    def solve(self):
        before = self.plan
        goal = self.random.choice(GOALS) | {"seconds": 0.2, "may_leave_empty": True}
        how = self.random.choice([{}, {"afresh": True}, *[{"replanning": {"now": date(6)}}] * 2])
        if not self.attempt("solve", goal=goal, **how):
            return
        state = self.server.settled()
        after = state["plan"]
        if state["failure"]:
            assert after == before
            return
        assert after["outdated"] == []
        if after["changes"] and not (before["replanning"] and after["replanning"]):
            told = re.findall(r"[\d,]+\.\d\d", after["changes"]["cost"])[:2]
            assert (told[0], told[-1]) == (before["cost"], after["cost"])

    def move(self):
        move = {"order": self.some_order(), "site": self.random.choice(SITES), "place": 9}
        told = self.server.ask("price", **move)
        if self.attempt("move", **move, anyway=True) and not told.get("stays"):
            way, price = re.search(r"(Costs|Saves) (the same|\S+)", " ".join(told["text"])).groups()
            rise = 0 if price == "the same" else amount(price.rstrip("."))
            cost = amount(self.plan["cost"]) + (rise if way == "Costs" else -rise)
            assert amount(self.server.settled()["plan"]["cost"]) == pytest.approx(cost, abs=0.011)
        else:
            assert told["breaks"] == "plant" or told.get("stays")

    def rescue(self):
        late = [name for name, _, _, delay in self.plan["orders"] if delay]
        offers = self.server.ask("on-time", name=late[0])["offers"] if late else []
        if offers:
            number = self.random.randrange(len(offers))
            plan = self.server.do("take", order=late[0], number=number)["plan"]
            assert plan["cost"] == offers[number]["cost"]
            assert [delay for name, _, _, delay in plan["orders"] if name == late[0]] == [""]

    def keep_or_open(self):
        if self.notes.kept and self.random.random() < 0.5:
            name = self.random.choice(list(self.notes.kept))
            assert self.server.do("reopen", name=name)["plan"]["cost"] == self.notes.kept[name]
        else:
            name = self.name("Plan ")
            self.server.do("keep", name=name)
            self.notes.kept[name] = self.plan["cost"]

    def step_and_undo(self):
        before = self.state
        notes = deepcopy(self.notes)
        self.breakdown()
        if self.server.settled() != before:
            undone = self.server.json("do/undo", "")
            assert undone["said"] == "Undone: Add a breakdown"
            assert (undone["data"], undone["plan"]) == (before["data"], before["plan"])
        self.notes = notes

    def restart(self):
        self.server.end()
        self.server.start()
        assert self.server.settled() == self.state | {"failure": None}

    # What must hold after each.

    def check(self):
        data = self.state["data"]
        shown = {tuple(one["key"]): one for one in data["given"]}
        assert set(self.notes.given) <= set(shown)
        assert {key[0] for key in set(shown) - set(self.notes.given)} <= {"fixed"}
        if data["plant"]:
            plant = self.server.today()
            for key, holds in self.notes.given.items():
                assert shown[key]["misfit"] or holds(plant), key
                if shown[key]["misfit"] and key[0] != "pin":  # only for want of its order
                    assert key[1] not in plant.job_names or key[0] == "cancellation"
        assert not re.search(
            r"--[a-z]", json.dumps(self.state | {"plan": self.plan | {"command": ""}})
        )
        self.check_figures()

    def check_figures(self):
        """The checker prices the plan's own timetable, from the files that the page hands out."""
        plant = dfsp.read(self.server.save("data.xlsx"))
        result = dfsp.read_result(self.server.save("plan.json"), plant)
        schedule = result.schedule
        cost = schedule.cost + result.late_cost * schedule.tardiness
        assert amount(self.plan["cost"]) == pytest.approx(cost, abs=0.006)
        parts = sum(amount(part[1]) for part in self.plan["parts"])
        assert parts == pytest.approx(cost, abs=0.03)
        assert self.plan["late"] == len(schedule.late_jobs)
        assert self.plan["ends"] == date(schedule.makespan)
        if not self.plan["outdated"]:
            assert plant == self.server.today()
        assert self.state["kept"] == list(self.notes.kept)
        for name, kept in list(self.notes.kept.items())[-1:]:
            costs = self.server.ask("compare", first=name, second=None)["rows"][0]["cells"]
            assert costs[:2] == [kept, self.plan["cost"]]


CHANCES = {
    Walk.next_workbook: 3,
    Walk.refused_workbook: 2,
    Walk.another_plant_and_back: 1,
    Walk.prices: 2,
    Walk.setting: 1,
    Walk.rush_order: 3,
    Walk.breakdown: 2,
    Walk.cancel_or_change: 2,
    Walk.pin: 2,
    Walk.remove: 2,
    Walk.solve: 6,
    Walk.move: 3,
    Walk.rescue: 1,
    Walk.keep_or_open: 3,
    Walk.step_and_undo: 1,
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("DFSP_PAGE_WALKS", "2"))))
def test_nothing_given_is_lost_and_every_figure_is_the_plans_own(server, seed):
    walk = Walk(server, seed)
    server.load("week.xlsx", walk.workbook())
    steps = walk.random.choices(list(CHANCES), list(CHANCES.values()), k=STEPS)
    for step in (Walk.keep_or_open, *steps, Walk.restart):
        walk.state = server.settled()
        print(step.__name__)
        step(walk)
        walk.state = server.settled()
        walk.check()
