"""The prices of what the FDCs share, and the penalties for using too much of it."""

import numpy as np

from ....model.jit import step
from ..state import Row
from .tables import Tables


@step
def surcharge(price: float, penalty: float, overuse: float) -> float:
    """The augmented Lagrangian's term for one limit: flat while much is left, and ever steeper once it is overused."""
    return max(price + penalty * overuse, 0.0) ** 2 * (0.5 / penalty)


@step
def count(tables: Tables, j: int, sign: int) -> None:
    """Add FDC j's schedule to each day's totals, or take it out."""
    for t in range(tables.horizon):
        day, cell = tables.days[t], tables.cells[j, t]
        day.sent += sign * cell.sent
        day.lacking += sign * cell.lacking
        day.unserved += sign * cell.unserved
        day.lent += sign * cell.lent


@step
def measure_overuse(tables: Tables) -> None:
    """What is lent and not borrowed counts as back at the RDC. So opening a hub moves the pool's price alone."""
    stock = tables.rdc_initial_stock
    for t in range(tables.horizon + 1):
        day = tables.days[t]
        day.cap_overuse = day.sent - day.lacking if tables.forecast_cap and t < tables.horizon else -np.inf
        day.stock_overuse = day.sent + day.reserve - stock
        day.space_overuse = stock - tables.rdc_capacity
        stock += day.net_supply - day.sent - day.unserved + day.lent
        day.is_dry = stock < 0 and tables.days[t + 1].reserve < 0
        if day.is_dry:
            day.rdc_worth = tables.shortage_cost - _fee_of_the_last_served(tables, day, -stock)
            stock = 0.0


@step
def _fee_of_the_last_served(tables: Tables, day: Row, lost: float) -> float:
    return tables.fees[int((1 - lost / day.unserved) * (len(tables.fees) - 1))] if lost < day.unserved else 0.0


@step
def follow_overuse(tables: Tables, rate: float) -> None:
    for t in range(tables.horizon + 1):
        day = tables.days[t]
        day.cap_price = max(day.cap_price + rate * day.cap_overuse, 0.0)
        day.stock_price = max(day.stock_price + rate * day.stock_overuse, 0.0)
        day.space_price = max(day.space_price + rate * day.space_overuse, 0.0)
        day.pool_price -= rate * day.lent


@step
def quote(tables: Tables) -> None:
    """Backwards from the last day, sum what a unit will pay on the mornings to come."""
    for t in range(tables.horizon - 1, -1, -1):
        day, after = tables.days[t], tables.days[t + 1]
        if not day.is_dry:
            next_evening = after.rdc_worth if t + 1 < tables.horizon else 0.0
            day.rdc_worth = next_evening + after.stock_price - after.space_price - tables.rdc_holding_cost
        day.later_cap_price = after.later_cap_price + after.cap_price
        day.send_price = day.rdc_worth + day.stock_price + day.cap_price + day.later_cap_price
