"""What each format has no place for, and what remains of an instance without that."""

from dfsp.core import data
from dfsp.core.arrays import Scaled
from dfsp.core.instance import Instance
from dfsp.core.keywords import keywords_of
from dfsp.io.formats.json_format import has_own

_BY_FACTORY = "times by factory (each job's least are written)"
# JSON and xlsx hold everything. The others hold what is listed, so no datum is dropped unsaid.
_HOLDS = {
    "csv": {"names", "weights", "no_idle", "release", "due", "priorities"},
    "scheptk": {"factories", "weights", "release", "due", "priorities"},
    "naderi-ruiz": {"factories", "due"},
    "pan-ruiz": {"weights", "no_idle"},
}


def lost_in(file_format: str, instance: Instance) -> list[str]:
    """Name what the instance has and the format cannot hold."""
    if file_format not in _HOLDS:
        return []
    plant, holds = instance.plant, _HOLDS[file_format]
    # Only a table can leave a job's due date blank, and priorities are read only with due dates.
    all_due = plant.has_due is not None and (file_format == "csv" or plant.has_due.all())
    if not all_due:
        holds = holds - {"due", "priorities"}
    names = instance.job_names, instance.machine_names, instance.factory_names
    has = {
        "names": any(map(has_own, names)),
        "factories": instance.weights != (1,),
        "weights": set(instance.weights) != {1},
        _BY_FACTORY: plant.factory_ticks is not None,
    }
    lost = [part for part, present in has.items() if present and part not in holds]
    labels = (datum.label for datum in data.present(instance) if datum.key not in holds)
    return [*lost, *filter(None, labels)]


def without(instance: Instance, lost: list[str]) -> Instance:
    """Return the instance as the format holds it. Its names and weights stay."""
    dropped = {datum.key for datum in data.DATA if datum.label in lost}
    if not dropped and _BY_FACTORY not in lost:
        return instance
    dropped |= {datum.key for datum in data.DATA if datum.part_of in dropped}
    kept = {key: value for key, value in keywords_of(instance).items() if key not in dropped}
    if _BY_FACTORY in lost:
        kept["times"] = Scaled(instance.ticks, instance.time_unit).exact()
    return Instance(**kept)
