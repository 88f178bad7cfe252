"""The bounds of `exact` for a line of any plant, which is judged by its whole value.

They assume only what always holds: appending a job lowers no finish, and letting a machine idle is
a relaxation. So jobs are placed from the front alone. A node's state is each machine's end, the
value so far, and the last job's family with both signs, so that only equal families compare.

Where energy is priced by the hour, they leave out its surcharge, and a cut gives a whole line its
value.

The tree's jobs are the free ones. In its shop they come first, and the line's prefix after them.
"""

import numpy as np

from dfsp.core.problem import Problem
from dfsp.models.bounds.plant import least_setups
from dfsp.models.exact import tree as operations
from dfsp.models.exact.subsets import NEVER
from dfsp.models.exact.tree import VARIANTS, Tree, common_fields
from dfsp.models.timing.cut import WHOLE, Starts, begin_with, cut, lay_out, make_starts
from dfsp.runtime.compiling.kernels import implements, kernel, separate, subkernel
from dfsp.runtime.compiling.primitives import is_raised, lowest_bit
from dfsp.runtime.compiling.records import Flag, Integers, IntegerTable, allocate, as_fields, record
from dfsp.runtime.replay.open_time import first_moment, open_time
from dfsp.runtime.replay.shop import Shop, change_of, first_setup, late_cost, make_shop, making_cost
from dfsp.runtime.replay.timetable import Timetable, end_of, make_timetable, replay
from dfsp.runtime.tuning.proofs import Retiming

VARIANT = VARIANTS[-1]  # values need 64 bits
_OWN = 0  # the number of the tree's factory in its shop


@record
class PlantTree(Tree):
    shop: Shop
    timetable: Timetable  # of the node last timed exactly, unless the state is whole
    pinned: int  # the jobs of the prefix, which begin that timetable
    horizon: int
    pause_rate: int
    latest: Integers  # by the deadline, and by its due date under `on_time`

    least_setups: IntegerTable  # [job, machine]: before it
    longest_least_setup: Integers  # [machine]
    # These are by [machine, rank].
    by_tail: IntegerTable  # the jobs by their time on the machines after that one
    tails: IntegerTable
    by_work: IntegerTable  # the jobs by their time and least setup there
    work: IntegerTable
    by_due: Integers  # the jobs, with those that cannot be late last
    least_late_rate: int  # of the others

    starts: Starts
    fronts_bound: bool  # a line is worth at least what its first jobs are, at their best starts
    never: Flag

    subset_cost: int = 0
    pause: int = 0  # of the node last timed exactly
    finishes: Integers  # scratch, by position
    done: Integers  # the same, in open time


def appending_never_pays(problem: Problem) -> bool:
    """A later job may earn by standby at a negative price, or let a running machine pause."""
    energy = problem.energy
    return energy is None or not (any(energy.gains) or problem.instance.plant.begun)


def make_tree(problem: Problem, factory: int) -> PlantTree:
    instance, free = problem.instance, problem.instance.free_jobs
    shop = make_shop(problem, [factory], [*free, *instance.prefixes[factory]])
    times, least = instance.ticks_in(factory)[free], least_setups(instance)[free]
    (jobs, machines), pinned = times.shape, len(instance.prefixes[factory])
    late_rates = np.asarray(shop.late_rates)[:jobs]
    released = instance.plant.release is not None or instance.plant.begun is not None
    order = allocate(np.int32, pinned + jobs + 1)
    np.asarray(order)[:pinned] = jobs + np.arange(pinned)
    tails = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
    arrays = {
        "latest": np.minimum(shop.latest, problem.horizon)[:jobs],
        "least_setups": least,
        "longest_least_setup": least.max(axis=0),
        "by_tail": np.argsort(tails, axis=0).T,
        "tails": np.sort(tails, axis=0).T,
        "by_work": np.argsort(times + least, axis=0).T,
        "work": np.sort(times + least, axis=0).T,
        "by_due": np.lexsort((np.asarray(shop.due)[:jobs], late_rates == 0)),
    }
    return PlantTree(
        **common_fields(jobs, machines + 3, np.int64),
        **as_fields(arrays, np.int64),
        shop=shop,
        timetable=make_timetable(machines, order),
        pinned=pinned,
        horizon=problem.horizon,
        pause_rate=problem.pause_rate,
        # Behind a no-idle machine, later jobs delay earlier ones by more than the state tells.
        state_is_whole=not (problem.energy or any(instance.no_idle[0 if released else 1 :])),
        starts=make_starts(problem, shop, Retiming.NODES_IN_A_PROOF if problem.energy else 0),
        fronts_bound=appending_never_pays(problem),
        never=allocate(np.uint8, 1),
        least_late_rate=min(late_rates[late_rates > 0].tolist(), default=0),
        finishes=allocate(np.int64, jobs),
        done=allocate(np.int64, jobs + 1),
    )


