"""What a machine's energy costs up to any point of its open time, in kernels."""

from collections.abc import Sequence

import numpy as np

from dfsp.core.energy import Curve, Energy
from dfsp.core.hours import NEVER
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import Integers, IntegerTable, Record, as_fields, record
from dfsp.runtime.replay.open_time import Periods
from dfsp.runtime.tuning.effort import Lookup


@record
class Prices(Record):
    """As in `core.energy`. Each curve's steps follow those of the one before."""

    counts: bool  # or else the time at which energy is drawn changes no value
    power: Integers
    standby: Integers
    prepaid: IntegerTable  # [factory, job]
    base: Integers  # [factory]
    gain: Integers
    curve: IntegerTable  # [factory, machine]
    ends: Integers  # of each step
    price: Integers
    intercept: Integers  # the running total, if the step's price had always held
    step_by_open_time: Periods  # [curve, bucket]: the first that can count for a tick of it
    bucket_bits: int
    last_bucket: int


def make_prices(energy: Energy | None, factories: list[int], jobs: Sequence[int] | slice) -> Prices:
    zero = np.zeros(1, np.int64)
    fields = dict.fromkeys(("power", "standby", "base", "gain"), zero)
    fields |= dict.fromkeys(("prepaid", "curve"), zero[None])
    curves = [Curve(zero, zero, zero)]
    if energy is not None:
        own = [energy.curves[factory] for factory in factories]
        curves = list({id(curve): curve for line in own for curve in line}.values())
        numbers = {id(curve): number for number, curve in enumerate(curves)}
        fields = {
            "power": energy.power,
            "standby": energy.standby,
            "prepaid": energy.prepaid.T[factories][:, jobs],
            "base": np.take(energy.bases, factories),
            "gain": np.take(energy.gains, factories),
            "curve": np.array([[numbers[id(curve)] for curve in line] for line in own]),
        }
    counts, last = [len(curve.begins) for curve in curves], max(int(c.begins[-1]) for c in curves)
    buckets = min(Lookup.BUCKETS_PER_PERIOD * max(counts), max(Lookup.MOST_CELLS // len(curves), 1))
    bits = (last // buckets).bit_length()
    ticks = np.arange((last >> bits) + 1) << bits
    placed = zip(np.cumsum(counts) - counts, curves, strict=True)
    steps = [at + curve.begins.searchsorted(ticks, "right") - 1 for at, curve in placed]
    fields |= {
        "ends": np.concatenate([np.append(curve.begins[1:], NEVER) for curve in curves]),
        "price": np.concatenate([curve.prices for curve in curves]),
        "intercept": np.concatenate([c.totals - c.prices * c.begins for c in curves]),
    }
    return Prices(
        **as_fields(fields, np.int64),
        **as_fields({"step_by_open_time": steps}, np.int32),
        counts=energy is not None,
        bucket_bits=bits,
        last_bucket=len(ticks) - 1,
    )


@subkernel
def paid_until(prices: Prices, curve: int, time: int) -> int:
    """Return the running total of the price at an open time, which must not be negative."""
    step = prices.step_by_open_time[curve, min(time >> prices.bucket_bits, prices.last_bucket)]
    while prices.ends[step] <= time:
        step += 1
    return prices.intercept[step] + prices.price[step] * time
