"""A linear programme that grows, solved again from its last basis by SciPy's HiGHS. It only ever supplies penalties."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import Array


class Solved(NamedTuple):
    values: Array
    duals: Array
    activities: Array


def _sparse_rows(dense: Array) -> tuple[int, Array, Array, Array]:
    rows, columns = np.nonzero(dense)
    starts = np.searchsorted(rows, np.arange(len(dense)))
    return len(rows), starts.astype(np.int32), columns.astype(np.int32), dense[rows, columns].astype(float)


class GrowingProgramme:
    """Minimises over variables between a lower bound and 1."""

    def __init__(self) -> None:
        # SciPy's `linprog` starts afresh each time, which is ten times slower here.
        from scipy.optimize._highspy._core import _Highs

        self._highs = _Highs()
        for option, value in {"output_flag": False, "presolve": "off", "simplex_dual_edge_weight_strategy": 1}.items():
            self._highs.setOptionValue(option, value)

    def add_columns(self, costs: Array, lower: Array, entries: Array) -> None:
        """`entries` has a row for each new column."""
        self._highs.addCols(len(costs), costs, lower, np.ones(len(costs)), *_sparse_rows(entries))

    def add_rows(self, lower: Array, upper: Array, entries: Array) -> None:
        self._highs.addRows(len(lower), lower, upper, *_sparse_rows(entries))

    def drop_rows(self, rows: Array) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve(self, seconds: float) -> Solved | None:
        """None if time ran out, or the numbers were too hard."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + min(max(seconds, 0.01), 1e9))
        self._highs.run()
        if self._highs.getModelStatus().name != "kOptimal":
            return None
        found = self._highs.getSolution()
        return Solved(np.array(found.col_value), np.array(found.row_dual), np.array(found.row_value))
