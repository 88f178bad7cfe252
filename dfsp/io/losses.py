"""What each format has no place for, and what remains of an instance without that."""

from typing import Any

from dfsp.core.arrays import Scaled
from dfsp.core.instance import Instance
from dfsp.io.formats.json_format import has_own

_DATES = ("release dates", "due dates", "priorities")
_OF_A_PLANT = ("setups", "power", "energy prices", "job costs", "start date", "unit of time")
_BY_FACTORY = "times by factory (each job's least are written)"
_CANNOT_HOLD = {
    "csv": ("factories", "no-idle flags"),
    "scheptk": ("names", "no-idle flags"),
    "naderi-ruiz": ("names", "weights", "no-idle flags", "release dates", "priorities"),
    "pan-ruiz": ("names", "factories", *_DATES),
}


def lost_in(file_format: str, instance: Instance) -> list[str]:
    if file_format not in _CANNOT_HOLD:
        return []
    plant = instance.plant
    names = instance.job_names, instance.machine_names, instance.factory_names
    has = {
        "names": any(map(has_own, names)),
        "factories": instance.weights != (1,),
        "weights": set(instance.weights) != {1},
        "no-idle flags": not all(instance.no_idle),
        _BY_FACTORY: plant.factory_ticks is not None,
        "release dates": plant.release is not None,
        "due dates": plant.due is not None,
        "priorities": plant.priorities is not None,
        "setups": plant.setups is not None,
        "power": plant.power is not None,
        "energy prices": plant.prices is not None,
        "job costs": plant.job_costs is not None,
        "start date": instance.start_date is not None,
        "unit of time": instance.unit is not None,
    }
    no_place = {*_CANNOT_HOLD[file_format], _BY_FACTORY, *_OF_A_PLANT}
    # Only a table can leave a job's due date blank, and priorities are read only with due dates.
    if plant.has_due is None or (file_format != "csv" and not plant.has_due.all()):
        no_place |= {"due dates", "priorities"}
    return [part for part, present in has.items() if present and part in no_place]


def without(instance: Instance, lost: list[str]) -> Instance:
    """Return the instance as the format holds it. Its names and weights stay."""
    if "no-idle flags" in lost:
        instance = instance.with_flags([True] * instance.n_machines)
    if not set(lost) & {_BY_FACTORY, *_DATES, *_OF_A_PLANT}:
        return instance
    plant = instance.plant
    kept: dict[str, Any] = {}
    if plant.release is not None and "release dates" not in lost:
        kept["release"] = Scaled(plant.release, instance.time_unit).exact()
    if plant.due and plant.has_due is not None and "due dates" not in lost:
        dates = zip(plant.due.exact(), plant.has_due, strict=True)
        kept["due"] = [date if has else None for date, has in dates]
    if plant.priorities and "priorities" not in lost:
        kept["priorities"] = plant.priorities.exact()
    return Instance(
        Scaled(instance.ticks, instance.time_unit).exact(),
        [rate * instance.rate_unit for rate in instance.rates],
        name=instance.name,
        job_names=instance.job_names,
        machine_names=instance.machine_names,
        no_idle=instance.no_idle,
        **kept,
    )
