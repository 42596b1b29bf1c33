"""Two ways to use the decomposition: settle all FDCs and the prices, or plan a few FDCs again at those prices."""

import numpy as np

from ....model.clock import monotonic
from ....model.fields import Array
from ....model.kernels.network import Network
from ..candidate import DUST
from ..moves.custom import Neighbour
from ..parameters import SearchParameters
from ..state import Table
from .lanes import LanePremiums
from .schedule import visit
from .tables import new_tables

K = dict(eps=0.05, first=0.5, last=64, rate=2.0, walls=(3, 10, 100, 1e3, 1e4, 1e6), k=(4, 16), rs=(4, 16, 64), noise=0.3, levels=32, relevels=32)
_MULTIPLIERS = ["cap_price", "stock_price", "space_price", "pool_price"]


class Market:
    def __init__(self, net: Network, fdcs: Table, parameters: SearchParameters) -> None:
        self.net, self.parameters = net, parameters
        self.tables = new_tables(net, fdcs, K["levels"])
        self.cells, self.days = (np.asarray(table).view(table.dtype.descr) for table in self.tables[1:3])
        self.tables.days["pool_price"] = fdcs["transport"].mean()
        self._lanes, self._mean_demand = LanePremiums(net, K['eps']), np.array(fdcs["mean_demand"])
        unit_short = fdcs["abandon_rate"] * net.shortage_cost + (1 - fdcs["abandon_rate"]) * fdcs["fee"]
        self._unit = (unit_short.mean() + DUST) / self._mean_demand.sum()

    def load(self, plan: Neighbour) -> None:
        net, cells, days = self.net, self.cells[:, : self.tables.horizon].T, self.days[: self.tables.horizon]
        given = np.maximum(plan.lent, 0)
        rise = plan.dispatch - (cells["demand"] - plan.shortage + given)
        position = self.tables.fdcs["initial_position"] + rise.cumsum(axis=0) - rise
        summed = {
            "sent": plan.dispatch,
            "lent": plan.lent,
            "unserved": plan.emergency + plan.lost,
            "lacking": np.maximum(net.cover - position, 0),
        }
        for name, values in summed.items():
            cells[name], days[name] = values, values.sum(axis=1)
        cells["kept"], cells["net_stock"] = plan.stock, plan.stock + given - plan.shortage

    def guard(self, reserves: Array) -> None:
        days = self.days[: len(reserves)]
        days["reserve"], days["is_open"] = reserves, reserves >= days["rdc_forecast"]

    def settle(self, rng: np.random.Generator, deadline: float) -> None:
        cells, n_fdc = self.cells[:, : self.tables.horizon], len(self.cells)
        for penalty in np.geomspace(K["first"], K["last"], self.parameters.sweeps):
            if monotonic() > deadline:
                break
            cells["lend_premium"], cells["borrow_premium"] = self._lanes.at(cells["lent"]) if K["eps"] < 9 else (0, self.net.lateral_cost[self.net.lateral_limit > 0].mean())
            self._visit(rng.permutation(n_fdc), [penalty], min(penalty, K["rate"]) / n_fdc, rng)
        self._visit(rng.permutation(n_fdc), K["last"] * np.array(K["walls"]), 0.0, rng)

    def _visit(self, fdcs: Array, penalties: Array, rate: float, rng: np.random.Generator) -> None:
        turns = np.tile(fdcs, len(penalties))
        nudges = self._mean_demand[turns] * self.parameters.smallest_step ** rng.random(len(turns))
        nudges = np.maximum(nudges, self.net.lot)
        visit(self.tables, turns, np.repeat(penalties, len(fdcs)) * self._unit, nudges, rate * self._unit)

    def genes(self) -> Array:
        cells = self.cells[:, : self.tables.horizon].T
        targets = np.where(cells["sent"] > DUST, cells["position"] + cells["sent"] + self.net.pack_size / 2, 0)
        return np.concatenate([targets.ravel(), (cells["kept"] + cells["unserved"]).ravel()])

    def replan(self, plan: Neighbour, rng: np.random.Generator) -> None:
        self.load(plan)
        least, most = K["k"]
        cap_price = self.days["cap_price"].copy()
        self.days["cap_price"] *= rng.lognormal(0, K["noise"], len(cap_price))
        some = rng.permutation(len(self.cells))[: int(least * ((most + 1) / least) ** rng.random())]
        self._visit(some, np.array(K["rs"]), 0.0, rng)
        self.days["cap_price"] = cap_price
        cells = self.cells[:, : self.tables.horizon].T
        plan.dispatch[:], plan.lent[:] = cells["sent"], cells["lent"]
