"""What its lanes add to the pool's price at each FDC: the duals of each day's transport problem, smoothed."""

import numpy as np
from scipy import sparse

from ....model.fields import Array
from ....model.kernels.network import Network
from ..candidate import DUST

_SMOOTHING = 0.05  # of a lane's mean cost
_PRESENCE = 0.01  # every FDC lends and borrows at least this share of the mean, so that each has a price
_EXTREME = 1e40
_ITERATIONS = 2


class LanePremiums:
    """Sinkhorn's iteration, a few steps at a time while the amounts change. Arrays are (n, T)."""

    def __init__(self, net: Network) -> None:
        lanes = np.nonzero(net.lateral_limit)
        cost = net.lateral_cost[lanes]
        self._scale = _SMOOTHING * cost.sum() / max(len(cost), 1) + DUST
        self._out = sparse.csr_array((np.exp(-cost / self._scale), lanes), shape=net.lateral_cost.shape)
        self._in = self._out.T.tocsr()
        self._lenders = np.ones(net.forecast.shape[::-1])

    def at(self, lent: Array) -> tuple[Array, Array]:
        """What a lender gets above the pool's price, 0 on average, and what a borrower pays above it."""
        lending, borrowing = _shares(lent), _shares(-lent)
        for _ in range(_ITERATIONS):
            borrowers = _inverse(self._in @ (lending * self._lenders))
            self._lenders = _inverse(self._out @ (borrowing * borrowers))
        level = np.exp((lending * np.log(self._lenders)).sum(axis=0))
        self._lenders /= level
        return -self._scale * np.log(self._lenders), self._scale * np.log(borrowers * level)


def _shares(amounts: Array) -> Array:
    amounts = np.maximum(amounts, 0)
    amounts += _PRESENCE * amounts.mean(axis=0) + DUST
    return amounts / amounts.sum(axis=0)


def _inverse(values: Array) -> Array:
    return 1 / np.clip(values, 1 / _EXTREME, _EXTREME)
