"""Random numbers inside kernels: SplitMix64 (Steele, Lea and Flood, 2014), with explicit state."""

import numpy as np
from numpy.typing import NDArray

from dfsp.runtime.compiling import subkernel

Rng = NDArray[np.uint64]


def make_rng(seed: int, stream: int) -> Rng:
    # Only the first word is the state. The others keep other threads off its cache line.
    return np.random.SeedSequence([seed, stream]).generate_state(16, np.uint64).astype(np.uint64)


@subkernel
def uniform(rng: Rng) -> float:
    """Return a number strictly between 0 and 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float((np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52)


@subkernel
def below(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)
