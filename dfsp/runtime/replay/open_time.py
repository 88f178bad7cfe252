"""Converting between the wall clock and a machine's open time, in kernels.

Each conversion looks up a closed period at or just before the one that counts, and steps on from
there. So memory goes with the number of periods, however fine the ticks are.
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from dfsp.core.hours import ALWAYS_OPEN, MachineHours
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.primitives import Vector, broadcast, last_lane, maximum, minimum, where
from dfsp.runtime.compiling.records import Array, Integers, Record, as_fields, record
from dfsp.runtime.tuning.effort import Lookup

NO_ROTA = -1  # the machine is always open

Periods = Annotated[memoryview, Array(2, "int32")]


@record
class OpenHours(Record):
    # As in `MachineHours`, with each rota's periods after those of the one before.
    opens: Integers
    lost: Integers
    worked: Integers
    # The first period that can count for any tick of a bucket.
    period_by_moment: Periods  # [rota, bucket]
    period_by_open_time: Periods
    bucket_bits: int
    last_bucket: int


def make_hours(rotas: Sequence[MachineHours]) -> OpenHours:
    rotas = rotas or [ALWAYS_OPEN]
    counts = [len(own.opens) for own in rotas]
    buckets = min(Lookup.BUCKETS_PER_PERIOD * max(counts), max(Lookup.MOST_CELLS // len(rotas), 1))
    last_closing = max(int(own.closed[:, 0].max(initial=0)) for own in rotas)
    bits = (last_closing // buckets).bit_length()
    ticks = np.arange((last_closing >> bits) + 1) << bits
    placed = list(zip(np.cumsum(counts) - counts, rotas, strict=True))
    periods = {
        "period_by_moment": [at + own.opens.searchsorted(ticks, "right") for at, own in placed],
        "period_by_open_time": [at + own.worked.searchsorted(ticks) for at, own in placed],
    }
    return OpenHours(
        opens=np.concatenate([own.opens for own in rotas]).data,
        lost=np.concatenate([own.lost for own in rotas]).data,
        worked=np.concatenate([own.worked for own in rotas]).data,
        **as_fields(periods, np.int32),
        bucket_bits=bits,
        last_bucket=len(ticks) - 1,
    )


@subkernel
def open_time(hours: OpenHours, rota: int, moment: int) -> int:
    """Return the open time before a moment, which must not be negative."""
    if rota == NO_ROTA:
        return moment
    period = period_of_moment(hours, rota, moment)
    return min(moment - hours.lost[period], hours.worked[period])


@subkernel
def period_of_moment(hours: OpenHours, rota: int, moment: int) -> int:
    period: int = hours.period_by_moment[rota, min(moment >> hours.bucket_bits, hours.last_bucket)]
    while hours.opens[period] <= moment:
        period += 1
    return period


@subkernel
def first_moment(hours: OpenHours, rota: int, time: int) -> int:
    """Return the earliest moment with that much open time before it, which must not be negative."""
    if rota == NO_ROTA:
        return time
    return time + hours.lost[period_of_open_time(hours, rota, time)]


@subkernel
def period_of_open_time(hours: OpenHours, rota: int, time: int) -> int:
    period: int = hours.period_by_open_time[rota, min(time >> hours.bucket_bits, hours.last_bucket)]
    while hours.worked[period] < time:
        period += 1
    return period


@subkernel
def open_times(hours: OpenHours, period: int, moments: Vector) -> tuple[Vector, int]:
    """Convert rising moments, none before a period. Return the last one's period too."""
    last, times = last_lane(moments), moments - moments
    while True:
        most = broadcast(moments, min(hours.worked[period], last))
        times = maximum(times, minimum(moments - broadcast(moments, hours.lost[period]), most))
        if hours.opens[period] > last:
            return times, period
        period += 1


@subkernel
def first_moments(hours: OpenHours, period: int, times: Vector) -> tuple[Vector, int]:
    """Convert the other way."""
    last, lost = last_lane(times), broadcast(times, hours.lost[period])
    while hours.worked[period] < last:
        beyond = times > broadcast(times, hours.worked[period])
        period += 1
        lost = where(beyond, broadcast(times, hours.lost[period]), lost)
    return times + lost, period
