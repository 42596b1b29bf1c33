"""Settle all FDCs' schedules and the prices, from a given plan to one that keeps the shared limits."""

import numpy as np

from ....model.clock import monotonic
from ....model.fields import Array
from ....model.kernels.network import Network
from ..candidate import DUST
from ..state import Table
from .lanes import LanePremiums
from .schedule import visit
from .tables import new_tables

# Penalties are in units of what a missing unit costs, per day's demand of all FDCs that is overused.
_FIRST_PENALTY, _LAST_PENALTY = 0.5, 64.0
_HARD_PENALTIES = 2e2, 6e2, 6e3, 6e4, 6e5, 6e7  # one more sweep each: decoding would punish the least overuse
_FASTEST_RATE = 2.0  # at which prices follow the overuse. At the higher penalties they would jump about.
_TOTALLED = "sent", "lent", "lacking", "unserved"


class Market:
    """`days` holds the prices, which carry over from one settling to the next."""

    def __init__(self, net: Network, fdcs: Table, smallest_step: float) -> None:
        self.net, self._smallest_step, self._tables = net, smallest_step, new_tables(net, fdcs)
        self.days["pool_price"] = fdcs["transport"].mean()
        unit_short = fdcs["abandon_rate"] * net.shortage_cost + (1 - fdcs["abandon_rate"]) * fdcs["fee"]
        self._unit = (unit_short.mean() + DUST) / fdcs["mean_demand"].sum()

    @property
    def days(self) -> Table:
        """The horizon's, and the morning after."""
        return self._tables.days[: self._tables.horizon + 1]

    def settle(self, plan: Table, sweeps: int, seconds: float, rng: np.random.Generator) -> Array:
        """Start from the search's cells, and give targets and reserves. Short of time, the penalty grows faster."""
        cells, lanes, started = self._tables.cells[:, : self._tables.horizon], LanePremiums(self.net), monotonic()
        for name in (*_TOTALLED, "net_stock", "kept"):
            cells[name] = plan[name]
        for name in _TOTALLED:
            self.days[name][:-1] = plan[name].sum(axis=0)
        lent, lend_premium, borrow_premium = cells["lent"], cells["lend_premium"], cells["borrow_premium"]
        for sweep in range(sweeps):
            if (done := max(sweep / sweeps, (monotonic() - started) / (seconds + DUST))) >= 1:
                break
            penalty = _FIRST_PENALTY * (_LAST_PENALTY / _FIRST_PENALTY) ** done
            lend_premium[:], borrow_premium[:] = lanes.at(lent)
            self._sweep(penalty, min(penalty, _FASTEST_RATE), rng)
        for penalty in _HARD_PENALTIES:
            self._sweep(penalty, 0.0, rng)
        # Half a pack more sends the same, also if other lanes leave the FDC with a little more stock.
        targets = np.where(cells["sent"] > DUST, cells["position"] + cells["sent"] + self.net.pack_size / 2, 0)
        return np.concatenate([targets.T.ravel(), (cells["kept"] + cells["unserved"]).T.ravel()])

    def _sweep(self, penalty: float, rate: float, rng: np.random.Generator) -> None:
        n_fdc = len(self._tables.fdcs)
        nudges = self._smallest_step ** rng.random(n_fdc)
        visit(self._tables, rng.permutation(n_fdc), nudges, penalty * self._unit, rate * self._unit / n_fdc)
