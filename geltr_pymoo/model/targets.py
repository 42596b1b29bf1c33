"""From order-up-to levels to a dispatch that keeps the morning's limits."""

import numpy as np

from .day import forecast_cap, rdc_can_spare, rounded_down
from .fields import Array
from .jit import step
from .network import Network
from .rules import EPS
from .state import Day


@step
def room_for(net: Network, stock: float, j: int) -> float:
    """The most that FDC j can be sent (12, 13)."""
    return rounded_down(net, max(min(net.dispatch_limit[j], net.capacity[j] - stock), 0.0))


@step
def dispatch_to_reach(net: Network, target: float, stock: float, j: int) -> float:
    return rounded_down(net, min(max(target - stock, 0.0), room_for(net, stock, j)))


@step
def total_dispatch(day: Day) -> float:
    total = 0.0
    for sent in day.dispatch:
        total += sent
    return total


@step
def scale_dispatch(day: Day, limit: float) -> bool:
    """Scale the dispatch in proportion so that it sums to `limit`, if it is above. Returns whether it was."""
    total = total_dispatch(day)
    was_above, factor = total > limit + EPS, 1.0
    while total > limit + EPS:
        for j in range(len(day.dispatch)):
            day.dispatch[j] *= factor * limit / total
        # A sum of very large quantities can still overshoot by more than the tolerance.
        total, factor = total_dispatch(day), 1.0 - 1e-13
    return was_above


@step
def round_dispatch(net: Network, day: Day) -> None:
    if net.whole_units:
        for j in range(len(day.dispatch)):
            day.dispatch[j] = np.floor(day.dispatch[j] + EPS)


@step
def choose_dispatch(net: Network, day: Day, t: int, targets: Array) -> None:
    """Fill each FDC towards its target: cut to its own limits, then scale down to the limits that all share."""
    for j in range(len(day.stock)):
        day.dispatch[j] = dispatch_to_reach(net, targets[j], day.stock[j], j)
    budget = min(rdc_can_spare(net, day.rdc_stock[0], t), forecast_cap(net, day, t))
    if scale_dispatch(day, rounded_down(net, budget)):
        round_dispatch(net, day)
