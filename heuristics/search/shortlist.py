"""The best children of a beam's level so far, in a heap with the worst on top."""

import numpy as np

from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import Integers, Record, allocate, record

NAME_BITS = 32


@record
class Shortlist(Record):
    width: int
    heap: Integers  # a guide in the high bits, and a name for the child in the low ones
    kept: int = 0


def make_shortlist(width: int) -> Shortlist:
    return Shortlist(width=width, heap=allocate(np.int64, width + 1))


@subkernel
def worst_guide(own: Shortlist) -> int:
    """Only a child with a lower guide is wanted."""
    return own.heap[0] >> NAME_BITS if own.kept == own.width else 2**31 - 1


@subkernel
def name_at(own: Shortlist, place: int) -> int:
    return own.heap[place] & (1 << NAME_BITS) - 1


@subkernel
def keep(own: Shortlist, guide: int, name: int) -> None:
    heap, at, child = own.heap, 0, guide << NAME_BITS | name
    if own.kept < own.width:
        at = own.kept
        own.kept += 1
        while at and heap[at - 1 >> 1] < child:
            heap[at] = heap[at - 1 >> 1]
            at = at - 1 >> 1
    elif child > heap[0]:
        return
    else:
        while 2 * at + 1 < own.width:
            below = 2 * at + 1
            below += heap[below + 1] > heap[below]  # the heap has a last item of 0
            if heap[below] < child:
                break
            heap[at], at = heap[below], below
    heap[at] = child
