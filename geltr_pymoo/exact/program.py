"""A mixed-integer program, assembled from whole arrays of variables and constraints."""

import copy

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..model.fields import Array

Term = tuple[ArrayLike, Array]  # coefficients, and the columns that they multiply


class Program:
    """Minimise cost @ x within bounds on x and on matrix @ x. Every variable has finite bounds."""

    def __init__(self) -> None:
        self.lower, self.upper, self.cost, self.row_lower, self.row_upper = np.zeros((5, 0))
        self.integer: Array = np.zeros(0, bool)
        self._entries: list[list[Array]] = []

    def variables(self, upper: ArrayLike, cost: ArrayLike = 0, lower: ArrayLike = 0, integer: bool = False) -> Array:
        """New columns, in the shape of `upper`."""
        shape, first = np.shape(upper), len(self.cost)
        self.lower = _extended(self.lower, np.minimum(lower, upper), shape)
        self.upper = _extended(self.upper, upper, shape)
        self.cost = _extended(self.cost, cost, shape)
        self.integer = _extended(self.integer, integer, shape)
        return np.arange(first, len(self.cost)).reshape(shape)

    def constrain(self, *terms: Term, least: ArrayLike = -np.inf, most: ArrayLike = np.inf) -> Array:
        """One row for each column of the first term. A term with one more axis is summed over it."""
        shape, first = terms[0][1].shape, len(self.row_lower)
        self.row_lower = _extended(self.row_lower, least, shape)
        self.row_upper = _extended(self.row_upper, most, shape)
        rows = np.arange(first, len(self.row_lower)).reshape(shape)
        for coefficients, columns in terms:
            self.add(rows[..., None] if columns.ndim > rows.ndim else rows, coefficients, columns)
        return rows

    def equate(self, *terms: Term, to: ArrayLike = 0) -> Array:
        return self.constrain(*terms, least=to, most=to)

    def add(self, rows: Array, coefficients: ArrayLike, columns: Array) -> None:
        """Add terms to rows that exist."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, coefficients, columns)])

    def with_only_integers(self, columns: Array) -> "Program":
        """The relaxation in which only these columns stay integer."""
        relaxed = copy.copy(self)
        relaxed.integer = np.isin(np.arange(len(self.cost)), columns)
        return relaxed

    def matrix(self) -> sparse.csc_array:
        rows, values, columns = (np.concatenate(part) for part in zip(*self._entries))
        matrix = sparse.csc_array((values.astype(float), (rows, columns)), shape=(len(self.row_lower), len(self.cost)))
        matrix.eliminate_zeros()
        return matrix

    def bound_from(self, row_prices: Array) -> float:
        """The Lagrangian bound. It is valid for any prices, so it owes nothing to a solver's tolerance or finishing."""
        side = np.where(row_prices > 0, self.row_lower, self.row_upper)
        usable = np.isfinite(side) & np.isfinite(row_prices)
        prices = np.where(usable, row_prices, 0)
        reduced = self.cost - self.matrix().T @ prices
        return float(
            np.sum(prices[usable] * side[usable]) + np.minimum(reduced * self.lower, reduced * self.upper).sum()
        )


def _extended(vector: Array, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    return np.concatenate([vector, np.broadcast_to(values, shape).ravel()])
