"""How far stocks and flows can range in any feasible plan. Gene bounds and the MILP's big-M values come from here."""

from typing import NamedTuple

import numpy as np

from .fields import Array
from .network import Network
from .rules import EPS


class Reach(NamedTuple):
    """Opening stocks have T + 1 rows; the rest have T."""

    least_stock: Array
    most_stock: Array
    least_rdc_stock: Array
    most_rdc_stock: Array
    most_dispatch: Array
    most_level: Array  # stock after dispatch
    most_shortage: Array
    most_waiting: Array


def reach(net: Network) -> Reach:
    """Carry intervals forward from the first morning. They hold for every sample of demand."""
    _, days, n_fdc = net.demand.shape
    low_demand, high_demand = net.demand.min(axis=0), net.demand.max(axis=0)
    least, most = np.zeros((2, days + 1, n_fdc))
    rdc_least, rdc_most = np.zeros((2, days + 1))
    dispatch, level, shortage, waiting = np.zeros((4, days, n_fdc))
    least[0] = most[0] = net.initial_stock
    rdc_least[0] = rdc_most[0] = net.rdc_initial_stock
    in_fdcs = net.initial_stock.sum()
    in_network = in_fdcs + net.rdc_initial_stock
    stays = 1 - net.abandon_rate
    for t in range(days):
        budget = max(rdc_most[t] - net.rdc_forecast[t], 0)
        if net.forecast_cap:
            budget = min(budget, np.maximum(net.forecast[t] - least[t], 0).sum())
        dispatch[t] = np.clip(np.minimum(net.dispatch_limit, net.capacity - least[t]), 0, budget)
        budget = min(budget, dispatch[t].sum())
        in_fdcs = min(in_fdcs + budget, in_network)
        level[t] = np.maximum(np.minimum(np.minimum(most[t] + dispatch[t], net.capacity), in_fdcs), least[t])
        shortage[t] = np.maximum(high_demand[t] - least[t], 0)
        waiting[t] = np.floor(stays * shortage[t] + EPS)

        most[t + 1] = np.maximum(level[t] - low_demand[t], 0)
        most_outflow = np.minimum(net.lateral_limit, waiting[t]).sum(axis=1)
        least[t + 1] = np.maximum(least[t] - high_demand[t] - most_outflow, 0)

        # While the RDC has stock at night, everyone who waited was served, so the network has sold at least this.
        served = np.maximum(low_demand[t] - net.abandon_rate * shortage[t] - 1, 0).sum()
        arrives = net.supply[t] - net.rdc_demand[:, t].min()
        left_if_served = in_network + arrives - served
        rdc_most[t + 1] = max(min(rdc_most[t] + arrives, left_if_served - least[t + 1].sum(), net.rdc_capacity), 0)
        # Each unit dispatched beyond the shortages leaves the RDC on top of those that serve them.
        drawn = min(budget + waiting[t].sum(), np.maximum(dispatch[t], shortage[t] + EPS).sum())
        rdc_least[t + 1] = max(rdc_least[t] - drawn + net.supply[t] - net.rdc_demand[:, t].max(), 0)

        in_fdcs = max(min(in_fdcs - np.minimum(least[t], low_demand[t]).sum(), most[t + 1].sum()), 0)
        in_network = min(max(left_if_served, in_fdcs), in_fdcs + rdc_most[t + 1])
    return Reach(least, most, rdc_least, rdc_most, dispatch, level, shortage, waiting)
