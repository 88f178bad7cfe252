"""The tree that is searched for a set's best sequence, and the operations of a line on it.

Jobs are placed from both ends of the sequence. A set of jobs has bit j for job j.
"""

from typing import Annotated, Any

import numpy as np

from dfsp.runtime.compiling.kernels import operation
from dfsp.runtime.compiling.primitives import BLOCK, Vector
from dfsp.runtime.compiling.records import (
    Array,
    Integers,
    IntegerTable,
    Record,
    Variant,
    Zeros,
    allocate,
    record,
)
from dfsp.runtime.tuning.proofs import Proof

Row = Annotated[memoryview, Array(1, "span")]
Table = Annotated[memoryview, Array(2, "span")]  # 32 bits wide, or 64 where those could overflow

MOST_JOBS = 30  # a set of jobs is kept in 32 bits
VARIANTS: list[Variant] = [{"span": span, "block": BLOCK} for span in ("int32", "int64")]


@record
class Tree(Record):
    """The path from the root to the node being searched. Arrays begin with the depth."""

    zero: Annotated[Vector, Zeros("span", "block")]
    unplaced: Integers
    in_front: Integers  # the set of the jobs placed at the front
    # What a node's completions depend on beside those two sets. Lower is better in every column.
    state: Table
    state_width: int
    best: int = 0  # only lines that are worth less are wanted
    state_is_whole: bool = True  # if not, no node can be dropped for another

    branches_at_back: Integers
    children_left: Integers
    child_job: IntegerTable  # the best child is last
    child_bound: IntegerTable
    front_bounds: Table  # [0, job]: of the node last expanded, with that job next at the front
    back_bounds: Table

    # A hash table of the nodes seen.
    seen_sets: Integers
    seen_subset: Integers
    seen_state: Table

    sequence: Integers  # under construction
    best_sequence: Integers


def variant(ticks: Any) -> Variant:
    return VARIANTS[int(ticks.sum() >= 2**30)]


def common_fields(jobs: int, state_width: int, dtype: Any) -> dict[str, Any]:
    width = max(-(-state_width // BLOCK), 1) * BLOCK
    slots = 1 << min(jobs + 2, (Proof.MEMO_BYTES // (16 + 8 * width)).bit_length() - 1)
    by_depth = ("unplaced", "in_front", "branches_at_back", "children_left")
    return {
        "zero": np.zeros(BLOCK, dtype),
        **{name: allocate(np.int64, jobs + 1) for name in by_depth},
        "state": allocate(dtype, jobs + 1, width),
        "state_width": width,
        "child_job": allocate(np.int64, jobs + 1, jobs),
        "child_bound": allocate(np.int64, jobs + 1, jobs),
        "front_bounds": allocate(dtype, 1, jobs + BLOCK),
        "back_bounds": allocate(dtype, 1, jobs + BLOCK),
        "seen_sets": allocate(np.int64, slots),
        "seen_subset": allocate(np.int64, slots),
        "seen_state": allocate(dtype, slots, width),
        "sequence": allocate(np.int64, jobs),
        "best_sequence": allocate(np.int64, jobs),
    }


@operation
def open_root(tree: Tree) -> None:
    """Set the state at depth 0, where no job is placed."""


@operation
def bound_children(tree: Tree, depth: int) -> None:
    """Set `front_bounds` and `back_bounds` of each unplaced job. For the last, they are exact.

    A kind that leaves `back_bounds` at 0 is never branched at the back.
    """


@operation
def descend(tree: Tree, depth: int, job: int, at_back: bool) -> int:
    """Set the state of a child at `depth + 1`, which has jobs unplaced, and return its bound."""
    raise NotImplementedError
