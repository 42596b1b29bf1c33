"""The tables that the decomposition's kernel works on."""

from typing import NamedTuple

import numpy as np

from ....model.fields import Array
from ....model.kernels.network import Network
from ..state import Table, new_table, record

_LEVELS = 32  # of stock that labels tell apart

CELL = record(
    "demand incoming cover most_sent"
    " lend_premium borrow_premium"  # above the pool's price, for the lanes at this FDC
    " sent lent position lacking net_stock unserved kept"  # its schedule, named as in the search's own cells
)
DAY = record(
    "net_supply rdc_forecast"
    " reserve"  # what the RDC must still have after that morning's dispatch; -inf if it may have run out
    " cap_price stock_price space_price pool_price"  # the multipliers
    " sent lacking unserved lent"  # summed over the FDCs
    " cap_overuse stock_overuse space_overuse"  # below 0, what is left
    " rdc_worth"  # of one more unit at the RDC that evening
    " later_cap_price"  # what a unit in an FDC's position pays on all the mornings after this one
    " send_price is_open is_dry"
)
LABEL = record(
    "cost"
    " merit"  # the cost less what the stock should be worth, by which labels with about the same stock compete
    " stock sent lent unserved net_stock"
    " gone"  # sold or lent that day
    " position drawn",  # on the morning of `sent`; `drawn` is how much more of the RDC's stock it has taken by then
    "parent",
)


class Tables(NamedTuple):
    """Days go on past the horizon, with no demand, until the last dispatch has arrived and one morning more."""

    fdcs: Table
    cells: Table  # [j, t]
    days: Table
    labels: Table  # [t, slot]: the ways in which one FDC can get to the morning of day t
    shelves: Table  # [slot]: likewise, to a surplus on the day in hand
    fees: Array  # rising
    horizon: int
    shortage_cost: float
    rdc_initial_stock: float
    rdc_capacity: float
    rdc_holding_cost: float
    lot: float
    whole_units: bool
    forecast_cap: bool


def new_tables(net: Network, fdcs: Table) -> Tables:
    horizon, n_fdc = net.forecast.shape
    days = horizon + fdcs["lead_time"].max() + 2
    cells, daily = new_table((n_fdc, days), CELL), new_table(days, DAY)
    given = {
        "demand": net.demand.mean(axis=0),
        "incoming": net.incoming,
        "cover": net.cover,
        "most_sent": net.most_sent,
    }
    for name, values in given.items():
        cells[name][:, :horizon] = values.T
    daily["net_supply"][:horizon] = net.supply - net.rdc_demand.mean(axis=0)
    daily["rdc_forecast"][:horizon] = net.rdc_forecast
    return Tables(
        fdcs=fdcs,
        cells=cells,
        days=daily,
        labels=new_table((days, _LEVELS + 1), LABEL),
        shelves=new_table(_LEVELS + 1, LABEL),
        fees=np.sort(net.emergency_cost),
        horizon=horizon,
        shortage_cost=float(net.shortage_cost),
        rdc_initial_stock=float(net.rdc_initial_stock),
        rdc_capacity=float(net.rdc_capacity),
        rdc_holding_cost=float(net.rdc_holding_cost),
        lot=float(net.lot),
        whole_units=net.whole_units,
        forecast_cap=net.forecast_cap,
    )
