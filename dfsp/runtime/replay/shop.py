"""The one record of a problem's data that the replay reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsp.core.begun import NO_STANDBY, NOWHERE, Begun, DeletedOperation
from dfsp.core.hours import MachineHours
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import Integers, IntegerTable, Record, as_fields, record
from dfsp.runtime.replay.holds import Holds, make_holds
from dfsp.runtime.replay.open_time import NO_ROTA, OpenHours, make_hours
from dfsp.runtime.replay.prices import Prices, make_prices

NO_ROW = -1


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
    running: IntegerTable
    has_worked: IntegerTable
    owed_counts: IntegerTable
    owed: IntegerTable  # [machine, job]: the factory, as this shop numbers them
    standby_from: IntegerTable  # [factory * machines + machine, position up to `kept`]
    after_deleted: IntegerTable  # [factory, machine]: its row of `first_setups`, or `NO_ROW`
    first_setups: IntegerTable  # [row, job]

    # The terms of `core.objective`.
    rates: Integers
    least_span: int  # on which the rates are paid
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
    }
    by_job |= _begun_by_job(plant.begun, chosen, zeros)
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
        least_span=problem.least_span,
        prices=make_prices(problem.energy, chosen, slice(None) if jobs is None else jobs),
        holds=make_holds(instance if holding and problem.energy else None),
        now=0 if plant.begun is None else plant.begun.now,
    )


def _last_if_deleted(begun: Begun) -> list[DeletedOperation]:
    """Return the deleted operations that no kept one follows."""
    return [own for own in begun.deleted if own.position == begun.counts[own.factory, own.machine]]


def _begun_by_job(begun: Begun | None, factories: list[int], zeros: IntArray) -> dict[str, Any]:
    if begun is None:
        return dict.fromkeys(("kept_starts", "kept_ends", "owed", "first_setups"), zeros[None])
    owed = np.full_like(begun.owed, NOWHERE)
    for number, factory in enumerate(factories):
        owed[begun.owed == factory] = number
    return {
        "kept_starts": begun.starts.T,
        "kept_ends": begun.ends.T,
        "owed": owed.T,
        "first_setups": np.array([own.setups for own in _last_if_deleted(begun)] or [zeros]),
    }


def _begun_fields(begun: Begun | None, factories: list[int], machines: int) -> dict[str, Any]:
    if begun is None:
        zeros = np.zeros((len(factories), machines))
        return {
            **dict.fromkeys(("kept", "free", "running", "has_worked", "owed_counts"), zeros),
            "after_deleted": zeros + NO_ROW,
            "standby_from": np.full((zeros.size, 1), NO_STANDBY),
        }
    after_deleted = np.full_like(begun.counts, NO_ROW)
    for row, operation in enumerate(_last_if_deleted(begun)):
        after_deleted[operation.factory, operation.machine] = row
    standby_from = np.zeros((*begun.counts.shape, max(map(len, begun.lines)) + 1))
    for factory, table in enumerate(begun.standby_from):
        standby_from[factory, :, : len(table)] = table.T
    return {
        "kept": begun.counts[factories],
        "free": begun.free[factories],
        "running": begun.running[factories],
        "has_worked": begun.has_worked[factories],
        "owed_counts": begun.owed_counts[factories],
        "after_deleted": after_deleted[factories],
        "standby_from": standby_from[factories].reshape(len(factories) * machines, -1),
    }


@subkernel
def first_setup(shop: Shop, factory: int, machine: int, job: int, change: int) -> int:
    """Return the setup before a machine's first operation that is not kept."""
    row = shop.after_deleted[factory, machine]
    return shop.setups[machine, change] if row == NO_ROW else shop.first_setups[row, job]


@subkernel
def change_of(shop: Shop, previous_family: int, family: int) -> int:
    return previous_family * (shop.families + 1) + family


@subkernel
def making_cost(shop: Shop, factory: int, job: int) -> int:
    return shop.job_costs[factory * shop.cost_stride, job]


@subkernel
def late_cost(shop: Shop, job: int, finish: int) -> int:
    return shop.late_rates[job] * max(finish * shop.steps - shop.due[job], 0)
