"""One line's best starts as a minimum cut (Möhring, Schulz, Stork and Uetz, 2003).

An operation's *start* here is in its machine's open time; if it takes no time, on the wall clock,
since it may then lie in a closed period. It may take the values `base + step * stride`, and a node
says that its step is at least so high. Operation `machine * size + k` is that of position k.
"""

import numpy as np

from dfsp.core.begun import NO_STANDBY
from dfsp.core.problem import Problem
from dfsp.models.timing.closure import NONE, Graph, choose_closure, make_graph
from dfsp.runtime.compiling.kernels import separate, subkernel
from dfsp.runtime.compiling.records import Flag, Integers, Record, allocate, allocate_each, record
from dfsp.runtime.replay.open_time import first_moment, open_time
from dfsp.runtime.replay.prices import paid_until
from dfsp.runtime.replay.shop import Shop, late_cost
from dfsp.runtime.replay.timetable import Timetable

# Whom an operation holds up: the next on its machine, the next of its job, and on a no-idle
# machine the one before, which may not leave a gap.
_NEXT, _ONWARD, _BEFORE = range(3)
_FAR = 2**62
WHOLE = 2**60  # a band that leaves nothing out


@record
class Starts(Record):
    shop: Shop
    factory: int = 0
    horizon: int
    graph: Graph
    size: int = 0
    stride: int = 1
    least_cost: int = 0  # of the earliest timetable, but for its surcharge
    cost: int = 0  # of the one in `start`, with its surcharge
    fed: Integers  # [machine]: if it is no-idle, it may stand only before this position
    # For each operation.
    job: Integers
    time: Integers
    setup: Integers
    earliest: Integers
    start: Integers  # in the best timetable so far
    base: Integers
    steps: Integers  # the most that it may take
    first_node: Integers


def most_nodes_needed(problem: Problem) -> int:
    return problem.instance.ticks.size * (problem.horizon + 1)


def make_starts(problem: Problem, shop: Shop, most_nodes: int) -> Starts:
    operations = problem.instance.ticks.size
    names = ("job", "time", "setup", "earliest", "start", "base", "steps", "first_node")
    return Starts(
        **allocate_each(names, np.int64, operations + 1),
        shop=shop,
        fed=allocate(np.int64, problem.instance.n_machines),
        horizon=problem.horizon,
        # A coarse grid may have a node more for each operation, and a band two.
        graph=make_graph(min(most_nodes_needed(problem), most_nodes) + 3 * operations),
    )


