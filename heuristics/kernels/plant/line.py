"""What the lines that keep heads share. docs/kernels.md derives the recurrences.

The line is cut into stretches at its no-idle machines, each of which has a column in both. So
that the first and the last machine can cut it too, a stretch may have just one column.
"""

from typing import Annotated, Any

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.plant.penalties import PenalisedSolution, penalised_fields
from dfsp.heuristics.kernels.solution import row_count
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.primitives import BLOCK, Vector
from dfsp.runtime.compiling.records import (
    Array,
    Integers,
    IntegerTable,
    Variant,
    Zeros,
    allocate,
    as_fields,
    record,
)

Table = Annotated[memoryview, Array(2, "tick")]  # 32 bits wide, or 64 where those could overflow

VARIANTS: list[Variant] = [
    {"span": "int64", "tick": tick, "block": BLOCK} for tick in ("int32", "int64")
]


@record
class PlantSolution(PenalisedSolution):
    zero: Annotated[Vector, Zeros("tick", "block")]
    columns: int
    first_column: Integers  # [stretch], and one past the last
    times: Table  # [factory * factory_stride + job, column]
    factory_stride: int  # 0 if the factories share one table
    release: Integers
    family: Integers
    families: int  # the family of this number stands for no job
    setups: Table  # [previous family * (families + 1) + next family, column]
    heads: Table  # [row, column]: when the first k jobs end, counted within the stretch

    line_rates: Integers
    job_costs: IntegerTable  # [job, factory * cost_stride]
    cost_stride: int


def variant(problem: Problem) -> Variant:
    instance, lateness = problem.instance, problem.terms.lateness
    most = 2 * instance.longest  # the stretches count a shared machine twice
    if lateness is not None:
        weights = lateness.rates // np.gcd.reduce(lateness.rates)
        most *= lateness.steps * max(sum(weights.tolist()), instance.n_jobs)
    elif problem.latest is not None:
        most *= instance.n_jobs
    return VARIANTS[most >= 2**31]


def stretches(problem: Problem, cut_at_last: bool) -> list[range]:
    """A no-idle first machine matters only with release dates, and a last one only for lateness."""
    instance = problem.instance
    found, last = instance.stretches, instance.n_machines - 1
    if instance.no_idle[0] and instance.plant.release is not None:
        found = [range(1), *found]
    if instance.no_idle[last] and cut_at_last:
        found = [*found, range(last, last + 1)]
    return found


def plant_fields(problem: Problem, cut_at_last: bool) -> dict[str, Any]:
    """Return the fields of a `PlantSolution` with no jobs placed."""
    instance, plant, dtype = problem.instance, problem.instance.plant, str(variant(problem)["tick"])
    jobs, job_costs = instance.n_jobs, problem.terms.job_costs
    parts = stretches(problem, cut_at_last)
    machines = [machine for stretch in parts for machine in stretch]
    tables = instance.ticks if plant.factory_ticks is None else np.concatenate(plant.factory_ticks)
    families = 1 if plant.setups is None else len(plant.setups[0])
    setups = np.zeros((families + 1, families + 1, len(machines)), dtype)
    if plant.setups is not None:
        for column, machine in enumerate(machines):
            setups[:-1, :-1, column] = plant.setups[machine]
    zeros = np.zeros(jobs, dtype=np.int64)
    arrays = {
        "first_column": np.cumsum([0, *map(len, parts)]),
        "release": zeros if plant.release is None else plant.release,
        "family": zeros if plant.family is None else plant.family,
        "line_rates": problem.rates,
        "job_costs": zeros[:, None] if job_costs is None else job_costs,
    }
    return {
        **penalised_fields(problem),
        **as_fields(arrays, np.int64),
        **as_fields({"times": tables[:, machines]}, dtype),
        "zero": np.zeros(BLOCK, dtype),
        "columns": len(machines),
        "factory_stride": 0 if plant.factory_ticks is None else jobs,
        "families": families,
        "setups": setups.reshape(-1, len(machines)).data,
        "heads": allocate(dtype, row_count(problem), len(machines)),
        "cost_stride": job_costs is not None,
    }


@subkernel
def family_at(line: PlantSolution, factory: int, position: int) -> int:
    if position < 0 or position >= line.size[factory]:
        return line.families
    return line.family[line.order[line.first_row[factory] + position]]


@subkernel
def change_of(line: PlantSolution, previous_family: int, family: int) -> int:
    return previous_family * (line.families + 1) + family


@subkernel
def extend_heads(line: PlantSolution, factory: int, known: int, wanted: int) -> int:
    """Extend the heads, and return how much later the last stretch is than its heads say."""
    row, heads, cuts = line.first_row[factory], line.heads, line.first_column
    if known == 0:
        for column in range(line.columns):
            heads[row, column] = 0
    previous = family_at(line, factory, known - 1)
    for k in range(row + known, row + wanted):
        job = line.order[k]
        times, change = (
            factory * line.factory_stride + job,
            change_of(line, previous, line.family[job]),
        )
        end, previous = line.release[job], line.family[job]
        for stretch in range(len(cuts) - 1):
            for column in range(cuts[stretch], cuts[stretch + 1]):
                ready = heads[k, column] + line.setups[change, column]
                heads[k + 1, column] = end = max(end, ready) + line.times[times, column]
            end = 0
    # A stretch's first column never idles, so it holds the load of the machine that is shared.
    offset = 0
    for stretch in range(1, len(cuts) - 1):
        offset += heads[row + wanted, cuts[stretch] - 1] - heads[row + wanted, cuts[stretch]]
    return offset


@subkernel
def making_cost(line: PlantSolution, factory: int, first: int, end: int) -> int:
    cost, row = 0, line.first_row[factory]
    if line.cost_stride:
        for k in range(row + first, row + end):
            cost += line.job_costs[line.order[k], factory]
    return cost
