"""Seeded random instances. The generator is spelled out here, so no upgrade can change them."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import islice
from operator import add
from string import ascii_uppercase
from typing import Any, NamedTuple

from dfsp.core import limits
from dfsp.core.arrays import as_list
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import whole

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807
_MOST_FAMILIES = 8
_NOT_IN_ALL = ("shifts", "breaks", "tariffs", "standby")
_DAY = (50, 50, 110, 170, 100, 150)  # the prices of its parts, in percent of the flat one
_WEEKS = (("Mon-Fri", "06:00", "22:00"), ("Mon-Sat", "06:00", "22:00"), None)


def uniform(state: int, low: int, high: int) -> Iterator[int]:
    """Taillard's stream of whole numbers from `low` to `high`: a Lehmer generator."""
    while True:
        state = state * _MULTIPLIER % _MODULUS
        yield low + state * (high - low + 1) // _MODULUS


def taillard_times(jobs: int, machines: int, state: int, high: int = 99) -> list[list[int]]:
    """Draw times machine by machine, as Taillard does, and return them with a row per job."""
    stream = uniform(state, 1, high)
    by_machine = [list(islice(stream, jobs)) for _ in range(machines)]
    return [list(row) for row in zip(*by_machine, strict=True)]


def generate(
    jobs: int,
    machines: int,
    factories: int | None = None,
    *,
    weights: Iterable[Any] | None = None,
    seed: int = 0,
    max_time: int = 99,
    features: str | Iterable[str] = (),
) -> Instance:
    """Draw times uniformly from 1..`max_time` and, unless they are given, weights from 1..10.

    `features` names what else to draw: `all`, or some of `sites`, `release`, `due`, `priorities`,
    `setups`, `families`, `energy` and `job-costs`; and `shifts`, `breaks`, `tariffs` and
    `standby`, which `all` leaves out. docs/files.md says how each is drawn.
    """
    wanted = _named_features(features)
    jobs = whole(jobs, "the number of jobs", 1)
    machines = whole(machines, "the number of machines", 1)
    limits.require_size(jobs, machines)
    seed = whole(seed, "the seed", 0)
    max_time = whole(max_time, "the longest time", 1, 10**9)
    if weights is None and factories is not None:
        count = whole(factories, "the number of factories", 1, limits.MAX_FACTORIES)
        weights = list(islice(uniform(_state(f"weights {seed}"), 1, 10), count))
    times = taillard_times(jobs, machines, _state(f"times {seed}"), max_time)
    name = f"random-{jobs}x{machines}-{seed}"
    plain = Instance(times, weights, factories=factories, name=name)
    if not wanted:
        return plain
    plant = _Plant(times, plain.n_factories, seed, max_time)
    keywords: dict[str, Any] = {"times": times}
    for feature, draw in _FEATURES.items():
        if feature in wanted:
            keywords |= draw(plant)
    if "release" in keywords and "due" in keywords:
        keywords["due"] = list(map(add, keywords["release"], keywords["due"]))
    return Instance(weights=plain.weights, name=name, **keywords)


def _named_features(features: str | Iterable[str]) -> set[str]:
    given = features.split(",") if isinstance(features, str) else as_list(features, "features")
    names = {str(name).strip().lower().replace("_", "-") for name in given}
    if unknown := sorted(names - {"all", *_FEATURES}):
        raise InputError(f"unknown feature {unknown[0]!r:.40}; choose all, {', '.join(_FEATURES)}")
    if names >= {"setups", "families"}:
        raise InputError("setups are by job and families are setups by family; choose one")
    if "all" in names:
        # What `all` draws for a seed never changes, so later features are not among it.
        names |= set(_FEATURES) - {"families" if "setups" in names else "setups", *_NOT_IN_ALL}
    return names | {"energy"} if names & {"tariffs", "standby"} else names


