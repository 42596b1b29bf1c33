"""A program's LP relaxation, made small and kept in HiGHS, to be solved again and again under other bounds."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import highspy
import numpy as np

from ..model.clock import monotonic
from ..model.fields import Array
from .highs import STATUS, Answer, loaded, outcome, run
from .program import Program
from .reduction import Reduced

_ITERATIONS_AT_A_TIME = 2_000  # Python sees Ctrl-C in between
_BROKEN_BY = 2e-7  # above HiGHS's tolerance, below the model's
_WORTH_ADDING = 1e-6  # a reduced cost, in cost units
_CLEARLY = 1e-3  # slack, or dear
_GROWTH_BEFORE_A_PURGE = 1.3
_MOST_COLUMNS_AT_FIRST = 600_000
_MOST_ITERATIONS_A_ROW = 3
_ACCURACY = 1e-5  # of the cost


class Relaxation:
    """HiGHS holds only the rows that solutions have broken, and the columns that prices have asked for.

    That is a fifth of either. Each solve starts from the last one's basis.
    """

    def __init__(self, program: Program) -> None:
        self._lp = lp = Reduced(program)
        self._unit = program.cost_unit()
        self._cost, self._by_column = lp.cost / self._unit, lp.matrix.T.tocsr()
        self._bounds, self._sides = lp.limits(np.stack([program.lower, program.upper]))
        # Both in HiGHS's order. The first solve is quickest with all columns, and ends with a purge.
        self._rows = np.flatnonzero(lp.binding)
        self._columns = np.flatnonzero(~lp.rare | (len(lp.rare) <= _MOST_COLUMNS_AT_FIRST))
        self._solver = loaded(
            self._cost[self._columns], self._bounds[:, self._columns],
            lp.matrix[self._rows][:, self._columns], self._sides[:, self._rows],
            presolve="off", simplex_scale_strategy=0, simplex_iteration_limit=_ITERATIONS_AT_A_TIME,
        )  # fmt: skip
        self._thread = ThreadPoolExecutor(1)  # kept, as starting one takes as long as a short solve; it ends with this
        self._size_after_purge = 0
        self._values: Any = None  # of every row, in the last solution

    def solve(self, bounds: Array, deadline: float = np.inf, cutoff: float = np.inf) -> Answer:
        """Solve under these (lower, upper) `bounds`.

        An LP that would cost `cutoff` or more counts as infeasible. The answer's bound is proven by prices, and is
        valid also after a stop.
        """
        self._set_limits(*self._lp.limits(bounds))
        self._solver.setOptionValue("objective_bound", cutoff / self._unit)
        proven = -np.inf
        while True:
            status = self._run(deadline)
            if status == highspy.HighsModelStatus.kInfeasible:
                if self._add_columns(self._against_infeasibility()):
                    continue
                return Answer("infeasible", None, np.inf)
            solution = self._solver.getSolution()
            bound, reduced = self._priced(self._cost, solution.row_dual)
            proven = max(proven, bound * self._unit)
            if proven >= cutoff:
                return Answer("infeasible", None, proven)
            if status == highspy.HighsModelStatus.kObjectiveBound:
                if not self._add_columns(reduced):
                    self._solver.setOptionValue("objective_bound", np.inf)  # it was reached only within tolerances
                continue
            if status != highspy.HighsModelStatus.kOptimal:
                return Answer(outcome(status), None, proven)
            y = np.zeros(len(self._cost))
            y[self._columns] = solution.col_value
            self._values = self._lp.matrix @ y
            excess = self._excess()
            cost = self._lp.cost @ y
            grown = cost > proven + _ACCURACY * abs(cost) and self._add_columns(reduced)
            if not (self._add_rows(excess) or grown):
                self._purge(excess, reduced)
                return Answer("optimal", self._lp.expand @ y, proven)

    def _run(self, deadline: float) -> Any:
        solver, iterations, started_over = self._solver, 0, False
        while True:
            # Perturbed costs send a short solve on a detour. A long one needs them, or it might cycle.
            stalled = iterations > _MOST_ITERATIONS_A_ROW * len(self._rows)
            solver.setOptionValue("dual_simplex_cost_perturbation_multiplier", float(stalled))
            solver.setOptionValue("time_limit", solver.getRunTime() + max(deadline - monotonic(), 0.0))
            status = self._on_own_thread(run, solver)
            if status == highspy.HighsModelStatus.kIterationLimit:
                iterations += _ITERATIONS_AT_A_TIME
            elif status in STATUS or started_over:
                return status
            else:
                solver.clearSolver()  # the basis has become ill-conditioned
                started_over = True

    def _on_own_thread(self, call: Callable[..., Any], *arguments: Any) -> Any:
        task = self._thread.submit(call, *arguments)
        try:
            return task.result()
        except KeyboardInterrupt:
            wait([task])  # nothing else may touch the solver while it runs
            raise

    def _priced(self, cost: Array | float, row_prices: Any) -> tuple[float, Array]:
        """The Lagrangian bound over all columns, which is valid for any prices, and the reduced costs."""
        prices = np.zeros(self._sides.shape[1])
        if len(row_prices) == len(self._rows):
            prices[self._rows] = row_prices
        side = np.where(prices > 0, self._sides[0], self._sides[1])
        usable = np.isfinite(side) & np.isfinite(prices)
        reduced = cost - self._by_column @ np.where(usable, prices, 0)
        return float(prices[usable] @ side[usable] + reduced @ np.where(reduced > 0, *self._bounds)), reduced

    def _against_infeasibility(self) -> Array:
        """Reduced costs that are negative for the columns which might make the LP feasible."""
        status, exists, ray = self._on_own_thread(self._solver.unchecked.getDualRay)  # it may solve again
        if status == highspy.HighsStatus.kError or not exists:
            return -np.ones(len(self._cost))
        bound, reduced = self._priced(0.0, ray / np.abs(ray).max())
        return np.zeros(len(self._cost)) if bound > _BROKEN_BY else reduced

    def _set_limits(self, bounds: Array, sides: Array) -> None:
        changed = np.flatnonzero((bounds != self._bounds).any(axis=0)[self._columns]).astype(np.int32)
        self._solver.changeColsBounds(len(changed), changed, *bounds[:, self._columns[changed]].copy(order="C"))
        for place in np.flatnonzero((sides != self._sides).any(axis=0)[self._rows]).tolist():
            self._solver.changeRowBounds(place, *sides[:, self._rows[place]])
        self._bounds, self._sides = bounds, sides
        while self._add_columns(-1.0 * (bounds[0] > 0)):
            pass
        if self._values is not None:
            self._add_rows(self._excess())

    def _excess(self) -> Array:
        """By how much the last solution breaks each row."""
        return np.maximum(self._sides[0] - self._values, self._values - self._sides[1])

    def _add_rows(self, excess: Array) -> bool:
        broken = excess > _BROKEN_BY
        broken[self._rows] = False
        rows = np.flatnonzero(broken)
        if len(rows):
            entries = _entries(self._lp.matrix, rows, self._columns)
            self._solver.addRows(len(rows), self._sides[0, rows], self._sides[1, rows], *entries)
            self._rows = np.append(self._rows, rows)
        return len(rows) > 0

    def _add_columns(self, reduced: Array) -> bool:
        wanted = (reduced < -_WORTH_ADDING) & (self._bounds[1] > 0)
        wanted[self._columns] = False
        columns = np.flatnonzero(wanted)
        columns = columns[np.argsort(reduced[columns] * self._bounds[1, columns], kind="stable")[: len(self._rows)]]
        if len(columns):
            entries = _entries(self._by_column, columns, self._rows)
            self._solver.addCols(
                len(columns), self._cost[columns], self._bounds[0, columns], self._bounds[1, columns], *entries
            )
            self._columns = np.append(self._columns, columns)
        return len(columns) > 0

    def _purge(self, excess: Array, reduced: Array) -> None:
        """Drop the rows that are slack and the columns that are dear. The basis stays."""
        if len(self._rows) + len(self._columns) < _GROWTH_BEFORE_A_PURGE * self._size_after_purge:
            return
        slack = np.flatnonzero(((excess < -_CLEARLY) & ~self._lp.binding)[self._rows]).astype(np.int32)
        dear = ((reduced > _CLEARLY) & self._lp.rare & (self._bounds[0] == 0))[self._columns]
        dear = np.flatnonzero(dear).astype(np.int32)
        self._solver.deleteRows(len(slack), slack)
        self._solver.deleteCols(len(dear), dear)
        self._rows, self._columns = np.delete(self._rows, slack), np.delete(self._columns, dear)
        self._size_after_purge = len(self._rows) + len(self._columns)


def _entries(matrix: Any, rows: Array, columns: Array) -> tuple[int, Array, Array, Array]:
    """`matrix[rows][:, columns]` as HiGHS takes it, without the time that scipy spends on checks."""
    place = np.full(matrix.shape[1], -1, np.int32)
    place[columns] = np.arange(len(columns))
    counts = matrix.indptr[rows + 1] - matrix.indptr[rows]
    starts = np.cumsum(counts) - counts
    index = np.arange(counts.sum()) + np.repeat(matrix.indptr[rows] - starts, counts)
    places = place[matrix.indices[index]]
    kept = np.flatnonzero(places >= 0)
    return len(kept), np.searchsorted(kept, starts).astype(np.int32), places[kept], matrix.data[index[kept]]
