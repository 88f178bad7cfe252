"""Seeded random instances. The generator is spelled out here, so no upgrade can change them."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from dfsp.core import limits
from dfsp.core.instance import Instance
from dfsp.core.numbers import whole

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807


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
) -> Instance:
    """Draw times uniformly from 1..`max_time` and, unless they are given, weights from 1..10."""
    jobs = whole(jobs, "the number of jobs", 1)
    machines = whole(machines, "the number of machines", 1)
    limits.require_size(jobs, machines)
    seed = whole(seed, "the seed", 0)
    max_time = whole(max_time, "the longest time", 1, 10**9)
    if weights is None and factories is not None:
        count = whole(factories, "the number of factories", 1, limits.MAX_FACTORIES)
        weights = list(islice(uniform(_state(f"weights {seed}"), 1, 10), count))
    times = taillard_times(jobs, machines, _state(f"times {seed}"), max_time)
    return Instance(times, weights, factories=factories, name=f"random-{jobs}x{machines}-{seed}")


def _state(label: str) -> int:
    # Lehmer streams from nearby states are alike, so the user's seed is hashed first.
    return int.from_bytes(hashlib.sha256(label.encode()).digest()[:8]) % (_MODULUS - 1) + 1
