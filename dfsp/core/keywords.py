"""An instance as the keywords that would make it again."""

from typing import Any

from dfsp.core.data import as_keyword, present, times_of
from dfsp.core.instance import Instance


def keywords_of(instance: Instance) -> dict[str, Any]:
    """Return exact keywords of `Instance`, so that a variant of it can be made and validated."""
    weights = [rate * instance.rate_unit for rate in instance.rates]
    return {
        "times": as_keyword(times_of(instance)),
        "weights": weights if instance.has_weights else None,
        "factories": instance.n_factories,
        "name": instance.name,
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "factory_names": instance.factory_names,
        **{datum.key: as_keyword(value) for datum, value in present(instance).items()},
    }
