"""The lightest of the most valuable closures of a graph: a minimum cut.

A set is *closed* if it has all the nodes that its nodes imply. This is the pseudoflow algorithm of
Hochbaum (2008), with the lowest label first. The nodes form trees, each with its net worth at the
root. A tree of positive worth hangs itself on a node that it implies, and pushes its worth there.
"""

from typing import Annotated

import numpy as np

from dfsp.runtime.compiling.kernels import separate, subkernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import (
    Array,
    Flag,
    Integers,
    Record,
    allocate,
    allocate_each,
    record,
)

Nodes = Annotated[memoryview, Array(1, "int32")]

NONE = -1
ARCS = 4  # the most nodes that one implies


@record
class Graph(Record):
    size: int = 0
    worth: Integers  # as given; then what is left of it at each root
    implied: Annotated[memoryview, Array(2, "int32")]  # [node, arc], or `NONE`
    chosen: Flag

    parent: Nodes
    flow: Integers  # on the arc between a node and its parent, which goes along the implication
    implies_parent: Flag  # or else the parent implies the node
    first_child: Nodes
    next_sibling: Nodes  # of a root, the next one in its bucket
    previous_sibling: Nodes
    cursor: Nodes  # the child to visit next
    label: Nodes
    with_label: Nodes  # how many nodes have each
    first_root: Nodes  # for each label, the bucket of roots with positive worth
    lowest: int = 0  # no bucket below has any


def make_graph(nodes: int) -> Graph:
    lists = ("parent", "first_child", "next_sibling", "previous_sibling", "cursor", "label")
    return Graph(
        **allocate_each(("worth", "flow"), np.int64, nodes + 1),
        **allocate_each(("chosen", "implies_parent"), np.uint8, nodes + 1),
        **allocate_each((*lists, "with_label", "first_root"), np.int32, nodes + 3),
        implied=allocate(np.int32, nodes + 1, ARCS),
    )


@separate
def choose_closure(graph: Graph, stop: Flag) -> bool:
    """Set `chosen`, and return whether there was time to."""
    for node in range(graph.size + 3):
        graph.with_label[node], graph.first_root[node] = 0, NONE
    graph.lowest = 1
    for node in range(graph.size):
        graph.parent[node] = graph.first_child[node] = NONE
        graph.label[node] = 1 if graph.worth[node] > 0 else 0
        graph.with_label[graph.label[node]] += 1
        if graph.worth[node] > 0:
            _enqueue(graph, node)
    # With no node a label lower, no worth can reach a node that lacks any.
    while graph.lowest <= graph.size + 1 and graph.with_label[graph.lowest - 1]:
        root = graph.first_root[graph.lowest]
        if root == NONE:
            graph.lowest += 1
            continue
        if is_raised(stop):
            return False
        graph.first_root[graph.lowest] = graph.next_sibling[root]
        _search_tree(graph, root)
    _mark_reached(graph)
    return True


@subkernel
def _enqueue(graph: Graph, root: int) -> None:
    label = graph.label[root]
    if label == 0:
        _relabel(graph, root)
        label = 1
    graph.next_sibling[root], graph.first_root[label] = graph.first_root[label], root
    graph.lowest = min(graph.lowest, label)


@subkernel
def _relabel(graph: Graph, node: int) -> None:
    graph.with_label[graph.label[node]] -= 1
    graph.label[node] += 1
    graph.with_label[graph.label[node]] += 1


@subkernel
def _search_tree(graph: Graph, root: int) -> None:
    """Look among the nodes with the root's label for an arc to one lower, or else raise them."""
    node, label = root, graph.label[root]
    entering = True
    while node != NONE:
        if entering:
            for arc in range(ARCS):
                other = graph.implied[node, arc]
                if other != NONE and graph.label[other] == label - 1:
                    _hang(graph, node, other)
                    _push(graph, root)
                    return
            graph.cursor[node] = graph.first_child[node]
        child = graph.cursor[node]
        while child != NONE and graph.label[child] != label:
            child = graph.next_sibling[child]
        entering = child != NONE
        if entering:
            graph.cursor[node], node = graph.next_sibling[child], child
        else:
            _relabel(graph, node)
            node = graph.parent[node]
    _enqueue(graph, root)


@subkernel
def _attach(graph: Graph, node: int, parent: int) -> None:
    sibling = graph.first_child[parent]
    graph.parent[node], graph.first_child[parent] = parent, node
    graph.next_sibling[node], graph.previous_sibling[node] = sibling, NONE
    if sibling != NONE:
        graph.previous_sibling[sibling] = node


@subkernel
def _detach(graph: Graph, node: int) -> None:
    before, after = graph.previous_sibling[node], graph.next_sibling[node]
    if before == NONE:
        graph.first_child[graph.parent[node]] = after
    else:
        graph.next_sibling[before] = after
    if after != NONE:
        graph.previous_sibling[after] = before
    graph.parent[node] = NONE


@subkernel
def _hang(graph: Graph, node: int, implied: int) -> None:
    """Make a node the root of its tree, and the child of one that it implies."""
    parent, flow, upwards = implied, 0, 1
    while node != NONE:
        above, old_flow, old_upwards = (
            graph.parent[node],
            graph.flow[node],
            graph.implies_parent[node],
        )
        if above != NONE:
            _detach(graph, node)
        _attach(graph, node, parent)
        graph.flow[node], graph.implies_parent[node] = flow, upwards
        parent, node, flow, upwards = node, above, old_flow, 1 - old_upwards


@subkernel
def _push(graph: Graph, node: int) -> None:
    """Pass worth up to the root. Against an implication, only its flow can be taken back."""
    while graph.parent[node] != NONE:
        parent, passed = graph.parent[node], graph.worth[node]
        if graph.implies_parent[node]:
            graph.flow[node] += passed
        else:
            passed = min(passed, graph.flow[node])
            graph.flow[node] -= passed
        graph.worth[node] -= passed
        if graph.worth[node] > 0:
            _detach(graph, node)
            _enqueue(graph, node)
        if passed == 0:
            return
        before, node = graph.worth[parent], parent
        graph.worth[node] += passed
        if graph.parent[node] == NONE and before <= 0 < graph.worth[node]:
            _enqueue(graph, node)


@subkernel
def _mark_reached(graph: Graph) -> None:
    """What worth that is left can still reach is in every best closure, and is one itself."""
    count = 0
    for node in range(graph.size):
        graph.chosen[node] = 0
    for node in range(graph.size):
        if graph.worth[node] > 0:
            count = _reach(graph, node, count)
    while count:
        count -= 1
        node = graph.cursor[count]
        for arc in range(ARCS):
            count = _reach(graph, graph.implied[node, arc], count)
        if graph.parent[node] != NONE and graph.flow[node] > 0:
            count = _reach(graph, graph.parent[node], count)
        child = graph.first_child[node]
        while child != NONE:
            if graph.flow[child] > 0:
                count = _reach(graph, child, count)
            child = graph.next_sibling[child]


@subkernel
def _reach(graph: Graph, node: int, count: int) -> int:
    """Put a node on the stack in `cursor`, if it is new, and return the stack's height."""
    if node == NONE or graph.chosen[node]:
        return count
    graph.chosen[node], graph.cursor[count] = 1, node
    return count + 1
