"""The plan that needs no solver, against which a planner can show what is saved."""

from dfsp.core.evaluation import makespan
from dfsp.core.instance import Instance
from dfsp.heuristics.constructive import sorted_jobs


def by_plain_rule(instance: Instance) -> list[list[int]]:
    """Earliest due date first, each to the factory that can make it and ends its work first."""
    eligible, factories = instance.allowed, range(instance.n_factories)
    lines, unplaced = list(map(list, instance.prefixes)), set(instance.free_jobs)
    free = [makespan(instance, jobs, factory) for factory, jobs in enumerate(lines)]
    for job in filter(unplaced.__contains__, sorted_jobs(instance, "edd")):
        able = (factory for factory in factories if eligible is None or eligible[job, factory])
        factory = min(able, key=free.__getitem__)
        lines[factory].append(job)
        free[factory] = makespan(instance, lines[factory], factory)
    return lines
