"""On which days the RDC runs out: a decision of its own, with a move of its own.

An RDC that has run out sends nothing the next morning, so it must serve every customer itself, and stays empty. Small
moves do not find the way back. So the first plan keeps it stocked on every morning on which it can be. The move then
gives up the morning that is dearest to keep, and settles all FDCs again, for as long as that pays.
"""

import copy

import numpy as np

from ....model.fields import Array
from ..moves.custom import Neighbour
from .market import Market


class DryDays:
    """`market` is that of the best trial so far."""

    def __init__(self, market: Market) -> None:
        self.market, self.is_open = market, market.parameters.sweeps > 0
        self._given_up: list[int] = []
        self._score = np.inf, np.inf

    def trial(self, plan: Neighbour, rng: np.random.Generator, deadline: float) -> Array:
        """Settle all FDCs, starting from this plan. Returns the targets and reserves."""
        self._tried = market = copy.copy(self.market)
        market.tables = market.tables._replace(cells=market.tables.cells.copy(), days=market.tables.days.copy())
        market.cells, market.days = (np.asarray(table).view(table.dtype.descr) for table in market.tables[1:3])
        market.load(plan)
        market.guard(self._reserves())
        market.settle(rng, deadline)
        return market.genes()

    def learn(self, score: tuple[float, float]) -> None:
        self.is_open = score < self._score
        print_ = getattr(self, "log", None)
        if print_ is not None:
            print_.append((list(self._given_up), score[1], "".join("0" if r < 0 else "-" if not o else "#" for r, o in zip(self._tried.days["reserve"][1:self.market.tables.horizon+1], self._tried.days["is_open"][1:]))))
        if self.is_open:
            self.market, self._score = self._tried, score
            days = self.market.days
            priced = days["stock_price"] > 0.01 * self.market.net.shortage_cost
            priced[0] = False
            priced &= days['sent'] < 0.25 * self.market.net.forecast.sum(1).mean()
            t = int(np.where(priced, days["sent"], np.inf).argmin())
            self._given_up.append(t)
            self.is_open = priced.any() and len(self._given_up) <= self.market.parameters.careful
            if print_ is not None and self.is_open:
                print_[-1] += (f"{t}: W {days['sent'][t] / self.market.net.forecast.sum(1).mean():.2f} nu {days['stock_price'][t]:.2f} lam {days['rdc_worth'][t-1]:.2f}",)

    def _reserves(self) -> Array:
        """What the RDC keeps each morning: its forecast, or else 0, if it could by sending nothing; otherwise -inf."""
        net, days = self.market.net, self.market.days
        margin = self.market.parameters.rdc_margin * net.forecast.sum(axis=1).mean()
        used = np.cumsum(net.demand.mean(axis=0) - net.incoming, axis=0) - net.initial_stock
        waiting = np.diff(np.maximum.accumulate(np.maximum(used, 0)), axis=0, prepend=0) @ (1 - net.abandon_rate)
        stock, reserves = net.rdc_initial_stock, np.full(len(waiting) + 1, -np.inf)
        for t, day in enumerate(days[: len(reserves)]):
            if t in self._given_up:
                stock = min(stock, day["rdc_forecast"])
            elif stock > margin * (t > 0):
                reserves[t] = day["rdc_forecast"] if stock > day["rdc_forecast"] + margin * (t > 0) else 0
            stock = max(stock, 0) + day["net_supply"] - (waiting[t] if t < len(waiting) else 0)
        return reserves
