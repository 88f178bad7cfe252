"""An iteration and its steps. `kinds` gives each kind of line those that are cheap on it."""

from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.state import SearchState
from dfsp.runtime.compiling.kernels import operation
from dfsp.runtime.compiling.records import Flag


@operation
def iterate(solution: Solution, state: SearchState, stop: Flag) -> None:
    """Work on one pair of factories, and keep any new best."""


@operation
def improve_line(solution: Solution, state: SearchState, factory: int, stop: Flag) -> None:
    """Reorder a line by moves that are no worse."""


@operation
def improve_pair(solution: Solution, state: SearchState, stop: Flag) -> None:
    """Try moves between the pair's lines, make those that are no worse, and keep a new best."""


@operation
def trade(solution: Solution, state: SearchState) -> bool:
    """Make a promising move between the pair's lines, however bad, and say if there was one."""
    raise NotImplementedError
