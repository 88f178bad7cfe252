"""The bounds of `exact` for a line of any plant, whose price is its whole value.

They assume only what always holds: appending a job lowers no finish, and letting a machine idle is
a relaxation. So jobs are placed from the front alone. A node's state is each machine's end, the
value so far, and the last job's family with both signs, so that only equal families compare.
"""

import numpy as np

from dfsp.core.problem import Problem
from dfsp.models.bounds.plant import least_setups
from dfsp.models.exact import tree as operations
from dfsp.models.exact.subsets import NEVER
from dfsp.models.exact.tree import VARIANTS, Tree, common_fields
from dfsp.runtime.compiling.kernels import implements, kernel, subkernel
from dfsp.runtime.compiling.primitives import is_raised, lowest_bit
from dfsp.runtime.compiling.records import Flag, Integers, IntegerTable, allocate, as_fields, record

VARIANT = VARIANTS[-1]  # values need 64 bits


@record
class PlantTree(Tree):
    machines: int
    times: IntegerTable  # [job, machine]
    no_idle: Integers
    release: Integers
    family: Integers
    families: int
    setups: IntegerTable  # [previous family * families + next family, machine]
    rate: int
    job_costs: Integers
    late_rates: Integers
    due: Integers
    steps: int
    latest: Integers  # by the deadline, and by its due date under `on_time`

    least_setups: IntegerTable  # [job, machine]: before it
    longest_least_setup: Integers  # [machine]
    tails: IntegerTable  # [job, machine]: its time on the machines after that one
    by_work: IntegerTable  # [machine, rank]: the jobs by their time and least setup there
    by_due: Integers  # the jobs, with those that cannot be late last
    least_late_rate: int  # of the others

    subset_cost: int = 0
    finishes: Integers  # scratch, by position


def make_tree(problem: Problem, factory: int) -> PlantTree:
    instance, (_, rates, job_costs, lateness) = problem.instance, problem.terms
    plant, times = instance.plant, instance.ticks_in(factory)
    jobs, machines = times.shape
    zeros = np.zeros(jobs, dtype=np.int64)
    setups = np.zeros((machines, 1, 1), np.int64) if plant.setups is None else plant.setups
    late_rates, due, steps = lateness or (zeros, zeros, 1)
    least = least_setups(instance)
    latest = problem.horizon + zeros if problem.latest is None else problem.latest
    arrays = {
        "times": times,
        "no_idle": instance.no_idle,
        "release": zeros if plant.release is None else plant.release,
        "family": zeros if plant.family is None else plant.family,
        "setups": setups.reshape(machines, -1).T,
        "job_costs": zeros if job_costs is None else job_costs[:, factory],
        "late_rates": late_rates,
        "due": due,
        "latest": np.minimum(latest, problem.horizon),
        "least_setups": least,
        "longest_least_setup": least.max(axis=0),
        "tails": times.sum(axis=1, keepdims=True) - times.cumsum(axis=1),
        "by_work": np.argsort(times + least, axis=0).T,
        "by_due": np.lexsort((due, late_rates == 0)),
    }
    return PlantTree(
        **common_fields(jobs, machines + 3, np.int64),
        **as_fields(arrays, np.int64),
        # Behind a no-idle machine, later jobs delay earlier ones by more than the state tells.
        state_is_whole=not any(instance.no_idle[0 if plant.release is not None else 1 :]),
        machines=machines,
        families=len(setups[0]),
        rate=rates[factory],
        steps=steps,
        least_late_rate=min(late_rates[late_rates > 0].tolist(), default=0),
        finishes=allocate(np.int64, jobs),
    )


@implements(operations.open_root)
def open_root(tree: PlantTree) -> None:
    tree.subset_cost = 0
    for job in range(len(tree.times)):
        tree.subset_cost += tree.job_costs[job] * (tree.unplaced[0] >> job & 1)
    tree.state[0, tree.machines] = tree.subset_cost


@implements(operations.bound_children)
def bound_children(tree: PlantTree, depth: int) -> None:
    unplaced, last = tree.unplaced[depth], tree.machines - 1
    is_leaf = unplaced & (unplaced - 1) == 0
    while unplaced:
        job = lowest_bit(unplaced)
        unplaced &= unplaced - 1
        _append(tree, depth, job, is_leaf)
        value = tree.state[depth + 1, tree.machines] + tree.rate * tree.state[depth + 1, last]
        tree.front_bounds[0, job] = min(value, NEVER)


@implements(operations.descend)
def descend(tree: PlantTree, depth: int, job: int, at_back: bool) -> int:
    _append(tree, depth, job, True)
    return tree.state[depth + 1, tree.machines] + _bound_rest(tree, depth + 1)


@subkernel
def _late_cost(tree: PlantTree, job: int, finish: int) -> int:
    if finish > tree.latest[job]:
        return NEVER
    return tree.late_rates[job] * max(finish * tree.steps - tree.due[job], 0)


