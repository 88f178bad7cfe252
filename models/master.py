"""The master problem of a column generation: a small linear program, solved by HiGHS.

Only its duals are used, as multipliers. Each caller rounds them, and works out in whole numbers
what they prove, so no bound rests on the solver's tolerances.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Master:
    """It minimises over columns that cannot be negative, and keeps its basis between solves."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        import highspy

        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", 4)  # primal: new columns keep it feasible
        lower, upper = np.asarray(lower, np.float64), np.asarray(upper, np.float64)
        self.rows, none = len(lower), np.zeros(0, np.int32)
        self._highs.addRows(self.rows, lower, upper, 0, none, none, np.zeros(0))

    def add_columns(self, costs: ArrayLike, coefficients: NDArray[Any]) -> None:
        """Add a column for each row of `coefficients`."""
        count, (columns, rows) = len(coefficients), np.nonzero(coefficients)
        self._highs.addCols(
            count,
            np.broadcast_to(costs, count).astype(np.float64),
            np.zeros(count),
            np.full(count, np.inf),
            len(rows),
            np.searchsorted(columns, np.arange(count)).astype(np.int32),
            rows.astype(np.int32),
            coefficients[columns, rows].astype(np.float64),
        )

    def solve(self, seconds: float = math.inf) -> tuple[float, NDArray[np.float64]]:
        """Return the value and each row's dual, as they stand if time runs out."""
        # Its clock runs on from one solve to the next.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        duals = np.nan_to_num(np.array(self._highs.getSolution().row_dual, np.float64))
        return self._highs.getObjectiveValue(), duals
