"""When to stop."""

import math
from dataclasses import dataclass

import numpy as np

from dfsp.runtime.clock import Clock


@dataclass(frozen=True)
class Budget:
    """Limits on an iterative method, beside time. The first one to be reached ends it."""

    iterations: int | None = None
    patience: int | None = None  # iterations in a row with no gain
    target: int | None = None  # a value that is good enough, in the problem's value unit

    def reached(self, value: int, iterations: int, last_gain: int) -> str | None:
        """Name the limit that has been reached, if any."""
        if self.target is not None and value <= self.target:
            return "target"
        if self.iterations is not None and iterations >= self.iterations:
            return "iterations"
        if self.patience is not None and iterations - last_gain >= self.patience:
            return "patience"
        return None


class Timer:
    """A span of time, with a flag that compiled code can poll. `Run.watch` raises the flag.

    It expires early once `patience` seconds pass in which it is not renewed.
    """

    def __init__(
        self, seconds: float = math.inf, clock: Clock | None = None, patience: float = math.inf
    ) -> None:
        self.flag = np.zeros(1, dtype=np.uint8).data
        self.clock = clock or Clock()
        self._end, self._patience = self.clock.now() + seconds, patience
        self.renew()

    def renew(self) -> None:
        self._stalls_at = self.clock.now() + self._patience

    @property
    def remaining(self) -> float:
        return 0.0 if self.flag[0] else max(self._end - self.clock.now(), 0.0)

    @property
    def expired(self) -> bool:
        return self.remaining == 0 or self.clock.now() >= self._stalls_at

    def expire(self) -> None:
        self.flag[0] = 1