@subkernel
def _append(tree: PlantTree, depth: int, job: int, exactly: bool) -> None:
    """Set the child's state: exactly, or else as if the machines could idle from here on."""
    state, machines, end = tree.state, tree.machines, tree.release[job]
    change = state[depth, machines + 1] * tree.families + tree.family[job]
    for machine in range(machines):
        ready = state[depth, machine] + (tree.setups[change, machine] if depth else 0)
        state[depth + 1, machine] = end = max(end, ready) + tree.times[job, machine]
    state[depth + 1, machines] = min(state[depth, machines] + _late_cost(tree, job, end), NEVER)
    state[depth + 1, machines + 1] = tree.family[job]
    state[depth + 1, machines + 2] = -tree.family[job]
    if exactly and not tree.state_is_whole:
        tree.sequence[depth] = job
        _time_afresh(tree, depth + 1)


@subkernel
def _time_afresh(tree: PlantTree, size: int) -> None:
    """Work out the timetable of the first jobs, a machine at a time."""
    sequence, ends = tree.sequence, tree.finishes
    for k in range(size):
        ends[k] = tree.release[sequence[k]]
    for machine in range(tree.machines):
        end = 0
        for k in range(size):
            end = max(end + _setup_before(tree, k, machine), ends[k])
            ends[k] = end = end + tree.times[sequence[k], machine]
        tree.state[size, machine] = end
        for k in range(size - 1 if tree.no_idle[machine] else 0, 0, -1):
            ends[k - 1] = (
                ends[k] - tree.times[sequence[k], machine] - _setup_before(tree, k, machine)
            )
    value = tree.subset_cost
    for k in range(size):
        value = min(value + _late_cost(tree, sequence[k], ends[k]), NEVER)
    tree.state[size, tree.machines] = value


@subkernel
def _setup_before(tree: PlantTree, position: int, machine: int) -> int:
    if not position:
        return 0
    previous, job = tree.sequence[position - 1], tree.sequence[position]
    return tree.setups[tree.family[previous] * tree.families + tree.family[job], machine]


@subkernel
def _bound_rest(tree: PlantTree, depth: int) -> int:
    """Bound what the makespan and the unplaced jobs will add."""
    unplaced, finishes = tree.unplaced[depth], tree.finishes
    # Each job alone, as if it came next.
    alone = above_least_rate = span = count = 0
    arrival, rest = NEVER, unplaced
    while rest:
        job = lowest_bit(rest)
        rest &= rest - 1
        end = tree.release[job]
        arrival = min(arrival, end)
        for machine in range(tree.machines):
            ready = tree.state[depth, machine] + tree.least_setups[job, machine]
            end = max(end, ready) + tree.times[job, machine]
        if end > tree.latest[job]:
            return NEVER
        delay = max(end * tree.steps - tree.due[job], 0)
        alone += tree.late_rates[job] * delay
        above_least_rate += max(tree.late_rates[job] - tree.least_late_rate, 0) * delay
        span, finishes[count] = max(span, end), 0
        count += 1

    # The kth finish, by the k jobs with least work on any one machine.
    for machine in range(tree.machines):
        start = max(tree.state[depth, machine], arrival - tree.longest_least_setup[machine])
        tail, rest = NEVER, unplaced
        while rest:
            tail = min(tail, tree.tails[lowest_bit(rest), machine])
            rest &= rest - 1
        end, k = start, 0
        for rank in range(len(tree.times)):
            job = tree.by_work[machine, rank]
            if unplaced >> job & 1:
                end += tree.times[job, machine] + tree.least_setups[job, machine]
                arrival = end if k == 0 else arrival
                finishes[k] = max(finishes[k], end + tail)
                k += 1

    # No matching of those finishes to the due dates is less late than the sorted one.
    matched = k = 0
    can_finish = False
    for rank in range(len(tree.times)):
        job = tree.by_due[rank]
        if unplaced >> job & 1:
            can_finish |= finishes[count - 1] <= tree.latest[job]
            matched += max(finishes[k] * tree.steps - tree.due[job], 0) * min(
                tree.late_rates[job], 1
            )
            k += 1
    if not can_finish:
        return NEVER
    lateness = max(alone, tree.least_late_rate * matched + above_least_rate)
    return tree.rate * max(span, finishes[count - 1]) + lateness


@kernel
def raise_by_last_job(tree: PlantTree, spans: Integers, bounds: Integers, stop: Flag) -> None:
    """A subset is worth at least as much as it is without its last job, plus what that job adds."""
    for subset in range(1, len(bounds)):
        if is_raised(stop):
            return
        least, rest = NEVER, subset
        while rest:
            job = lowest_bit(rest)
            rest &= rest - 1
            added = tree.job_costs[job] + _late_cost(tree, job, spans[subset])
            least = min(least, bounds[subset ^ 1 << job] + added)
        bounds[subset] = max(bounds[subset], least)
