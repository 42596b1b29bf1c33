"""On which days the RDC runs out: a decision of its own, with a move of its own.

An RDC that has run out sends nothing the next morning, so it must serve every customer itself, and stays empty. Small
moves do not find the way back. So the first trial keeps it stocked on every morning on which it can be. Each further
trial gives up one morning that has a price and little to show for it, for as long as the settled plan gets cheaper.
"""

import numpy as np

from ....model.fields import Array
from ..parameters import SearchParameters
from ..shadow_prices import NO_PRICE
from .market import Market

_LITTLE_SENT = 0.25  # of a day's forecast for all FDCs


class DryDays:
    """Sets the market's reserves for each trial. Once no trial `is_due`, the market has those of the best."""

    def __init__(self, market: Market, parameters: SearchParameters) -> None:
        self._market, self._parameters, self.is_due = market, parameters, parameters.sweeps > 0
        self._usual = market.net.forecast.sum(axis=1).mean()
        self._given_up: list[int] = []
        self._set_reserves()
        self._best_score, self._best_days = (np.inf, np.inf), market.days.copy()

    def learn(self, score: tuple[float, float]) -> None:
        """Take the violation and the cost of a trial, and set up the next."""
        days, self.is_due = self._market.days, False
        if not score < self._best_score:
            days[:] = self._best_days
            return
        self._best_score, self._best_days = score, days.copy()
        sent = np.where(days["stock_price"] > NO_PRICE * self._market.net.shortage_cost, days["sent"], np.inf)[1:]
        if sent.min() < _LITTLE_SENT * self._usual and len(self._given_up) < self._parameters.dry_day_trials:
            self._given_up.append(1 + int(sent.argmin()))
            self._set_reserves()
            self.is_due = True

    def _set_reserves(self) -> None:
        """Each morning the RDC keeps its forecast, or else does not run out, if it could do so by sending nothing."""
        net, days = self._market.net, self._market.days
        stock, margin, waiting = net.rdc_initial_stock, 0.0, np.append(self._waiting_if_nothing_is_sent(), 0)
        for t, day in enumerate(days):
            day.reserve = -np.inf
            if t in self._given_up:
                stock = min(stock, day.rdc_forecast)
            elif stock > margin:
                day.reserve = day.rdc_forecast if stock > day.rdc_forecast + margin else 0.0
            stock, margin = max(stock, 0) + day.net_supply - waiting[t], self._parameters.rdc_margin * self._usual
        days["is_open"] = days["reserve"] >= days["rdc_forecast"]

    def _waiting_if_nothing_is_sent(self) -> Array:
        net = self._market.net
        overdrawn = np.cumsum(net.demand.mean(axis=0) - net.incoming, axis=0) - net.initial_stock
        shortage = np.diff(np.maximum.accumulate(np.maximum(overdrawn, 0)), axis=0, prepend=0)
        return shortage @ (1 - net.abandon_rate)