@implements(operations.open_root)
def open_root(tree: PlantTree) -> None:
    _open(tree)


@subkernel
def _open(tree: PlantTree) -> None:
    shop, tree.subset_cost = tree.shop, 0
    for job in range(len(tree.latest)):
        tree.subset_cost += making_cost(shop, _OWN, job) * (tree.unplaced[0] >> job & 1)
    _replay_up_to(tree, 0, 0)
    last = shop.family[tree.timetable.order[tree.pinned - 1]] if tree.pinned else shop.families
    tree.state[0, shop.machines + 1] = last


@kernel
def value_of_prefix(tree: PlantTree) -> int:
    """Return what a line with no free job is worth, but for its makespan."""
    tree.unplaced[0] = 0
    _open(tree)
    return tree.state[0, tree.shop.machines]


@kernel
def priced_value_of_prefix(tree: PlantTree) -> int:
    """Return all that such a line is worth, where energy is priced by the hour."""
    tree.unplaced[0], tree.best = 0, NEVER
    _open(tree)
    return _at_best_starts(tree, 0) if tree.state[0, tree.shop.machines] < NEVER else NEVER


@separate
def _at_best_starts(tree: PlantTree, depth: int) -> int:
    """Return the value of the node last timed exactly, if it is below `best`, or else no less."""
    own, size = tree.starts, tree.pinned + depth
    settled = tree.subset_cost + tree.timetable.making[tree.pinned] + tree.pause_rate * tree.pause
    if size == 0:
        return tree.shop.prices.base[_OWN] + tree.shop.rates[_OWN] * tree.shop.least_span
    begin_with(own, tree.timetable, size)
    own.cost = min(own.cost, tree.best - settled)  # which narrows the cut
    cut(own, lay_out(own, 1, WHOLE), tree.never)
    return settled + own.cost


@implements(operations.bound_children)
def bound_children(tree: PlantTree, depth: int) -> None:
    unplaced, machines, rate = tree.unplaced[depth], tree.shop.machines, tree.shop.rates[_OWN]
    is_leaf = unplaced & (unplaced - 1) == 0
    while unplaced:
        job = lowest_bit(unplaced)
        unplaced &= unplaced - 1
        _append(tree, depth, job, is_leaf)
        value = tree.state[depth + 1, machines] + rate * tree.state[depth + 1, machines - 1]
        if is_leaf and tree.shop.prices.counts and value < tree.best:
            value = _at_best_starts(tree, depth + 1)
        tree.front_bounds[0, job] = min(value, NEVER)


@implements(operations.descend)
def descend(tree: PlantTree, depth: int, job: int, at_back: bool) -> int:
    _append(tree, depth, job, True)
    shop = tree.shop
    bound = tree.state[depth + 1, shop.machines] + _bound_rest(tree, depth + 1)
    if shop.prices.counts and tree.fronts_bound and bound < tree.best:
        rest, work = tree.unplaced[depth + 1], 0
        while rest:
            work += shop.times[shop.machines - 1, lowest_bit(rest)]
            rest &= rest - 1
        bound = max(bound, _at_best_starts(tree, depth + 1) + shop.rates[_OWN] * work)
    return bound


@subkernel
def _late_cost(tree: PlantTree, job: int, finish: int) -> int:
    return NEVER if finish > tree.latest[job] else late_cost(tree.shop, job, finish)


