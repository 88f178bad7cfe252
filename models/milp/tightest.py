"""The model that `milp` solves: cut down by its start's value, and with all symmetry broken."""

from functools import partial

from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Problem
from dfsp.models.milp import compact, slots
from dfsp.models.milp.factory_rows import add_johnson_cuts, add_symmetry_breaking
from dfsp.models.milp.formulation import Formulation, Reading, Timetable
from dfsp.models.milp.grid import Grid
from dfsp.models.reductions import limits_within, widest_limits
from dfsp.models.symmetry import dealt, falling_order
from dfsp.runtime.tuning.proofs import Highs


def formulate(problem: Problem, start: Timetable | None) -> Formulation:
    limits, options = widest_limits(problem), Highs.FOR_PROOFS
    if start is not None:
        start, options = (dealt(problem, start[0]), start[1]), options | Highs.FROM_A_START
        limits = limits_within(problem, evaluate(problem, *start).value, falling_order(problem))
    if problem.features:
        model = compact.build(problem, Grid(), limits)
        if start is not None:
            compact.set_start(model, problem, start)
        return Formulation(
            model, partial(compact.schedule, model, problem), start is not None, options
        )

    model = slots.build(problem, Grid(), limits, problem.instance.n_jobs)
    add_johnson_cuts(model, problem, Grid(), limits)
    add_symmetry_breaking(model, problem)
    if start is not None:
        for variable in (*model.x.values(), *model.y.values(), *model.o.values()):
            variable.value = 0
        for f, jobs in enumerate(start[0]):
            for s, j in zip(slots.along_the_line(range(len(jobs))), jobs, strict=True):
                model.x[j, s, f].value = model.y[j, f].value = model.o[s, f].value = 1

    def schedule(value: Reading) -> Timetable:
        job_in = {(s, f): j for (j, s, f), x in model.x.items() if value(x) > 0.5}
        return [
            [job_in[s, f] for s in slots.along_the_line(range(most)) if (s, f) in job_in]
            for f, most in enumerate(limits.most)
        ], None

    return Formulation(model, schedule, start is not None, options)
