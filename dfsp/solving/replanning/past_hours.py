"""Machines' hours from before an instance's start, for work that began then."""

from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction

from dfsp.core.dates import SECONDS_IN
from dfsp.core.hours import ALWAYS_OPEN, WEEK, MachineHours, find_rotas
from dfsp.core.instance import Instance
from dfsp.core.shifts import Shift


def hours_since(instance: Instance, tick: int, shifts: Sequence[Shift]) -> list[list[MachineHours]]:
    """Return each factory's machines' hours under these shifts and the instance's breaks.

    They hold from `tick`, which may be negative. Only differences of their open times have meaning.
    """
    calendar, lead = instance.calendar, Fraction(0)
    if tick < 0 and instance.start_date and instance.unit:
        weeks = -tick * instance.time_unit * SECONDS_IN[instance.unit] // WEEK + 2
        calendar = calendar._replace(start=instance.start_date - timedelta(weeks=weeks))
        lead = calendar.time_at(instance.start_date)
    breaks = []
    for period in instance.break_list:
        start, end = period.times(instance.calendar)
        breaks.append(period._replace(start=start + lead, end=end + lead))
    names = {"factory": instance.factory_names, "machine": instance.machine_names}
    rotas = find_rotas(shifts, breaks, names, calendar)
    if rotas is None:
        return [[ALWAYS_OPEN] * instance.n_machines] * instance.n_factories
    zero = lead // instance.time_unit
    distinct = [
        MachineHours(rota.hours(instance.time_unit, zero + instance.longest + 1).closed - zero)
        for rota in rotas.distinct
    ]
    return [[distinct[number] for number in numbers] for numbers in rotas.numbers.tolist()]