@subkernel
def _append(tree: PlantTree, depth: int, job: int, exactly: bool) -> None:
    """Set the child's state: exactly, or else as if the machines could idle from here on."""
    shop, state, machines = tree.shop, tree.state, tree.shop.machines
    state[depth + 1, machines + 1] = shop.family[job]
    state[depth + 1, machines + 2] = -shop.family[job]
    if exactly and not tree.state_is_whole:
        tree.timetable.order[tree.pinned + depth] = job
        _replay_up_to(tree, depth + 1, tree.pinned + depth)
        return
    change, end = change_of(shop, state[depth, machines + 1], shop.family[job]), shop.release[job]
    for machine in range(machines):
        setup = shop.setups[machine, change]
        if tree.pinned + depth == shop.kept[_OWN, machine]:
            setup = first_setup(shop, _OWN, machine, job, change)
        end = end_of(shop, _OWN, machine, job, state[depth, machine], setup, end)
        state[depth + 1, machine] = end
    state[depth + 1, machines] = min(state[depth, machines] + _late_cost(tree, job, end), NEVER)


@subkernel
def _replay_up_to(tree: PlantTree, depth: int, first: int) -> None:
    """Set a node's state. The search is depth first, so the line last replayed begins alike."""
    line, shop, size = tree.timetable, tree.shop, tree.pinned + depth
    tree.pause = pause = replay(shop, _OWN, line, 0, line, 0, first, size)
    for machine in range(shop.machines):
        tree.state[depth, machine] = max(line.ends[machine + 1, size], shop.free[_OWN, machine])
    late = line.overdue[size] > 0 or line.ends[shop.machines, size] > tree.horizon
    if late or line.early_pause:
        tree.state[depth, shop.machines] = NEVER
    else:
        tree.state[depth, shop.machines] = (
            tree.subset_cost
            + line.making[tree.pinned]
            + line.lateness[size]
            + tree.pause_rate * pause
        )


@subkernel
def _bound_rest(tree: PlantTree, depth: int) -> int:
    """Bound what the makespan and the unplaced jobs will add."""
    shop, unplaced, finishes = tree.shop, tree.unplaced[depth], tree.finishes
    # Each job alone, as if it came next.
    alone = above_least_rate = span = count = 0
    arrival, rest = NEVER, unplaced
    while rest:
        job = lowest_bit(rest)
        rest &= rest - 1
        end = shop.release[job]
        arrival = min(arrival, end)
        for machine in range(shop.machines):
            free, setup = tree.state[depth, machine], tree.least_setups[job, machine]
            end = end_of(shop, _OWN, machine, job, free, setup, end)
        if end > tree.latest[job]:
            return NEVER
        delay = max(end * shop.steps - shop.due[job], 0)
        alone += shop.late_rates[job] * delay
        above_least_rate += max(shop.late_rates[job] - tree.least_late_rate, 0) * delay
        span, finishes[count] = max(span, end), 0
        count += 1

    # The kth finish, by the k jobs with least work on any one machine, in its open time.
    for machine in range(shop.machines):
        hours, rota = shop.hours, shop.rota[_OWN, machine]
        free = open_time(hours, rota, tree.state[depth, machine])
        done = max(free, open_time(hours, rota, arrival) - tree.longest_least_setup[machine])
        least = 0
        while not unplaced >> tree.by_tail[machine, least] & 1:
            least += 1
        tail, k = tree.tails[machine, least], 0
        # Every rank writes its sum, and only an unplaced job's is kept: branches would be slower.
        for rank in range(len(tree.latest)):
            taken = unplaced >> tree.by_work[machine, rank] & 1
            tree.done[k] = done = done + tree.work[machine, rank] * taken
            k += taken
        arrival = first_moment(hours, rota, tree.done[0])
        for k in range(count):
            finishes[k] = max(finishes[k], first_moment(hours, rota, tree.done[k]) + tail)

    # No matching of those finishes to the due dates is less late than the sorted one.
    matched = k = 0
    can_finish = False
    for rank in range(len(tree.latest)):
        job = tree.by_due[rank]
        if unplaced >> job & 1:
            can_finish |= finishes[count - 1] <= tree.latest[job]
            delay = max(finishes[k] * shop.steps - shop.due[job], 0)
            matched += delay if shop.late_rates[job] else 0
            k += 1
    if not can_finish:
        return NEVER
    lateness = max(alone, tree.least_late_rate * matched + above_least_rate)
    return shop.rates[_OWN] * max(span, finishes[count - 1]) + lateness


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
            added = making_cost(tree.shop, _OWN, job) + _late_cost(tree, job, spans[subset])
            least = min(least, bounds[subset ^ 1 << job] + added)
        bounds[subset] = max(bounds[subset], least)
