"""Which factories can trade their lines with no change to anything."""

from dfsp.core.problem import Problem


def factory_groups(problem: Problem) -> dict[int, int]:
    """Return each useful factory's group. Factories of one group are alike in everything."""
    instance, rates = problem.instance, problem.rates
    if not problem.features:
        # The group is the rate. With more factories than jobs, the dearest can stay empty.
        return dict(sorted(sorted(enumerate(rates), key=lambda pair: pair[1])[: instance.n_jobs]))
    columns = [
        table for table in (instance.plant.eligible, problem.terms.job_costs) if table is not None
    ]
    firsts: dict[tuple[object, ...], int] = {}
    return {
        f: firsts.setdefault(
            (rate, instance.ticks_in(f).tobytes(), *(table[:, f].tobytes() for table in columns)), f
        )
        for f, rate in enumerate(rates)
    }
