"""An instance with only some of its jobs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dfsp.core.arrays import Scaled
from dfsp.core.instance import Instance
from dfsp.core.pins import Pins

_BY_JOB = ("eligible", "release", "family", "due", "has_due", "priorities", "job_costs")


def only_jobs(instance: Instance, jobs: Sequence[int]) -> Instance:
    """Keep these jobs, in this order, with their pins. What an earlier plan left is dropped."""
    plant, rows = instance.plant, list(jobs)
    parts: dict[str, Any] = {"begun": None, "moves": None}
    for name in _BY_JOB:
        if isinstance(part := getattr(plant, name), Scaled):
            parts[name] = Scaled(part.counts[rows], part.unit)
        elif part is not None:
            parts[name] = part[rows]
    if plant.factory_ticks is not None:
        parts["factory_ticks"] = plant.factory_ticks[:, rows]
    if plant.setups is not None and instance.family_names is None:  # each job is a family
        parts["setups"] = plant.setups[:, rows][:, :, rows]
        parts["family"] = np.arange(len(rows))
    if plant.pins is not None:
        new = {job: row for row, job in enumerate(rows)}
        homes = tuple((new[job], home) for job, home in plant.pins.homes if job in new)
        fixed = tuple(tuple(new[job] for job in line if job in new) for line in plant.pins.fixed)
        parts["pins"] = Pins(homes, fixed)
    return instance.varied(
        job_names=tuple(instance.job_names[job] for job in rows),
        ticks=instance.ticks[rows],
        plant=replace(plant, **parts),
    )
