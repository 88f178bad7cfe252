"""Which of the `moves` the search makes on each kind of line."""

from types import ModuleType
from typing import Any

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import idling, kinds, no_idle
from dfsp.heuristics.kernels.editing import assign_line
from dfsp.heuristics.kernels.plant import dated, lone, replayed, rigid, scanned, staged, undated
from dfsp.heuristics.search import batch_moves, exchange, local_search, reinsertion, resequencing
from dfsp.heuristics.search.annealing import anneal
from dfsp.heuristics.search.iteration import advance, rebuild
from dfsp.runtime.compiling.kernels import Kernel, Need, choose

# A kind's `iterate`, and then the `improve_line`, `improve_pair` and `trade` that it calls.
MOVES: dict[ModuleType, list[Kernel[..., Any]]] = {
    no_idle: [rebuild, local_search.sweep, exchange.improve_pair, exchange.trade],
    idling: [rebuild, batch_moves.descend, batch_moves.improve_pair, batch_moves.trade],
    undated: [rebuild, reinsertion.improve_screened, reinsertion.improve_pair, reinsertion.trade],
    dated: [rebuild, reinsertion.improve_line, reinsertion.improve_pair, reinsertion.trade],
    replayed: [anneal],
    scanned: [anneal],
    staged: [anneal],
    rigid: [anneal],
    lone: [anneal],
}

for _kind in kinds.KINDS:
    choose(_kind.SOLUTION, MOVES[_kind])


def search_needs(problem: Problem | None) -> list[Need]:
    """Return the kernels that search a problem's lines, or those of any."""
    return kinds.needs(problem, advance, assign_line, searching=True) + resequencing.needs(problem)
