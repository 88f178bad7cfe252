"""The suites that ship with the package."""

from collections.abc import Callable
from itertools import product

from dfsp.core.instance import Instance
from dfsp.instances import taillard
from dfsp.instances.generators import generate

_LARGE_WEIGHTS = (3, 2)
_LAST_LARGE = "ta110"  # the thesis's grid ends at 200 jobs
_SMALL_GRID = product((2, 3, 4), range(4, 17, 2), range(2, 6), range(1, 6))

# Factories, jobs, machines and which of five copies, by name.
SMALL = {"s_{}_{}_{}_{}".format(*size): size for size in _SMALL_GRID}
# Taillard's instance and the number of factories, by name.
DISTRIBUTED = {f"{name}_{f}": (name, f) for name, f in product(taillard.NAMES, range(2, 8))}


def drawn(name: str) -> Instance:
    """Times from 1..99 and weights from 1..10, with the name's numbers spelling the seed."""
    factories, jobs, machines, copy = SMALL[name]
    instance = generate(
        jobs, machines, factories, seed=int(f"{factories}{jobs:02}{machines}{copy}")
    )
    return Instance(instance.times, instance.weights, name=name)


def small() -> list[Instance]:
    """The thesis's small grid: 2..4 factories, 4, 6, .. 16 jobs and 2..5 machines, five of each."""
    return list(map(drawn, SMALL))


def quick() -> list[Instance]:
    """Twelve instances from across `small`."""
    return [drawn(f"s_{f}_{n}_{m}_1") for f, n, m in product((2, 3), (6, 10, 14), (3, 5))]


def large() -> list[Instance]:
    """Taillard's instances on the thesis's large grid, in two factories."""
    names = taillard.NAMES[: taillard.NAMES.index(_LAST_LARGE) + 1]
    return [Instance(taillard.times(name), _LARGE_WEIGHTS, name=name) for name in names]


def distributed() -> list[Instance]:
    """The standard set of Naderi and Ruiz (2010): Taillard's instances in 2 to 7 factories."""
    times = {name: taillard.times(name) for name in taillard.NAMES}
    return [
        Instance(times[source], factories=factories, name=name)
        for name, (source, factories) in DISTRIBUTED.items()
    ]


SUITES: dict[str, Callable[[], list[Instance]]] = {
    "quick": quick,
    "small": small,
    "large": large,
    "distributed": distributed,
}