@subkernel
def _rota(own: Starts, operation: int) -> int:
    return own.shop.rota[own.factory, operation // own.size]


@subkernel
def _is_kept(own: Starts, operation: int) -> bool:
    return operation % own.size < own.shop.kept[own.factory, operation // own.size]


@subkernel
def _in_open_time(own: Starts, operation: int, start: int) -> int:
    return start if own.time[operation] else open_time(own.shop.hours, _rota(own, operation), start)


@subkernel
def _end(own: Starts, operation: int, start: int) -> int:
    if _is_kept(own, operation):
        return own.shop.kept_ends[operation // own.size, own.job[operation]]
    if own.time[operation] == 0:
        return start
    return first_moment(own.shop.hours, _rota(own, operation), start + own.time[operation])


@subkernel
def _held_up(own: Starts, operation: int, way: int) -> int:
    """Return the operation that this one holds up in that way, or `NONE`."""
    machine, position = operation // own.size, operation % own.size
    if way == _NEXT:
        return operation + 1 if position + 1 < own.size else NONE
    if way == _ONWARD:
        return operation + own.size if machine + 1 < own.shop.machines else NONE
    tied = own.shop.no_idle[machine] and position > own.fed[machine]
    return operation - 1 if tied else NONE


@subkernel
def _soonest(own: Starts, operation: int, start: int, way: int, other: int) -> int:
    """Return the least start of the other operation, given that of this one."""
    hours, rota = own.shop.hours, _rota(own, other)
    if way == _ONWARD:
        end = _end(own, operation, start)
        return open_time(hours, rota, end) if own.time[other] else end
    begins = _in_open_time(own, operation, start)
    if way == _NEXT:
        begins += own.time[operation] + own.setup[other]
    else:
        begins -= own.setup[operation] + own.time[other]
    if own.time[other]:
        return begins
    moment = first_moment(hours, rota, max(begins, 0))
    return max(moment, _end(own, operation, start)) if way == _NEXT else moment


@subkernel
def _cost_of_time(own: Starts, operation: int, start: int) -> int:
    """Return what an operation's end adds in lateness and in its line's makespan."""
    shop = own.shop
    if operation // own.size + 1 < shop.machines:
        return 0
    end = _end(own, operation, start)
    cost = late_cost(shop, own.job[operation], end)
    if operation + 1 == own.size * shop.machines:
        cost += shop.rates[own.factory] * max(end, shop.least_span)
    return cost


@subkernel
def _cost(own: Starts, operation: int, start: int) -> int:
    """A gap's standby is the running total at its end, less that at its beginning."""
    prices, machine, position = own.shop.prices, operation // own.size, operation % own.size
    curve, begins = prices.curve[own.factory, machine], _in_open_time(own, operation, start)
    before, after = (
        paid_until(prices, curve, begins),
        paid_until(prices, curve, begins + own.time[operation]),
    )
    cost = prices.power[machine] * (after - before) + _cost_of_time(own, operation, start)
    kept, gaps = own.shop.kept[own.factory, machine], before
    if position <= kept:
        since = own.shop.standby_from[own.factory * own.shop.machines + machine, position]
        if since == NO_STANDBY:
            gaps = 0
        else:
            since = open_time(own.shop.hours, _rota(own, operation), since)
            gaps -= paid_until(prices, curve, since)
    if kept <= position < own.size - 1:
        gaps -= after
    return cost + prices.standby[machine] * gaps


@subkernel
def _add_up(own: Starts) -> None:
    prices = own.shop.prices
    own.cost = prices.base[own.factory]
    for operation in range(own.size * own.shop.machines):
        own.cost += _cost(own, operation, own.start[operation])
        if operation < own.size:
            own.cost -= prices.prepaid[own.factory, own.job[operation]]


@separate
def begin_with(own: Starts, line: Timetable, size: int) -> None:
    """Take a line's earliest timetable, from row 0, as the best so far."""
    shop, own.size, own.least_cost = own.shop, size, 0
    for operation in range(size * shop.machines):
        machine, k = operation // size, operation % size
        own.job[operation] = job = line.order[k]
        own.time[operation] = time = shop.times[own.factory * shop.factory_stride + machine, job]
        own.setup[operation], start = (
            shop.setups[machine, line.change[k]],
            line.ends[machine + 1, k + 1],
        )
        if _is_kept(own, operation):
            start = shop.kept_starts[machine, job]
            start = open_time(shop.hours, _rota(own, operation), start) if time else start
        elif time:
            start = open_time(shop.hours, _rota(own, operation), start) - time
        own.earliest[operation] = own.start[operation] = start
        own.least_cost += _cost_of_time(own, operation, start)
    for machine in range(shop.machines):
        fed = shop.kept[own.factory, machine]
        if shop.running[own.factory, machine]:
            rota = shop.rota[own.factory, machine]
            no_wait = open_time(shop.hours, rota, shop.free[own.factory, machine])
            while fed < size and line.wait[machine, fed + 1] == no_wait:
                fed += 1
        own.fed[machine] = fed
    _add_up(own)


@subkernel
def _is_open_to(own: Starts, operation: int, start: int) -> bool:
    """Whether a start keeps the rules, could pay, and leaves others a step of their own."""
    shop, machine, earliest = own.shop, operation // own.size, own.earliest[operation]
    is_fed = operation % own.size < own.fed[machine]
    if is_fed and _in_open_time(own, operation, start) > _in_open_time(own, operation, earliest):
        return False  # a running machine works off all that it can
    end = _end(own, operation, start)
    if machine + 1 == shop.machines:
        if end > min(own.horizon, shop.latest[own.job[operation]]):
            return False
        spare, gain = own.cost - own.least_cost, shop.prices.gain[own.factory]
        if operation + 1 == own.size * shop.machines and shop.rates[own.factory] >= gain:
            spare -= shop.prices.base[own.factory] - gain * end
        if _cost_of_time(own, operation, start) - _cost_of_time(own, operation, earliest) > spare:
            return False
    for way in range(3):
        other = _held_up(own, operation, way)
        if other != NONE:
            last = own.base[other] + own.steps[other] * own.stride
            if _soonest(own, operation, start, way, other) > last:
                return False
    return True


@separate
def lay_out(own: Starts, stride: int, band: int) -> int:
    """Let each start move by up to `band` strides either way. Return how many nodes that takes."""
    operations, own.stride = own.size * own.shop.machines, stride
    for operation in range(operations):
        start = own.start[operation]
        back = min((start - own.earliest[operation]) // stride, band)
        ahead = min(max(own.horizon - start, 0) // stride, band)
        own.base[operation] = start - back * stride
        own.steps[operation] = 0 if _is_kept(own, operation) else back + ahead
    # A sweep forwards and one back settle all but what no-idle machines pass the other way.
    while _raise_bases(own):
        pass
    while _lower_steps(own):
        pass
    nodes = 0
    for operation in range(operations):
        own.first_node[operation] = nodes
        nodes = min(nodes + own.steps[operation], _FAR)
    return nodes


@subkernel
def _steps_to(own: Starts, operation: int, start: int) -> int:
    return (start - own.base[operation] + own.stride - 1) // own.stride


@subkernel
def _raise_bases(own: Starts) -> bool:
    changed, size = False, own.size
    for turn in range(2 * size * own.shop.machines):
        machine, k = turn // (2 * size), turn % (2 * size)
        operation = machine * size + (k if k < size else 2 * size - 1 - k)
        for way in range(3):
            other = _held_up(own, operation, way)
            if other != NONE and not _is_kept(own, operation):
                steps = _steps_to(
                    own, other, _soonest(own, operation, own.base[operation], way, other)
                )
                if steps > 0:
                    own.base[other] += steps * own.stride
                    own.steps[other] -= steps
                    changed = True
    return changed


@subkernel
def _lower_steps(own: Starts) -> bool:
    changed, size = False, own.size
    for turn in range(2 * size * own.shop.machines - 1, -1, -1):
        machine, k = turn // (2 * size), turn % (2 * size)
        operation = machine * size + (k - size if k >= size else size - 1 - k)
        low, high = (own.start[operation] - own.base[operation]) // own.stride, own.steps[operation]
        middle = high
        while low < high:
            if _is_open_to(own, operation, own.base[operation] + middle * own.stride):
                low = middle
            else:
                high, changed = middle - 1, True
            middle = (low + high + 1) // 2
        own.steps[operation] = low
    return changed


@separate
def cut(own: Starts, nodes: int, stop: Flag) -> bool:
    """Take the best of the timetables laid out, and of those the earliest, unless it is stopped."""
    graph, operations = own.graph, own.size * own.shop.machines
    if nodes >= len(graph.worth):
        return False
    graph.size = nodes
    for operation in range(operations):
        node, start = own.first_node[operation], own.base[operation]
        cost = _cost(own, operation, start)
        for step in range(own.steps[operation]):
            start, last_cost = start + own.stride, cost
            cost = _cost(own, operation, start)
            graph.worth[node + step] = last_cost - cost
            graph.implied[node + step, 3] = node + step - 1 if step else NONE
            for way in range(3):
                other, steps = _held_up(own, operation, way), 0
                if other != NONE:
                    steps = _steps_to(own, other, _soonest(own, operation, start, way, other))
                graph.implied[node + step, way] = (
                    own.first_node[other] + steps - 1 if steps > 0 else NONE
                )
    if not choose_closure(graph, stop):
        return False
    for operation in range(operations):
        node, steps = own.first_node[operation], 0
        while steps < own.steps[operation] and graph.chosen[node + steps]:
            steps += 1
        own.start[operation] = own.base[operation] + steps * own.stride
    _add_up(own)
    return True
