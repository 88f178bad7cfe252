"""Compiling a method's kernels ahead of its runs."""

from functools import cache
from typing import Any

from dfsp.instances.generators import generate
from dfsp.solving.methods import METHODS
from dfsp.solving.solve import solve


@cache
def warm_up(method: str) -> None:
    """Solve a small instance that no quick bound closes, so that every stage is reached."""
    brief: dict[str, Any] = {"iterations": 2} if "iterations" in METHODS[method].options else {}
    if solve(generate(6, 4, 2), method, "makespan", **brief).stopped_by == "interrupt":
        raise KeyboardInterrupt
