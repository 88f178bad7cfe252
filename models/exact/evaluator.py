"""Evaluating many sets of jobs at once, on all of a run's threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dfsp.core.arrays import BoolArray
from dfsp.core.numbers import IntArray
from dfsp.models.exact.branch_and_bound import best_sequence, evaluate_all, forget
from dfsp.models.exact.tree import Tree
from dfsp.runtime.compiling.records import Flag


class Evaluator:
    def __init__(self, make_tree: Callable[[], Tree], threads: int) -> None:
        self._make_tree, self._threads = make_tree, threads
        self._tree = make_tree()

    def evaluate(
        self, subsets: IntArray, cutoffs: IntArray, enough: IntArray, stop: Flag
    ) -> tuple[IntArray, BoolArray]:
        """Return the value of each subset's best sequence, and which were done before the stop.

        A value above the cutoff is given as one above it. A sequence worth no more than `enough`
        ends the search, so that must be a lower bound if the best one is wanted.
        """
        shares = max(min(self._threads, len(subsets)), 1)
        values, done = enough.copy(), np.zeros(len(subsets), np.bool_)

        def evaluate_share(first: int) -> None:
            # The other threads' trees are not kept, as each kind of factory has an evaluator.
            share, tree = slice(first, None, shares), self._make_tree() if first else self._tree
            own, limits, found = (array[share].copy() for array in (subsets, cutoffs, enough))
            forget(tree)
            done[share][: evaluate_all(tree, own.data, limits.data, found.data, stop)] = True
            values[share] = found

        with ThreadPoolExecutor(shares) as pool:
            others = pool.map(evaluate_share, range(1, shares))
            evaluate_share(0)
            list(others)
        return values, done

    def sequence(self, subset: int, value: int, stop: Flag) -> list[int]:
        """Return a sequence for the subset that is worth no more than `value`; if stopped, none."""
        return best_sequence(self._tree, subset, value, stop)
