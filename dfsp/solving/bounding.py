"""Which bounds `auto` tries, and for how long: only while they are rising usefully."""

from dfsp.models.bounds import bottleneck, lagrangian, relaxation
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Auto


def raise_bound(run: Run) -> None:
    if not run.closed and lagrangian.applies(run.problem):
        _by_lagrangian(run)
    if not run.closed and run.incumbent and bottleneck.applies(run.problem):
        timer = run.share(Auto.BOTTLENECK_SHARE, Auto.MOST_BOUND_SECONDS)
        for bound in bottleneck.bounds_by_machine(run.problem, run.incumbent, timer):
            run.prove(bound)
    if wants_milp(run, Auto.NARROW_GAP):
        _by_milp(run)


def wants_milp(run: Run, widest_gap: float) -> bool:
    """Where no line has most of the jobs, the Lagrangian bound is the higher, and far sooner.

    But only the MILP can close the last ticks of a narrow gap.
    """
    most = max(map(len, run.incumbent), default=0)
    no_line_dominates = most < Auto.DOMINANT_SHARE * run.problem.instance.n_jobs
    wide = run.value - run.bound > widest_gap * run.value
    if no_line_dominates and wide and lagrangian.applies(run.problem):
        return False
    return relaxation.is_affordable(run)


def _by_lagrangian(run: Run) -> None:
    timer = run.share(Auto.LAGRANGIAN_SHARE, Auto.MOST_BOUND_SECONDS, Auto.BOUND_PATIENCE)
    mark = useful_depth = 0
    for depth, bound in lagrangian.bounds_by_depth(run.problem, timer):
        run.prove(bound)
        if _is_useful(run, mark, bound):
            mark, useful_depth = bound, depth
            timer.renew()
        if run.closed or depth > useful_depth + Auto.DEPTHS_IN_VAIN:
            return


def _by_milp(run: Run) -> None:
    timer = run.share(Auto.MILP_BOUND_SHARE, Auto.MOST_BOUND_SECONDS, Auto.BOUND_PATIENCE)
    mark = 0
    for bound in relaxation.rising_bounds(run, timer):
        run.prove(bound)
        if _is_useful(run, mark, bound):
            mark = bound
            timer.renew()


def _is_useful(run: Run, mark: int, bound: int) -> bool:
    return bound - mark > Auto.USEFUL_RISE * (run.value - mark)
