"""Random numbers inside kernels, with explicit state."""

from typing import Annotated

import numpy as np

from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.primitives import RANDOM_BITS, random_bits
from dfsp.runtime.compiling.records import Array, allocate

Rng = Annotated[memoryview, Array(1, "uint64")]

_STEP = 2.0**-RANDOM_BITS


def make_rng(seed: int, stream: int) -> Rng:
    rng = allocate(np.uint64, 1)
    rng[0] = int(np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)[0])
    return rng


@subkernel
def uniform(rng: Rng) -> float:
    """Return a number strictly between 0 and 1."""
    return (random_bits(rng) + 0.5) * _STEP


@subkernel
def below(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)
