"""The one record of a problem's data that the replay reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsp.core.begun import Begun
from dfsp.core.hours import MachineHours
from dfsp.core.problem import Problem
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import Integers, IntegerTable, Record, as_fields, record
from dfsp.runtime.replay.holds import Holds, make_holds
from dfsp.runtime.replay.open_time import NO_ROTA, OpenHours, make_hours
from dfsp.runtime.replay.prices import Prices, make_prices


@record
class Shop(Record):
    machines: int
    no_idle: Integers
    times: IntegerTable  # [factory * factory_stride + machine, job]
    factory_stride: int  # 0 if the factories share one table
    release: Integers
    family: Integers
    families: int  # the family of this number stands for no job
    setups: IntegerTable  # [machine, `change_of` the families]
    closes: bool  # some machine does
    rota: IntegerTable  # [factory, machine]
    hours: OpenHours

    # Begun work, as in `core.begun`.
    now: int
    kept: IntegerTable  # [factory, machine]: how many operations keep their times
    kept_starts: IntegerTable  # [machine, job]
    kept_ends: IntegerTable
    free: IntegerTable  # [factory, machine]
    stopped: IntegerTable

    # The terms of `core.objective`.
    rates: Integers
    job_costs: IntegerTable  # [factory * cost_stride, job]
    cost_stride: int
    late_rates: Integers
    due: Integers
    steps: int
    latest: Integers  # under `on_time`
    prices: Prices
    holds: Holds


def make_shop(
    problem: Problem,
    factories: Sequence[int],
    jobs: Sequence[int] | None = None,
    *,
    holding: bool = False,
) -> Shop:
    """Hold these factories and, by default, all the jobs. Both count from 0 in this order."""
    instance, (_, rates, job_costs, lateness) = problem.instance, problem.terms
    plant, machines, chosen = instance.plant, instance.n_machines, list(factories)
    zeros = np.zeros(instance.n_jobs, dtype=np.int64)
    tables = instance.ticks[None] if plant.factory_ticks is None else plant.factory_ticks[chosen]
    families = 1 if plant.setups is None else len(plant.setups[0])
    setups = np.zeros((machines, families + 1, families + 1), np.int64)
    if plant.setups is not None:
        setups[:, :-1, :-1] = plant.setups
    rotas: dict[MachineHours, int] = {}

    def rota(hours: MachineHours) -> int:
        return rotas.setdefault(hours, len(rotas)) if len(hours.closed) else NO_ROTA

    late_rates, due, steps = lateness or (zeros, zeros, 1)
    by_job = {
        "times": tables.swapaxes(1, 2).reshape(-1, instance.n_jobs),
        "release": zeros if plant.release is None else plant.release,
        "family": zeros if plant.family is None else plant.family,
        "job_costs": zeros[None] if job_costs is None else job_costs.T[chosen],
        "late_rates": late_rates,
        "due": due,
        "latest": zeros + instance.longest if problem.latest is None else problem.latest,
        "kept_starts": zeros[None] if plant.begun is None else plant.begun.starts.T,
        "kept_ends": zeros[None] if plant.begun is None else plant.begun.ends.T,
    }
    arrays = {
        **{
            name: array[..., slice(None) if jobs is None else jobs]
            for name, array in by_job.items()
        },
        **_begun_fields(plant.begun, chosen, machines),
        "no_idle": instance.no_idle,
        "rota": [[rota(instance.hours_of(f, i)) for i in range(machines)] for f in chosen],
        "rates": [rates[factory] for factory in chosen],
    }
    return Shop(
        **as_fields(arrays, np.int64),
        machines=machines,
        factory_stride=0 if plant.factory_ticks is None else machines,
        families=families,
        setups=setups.reshape(machines, -1).data,
        closes=bool(rotas),
        hours=make_hours(list(rotas)),
        cost_stride=job_costs is not None,
        steps=steps,
        prices=make_prices(problem.energy, chosen, slice(None) if jobs is None else jobs),
        holds=make_holds(instance if holding and problem.energy else None),
        now=0 if plant.begun is None else plant.begun.now,
    )


def _begun_fields(begun: Begun | None, factories: list[int], machines: int) -> dict[str, Any]:
    if begun is None:
        return dict.fromkeys(("kept", "free", "stopped"), np.zeros((len(factories), machines)))
    tables = {"kept": begun.counts, "free": begun.free, "stopped": begun.stopped}
    return {name: table[factories] for name, table in tables.items()}


@subkernel
def change_of(shop: Shop, previous_family: int, family: int) -> int:
    return previous_family * (shop.families + 1) + family


@subkernel
def making_cost(shop: Shop, factory: int, job: int) -> int:
    return shop.job_costs[factory * shop.cost_stride, job]


@subkernel
def late_cost(shop: Shop, job: int, finish: int) -> int:
    return shop.late_rates[job] * max(finish * shop.steps - shop.due[job], 0)
