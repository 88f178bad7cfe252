"""What is known of the solvers other than HiGHS: their options, and where Pyomo misreads them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dfsp.models.milp.formulation import DEFAULT_SOLVER

_WHOLE = 1e-7  # the usual 1e-5, times the longest time that `milp` takes, is a whole tick
_CPLEX_OUT_OF_TIME = 107, 108  # with a solution, and without
_XPRESS_OUT_OF_TIME = 1


class Range(NamedTuple):
    """The largest numbers with which a solver's proofs are trusted.

    Solvers work in floating point, and go wrong first where short times stand beside long ones
    that are nearly equal. Each range had no false proof on such cases, against brute force.
    """

    ticks: int  # of a time
    value: int


WIDE = Range(10**5, 10**9)
NARROW = Range(300, 10**6)


class Solver(NamedTuple):
    interfaces: tuple[str, ...]  # Pyomo's names for it, the preferred first
    install: str
    options: Mapping[str, float | str]  # without which its verdict is no proof, as with a gap
    # What it calls its other options.
    seconds: str
    trusted: Range = WIDE
    threads: str | None = None
    seed: str | None = None
    too_large: str | None = None  # words of its error for a model beyond its free licence
    # Given the solver's own model: its bound if it ran out of time, which Pyomo calls an error.
    bound_at_time_limit: Callable[[Any], float | None] | None = None


def _cplex_bound(model: Any) -> float | None:
    if model.solution.get_status() not in _CPLEX_OUT_OF_TIME:
        return None
    return float(model.solution.MIP.get_best_objective())


def _xpress_bound(model: Any) -> float | None:
    if model.attributes.stopstatus != _XPRESS_OUT_OF_TIME:
        return None
    return float(model.attributes.bestbound)


SOLVERS = {
    "cbc": Solver(
        ("cbc",),
        "conda install -c conda-forge coincbc, or apt install coinor-cbc",
        # If time runs out while it preprocesses, it crashes or calls the model infeasible.
        {"ratio": 0.0, "preprocess": "off", "timeMode": "elapsed"},
        seconds="sec",
        trusted=Range(1000, 10**9),  # it proved a wrong optimum with times of 10,000
        threads="threads",
        seed="randomCbcSeed",
    ),
    "cplex": Solver(
        ("cplex_persistent", "cplex"),
        "pip install cplex",
        {"mip_tolerances_mipgap": 0.0, "mip_tolerances_integrality": _WHOLE},
        seconds="timelimit",
        trusted=Range(10**4, 10**8),  # it proved a wrong optimum with times of 100,000
        threads="threads",
        seed="randomseed",
        too_large="Problem size limits exceeded",
        bound_at_time_limit=_cplex_bound,
    ),
    "glpk": Solver(
        ("glpk",),
        "conda install -c conda-forge glpk, or apt install glpk-utils",
        {"mipgap": 0.0},
        seconds="tmlim",
        trusted=NARROW,  # it called a plant infeasible that was not, with times of 1,000
    ),
    "gurobi": Solver(
        ("gurobi_persistent", "gurobi"),
        "pip install gurobipy",
        {"MIPGap": 0.0, "IntFeasTol": _WHOLE},
        seconds="TimeLimit",
        threads="Threads",
        seed="Seed",
        too_large="too large for size-limited license",
    ),
    "scip": Solver(
        ("scip_persistent", "scip"),
        "pip install pyscipopt",
        # Its tolerance is relative. The usual 1e-6 lets a line end a tick past a late deadline.
        {"limits/gap": 0.0, "numerics/feastol": 1e-8},
        seconds="limits/time",
        seed="randomization/randomseedshift",
    ),
    "xpress": Solver(
        ("xpress_persistent",),
        "pip install xpress",
        # By default it also drops nodes that could gain less than 0.01%.
        {"miprelstop": 0.0, "miprelcutoff": 0.0, "miptol": _WHOLE},
        seconds="timelimit",
        threads="threads",
        seed="randomseed",
        too_large="too many rows and columns",
        bound_at_time_limit=_xpress_bound,
    ),
}


def known_as(name: str) -> Solver | None:
    """Return what is known of a solver, by its name or that of one of Pyomo's interfaces to it."""
    return SOLVERS.get(name.partition("_")[0])


def trusted_range(name: str) -> Range:
    """Return a solver's range. One that we know nothing of gets that of the weakest we know."""
    if name == DEFAULT_SOLVER:
        return WIDE
    known = known_as(name)
    return known.trusted if known else NARROW