class _Plant(NamedTuple):
    """Each feature has a stream of its own, so asking for one changes no other."""

    times: list[list[int]]
    factories: int
    seed: int
    max_time: int

    def table(self, label: str, rows: int, columns: int, low: int, high: int) -> list[list[int]]:
        stream = uniform(_state(f"{label} {self.seed}"), low, high)
        return [list(islice(stream, columns)) for _ in range(rows)]

    def per_job(self, label: str, low: int, high: int) -> list[int]:
        return self.table(label, 1, len(self.times), low, high)[0]

    @property
    def load(self) -> int:
        """The work of an average machine in an average factory."""
        return sum(map(sum, self.times)) // (len(self.times[0]) * self.factories)

    def sites(self) -> dict[str, Any]:
        jobs, machines = len(self.times), len(self.times[0])
        limits.require_size(jobs, machines, self.factories)
        speeds = self.table("speeds", self.factories, machines, 80, 120)
        barred = self.table("barred", self.factories, jobs, 1, 10)
        # The jobs are dealt round the factories, and each is possible where it is dealt.
        tables = [
            [
                None
                if barred[factory][job] == 1 and job % self.factories != factory
                else [(time * share + 50) // 100 for time, share in zip(row, shares, strict=True)]
                for job, row in enumerate(self.times)
            ]
            for factory, shares in enumerate(speeds)
        ]
        return {"times": tables}

    def release(self) -> dict[str, Any]:
        return {"release": self.per_job("release", 0, self.load // 2)}

    def due(self) -> dict[str, Any]:
        slack = self.per_job("due", 0, self.load * 3 // 2)
        return {"due": list(map(add, map(sum, self.times), slack))}

    def priorities(self) -> dict[str, Any]:
        return {"priorities": self.per_job("priorities", 1, 5)}

    def setups(self) -> dict[str, Any]:
        return {"setups": self._matrices("setups", len(self.times))}

    def families(self) -> dict[str, Any]:
        count = min(max(len(self.times) // 4, 2), _MOST_FAMILIES)
        return {
            "setups": self._matrices("changes", count),
            "families": self.per_job("families", 0, count - 1),
            "family_names": list(ascii_uppercase[:count]),
        }

    def _matrices(self, label: str, size: int) -> list[list[list[int]]]:
        machines = len(self.times[0])
        limits.require_setups(machines * size * size)
        rows = self.table(label, machines * size, size, 1, max(self.max_time // 2, 1))
        for at, row in enumerate(rows):
            row[at % size] = 0
        return [rows[at : at + size] for at in range(0, len(rows), size)]

    def energy(self) -> dict[str, Any]:
        (cents,) = self.table("prices", 1, self.factories, 10, 30)
        (power,) = self.table("power", 1, len(self.times[0]), 1, 20)
        return {"power": power, "prices": [price / 100 for price in cents]}

    def tariffs(self) -> dict[str, Any]:
        length = 2 * self.max_time
        steps = 2 * sum(map(max, self.times)) // length + len(self.times[0]) * len(_DAY)
        noise = self.table("tariffs", self.factories, steps, -20, 20)
        return {
            "tariffs": [
                [
                    [step * length, round(flat * (_DAY[step % len(_DAY)] + off)) / 100]
                    for step, off in enumerate(row)
                ]
                for flat, row in zip(self.energy()["prices"], noise, strict=True)
            ]
        }

    def standby(self) -> dict[str, Any]:
        (tenths,) = self.table("standby", 1, len(self.times[0]), 1, 4)
        pairs = zip(self.energy()["power"], tenths, strict=True)
        return {"standby_power": [power * share / 10 for power, share in pairs]}

    def job_costs(self) -> dict[str, Any]:
        costs = self.table("job costs", len(self.times), self.factories, 0, self.max_time)
        return {"job_costs": costs}

    def shifts(self) -> dict[str, Any]:
        (drawn,) = self.table("shifts", 1, len(self.times[0]) - 1, 0, len(_WEEKS) - 1)
        shifts = [
            {**dict(zip(("days", "from", "to"), week, strict=True)), "machine": machine}
            for machine, choice in enumerate([0, *drawn], 1)
            if (week := _WEEKS[choice])
        ]
        return {"shifts": shifts, "start_date": "2026-03-02 06:00", "unit": "minutes"}

    def breaks(self) -> dict[str, Any]:
        size = self.factories, len(self.times[0])
        starts = self.table("breaks", *size, 0, self.load)
        lengths = self.table("break lengths", *size, 1, 2 * self.max_time)
        return {
            "breaks": [
                {"start": start, "end": start + lengths[f][i], "factory": f + 1, "machine": i + 1}
                for f, row in enumerate(starts)
                for i, start in enumerate(row)
            ]
        }


_FEATURES = {
    "sites": _Plant.sites,
    "release": _Plant.release,
    "due": _Plant.due,
    "priorities": _Plant.priorities,
    "setups": _Plant.setups,
    "families": _Plant.families,
    "energy": _Plant.energy,
    "job-costs": _Plant.job_costs,
    "shifts": _Plant.shifts,
    "breaks": _Plant.breaks,
    "tariffs": _Plant.tariffs,
    "standby": _Plant.standby,
}


def _state(label: str) -> int:
    # Lehmer streams from nearby states are alike, so the user's seed is hashed first.
    return int.from_bytes(hashlib.sha256(label.encode()).digest()[:8]) % (_MODULUS - 1) + 1
