"""One morning of some SKUs, laid out for the planner's kernels. Day 0 is today.

Every place is replenished by the one above it: an FDC by its RDC, and an RDC by its supplier. So the fields that
describe an FDC's dispatch describe, on the RDC's row, its order.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...assortment import Assortment
from ...model.fields import Array
from ...model.rules import EPS
from ..settings import Settings
from .terms import order_limits
from .windows import before, last_covered, on_day, window_sd, window_sums

Record = Any  # one entry of an array of the types below
PLACE = np.dtype([
    ("stock", float),
    ("position", float),  # stock, and all that is on the road or on order
    ("capacity", float),
    ("holding_cost", float),
    ("extra_holding", float),  # beyond the RDC's: the echelon holding cost
    ("abandon_rate", float),
    ("transport", float),  # a unit's cost from the RDC
    ("emergency_cost", float),
    ("shortage_cost", float),
    ("salvage", float),  # what a unit of position is worth after the last day
    ("step", float),  # a quantity is a multiple of it: the pack, 1, or 0 for any quantity
    ("least", float),  # the smallest quantity above 0
    ("lead_time", np.int64),  # 0 at an RDC without a supplier
    ("watch_from", np.int64),  # the first day that counts in a risk of running short
    ("first_lane", np.int64),
    ("stop_lane", np.int64),
    ("whole", np.int64),
])  # fmt: skip
DAY = np.dtype([
    # From the tables.
    ("arrival", float),  # in the morning: `incoming`, or the RDC's open orders
    ("supply", float),  # during the day, at the RDC
    ("limit", float),  # the most that can leave for the place
    ("forecast", float),  # at an FDC, through the day on which this day's dispatch arrives
    # The rule: below `reorder`, fill the position to `level`. A number of the rule raises both by some `spread`s.
    ("reorder", float),
    ("level", float),
    ("spread", float),
    ("usual", float),  # the demand from this quantity's arrival until the next one's
    # allocation.py
    ("need", float),
    ("need_share", float),
    ("poolable", float),
    ("reserve", float),
    ("unusable", float),
    # buying.py
    ("useful", float),
    ("lot", float),
    # steering.py
    ("shortage_cost", float),
    ("unsold_holding", float),
    ("late", float),
    ("tail_start", float),
    ("tail_level", float),
    ("tail_worth", float),
    # What the SKU is charged for its use of the shared limits. At the RDC, `line_price` is the order cost.
    ("line_price", float),
    ("unit_price", float),
    ("space_price", float),
])  # fmt: skip
LANE = np.dtype([("source", np.int64), ("cost", float), ("limit", float)])
SKU = np.dtype([
    ("first", np.int64),  # its places run from here through its RDC
    ("rdc", np.int64),
    ("forecast_cap", np.int64),
    ("wait_for_arrivals", np.int64),
    # steering.py and buying.py
    ("overflow_cost", float),
    ("leftover_from", float),
    ("leftover_cost", float),
    ("leftover_growth", float),
])  # fmt: skip


@dataclass(frozen=True)
class Batch:
    """`days` has a day more than is planned, for what is due after the last."""

    skus: Assortment
    today: int
    networks: Array  # one SKU record each
    places: Array
    days: Array
    lanes: Array
    emergency_order: Array  # each SKU's places, the lowest fee first
    mean: Array
    sd: Array
    reach: Array  # (places, days): the last day that each day's quantity must cover, which may lie beyond the horizon
    settings: Settings

    @property
    def horizon(self) -> int:
        return self.mean.shape[1]

    @property
    def planned(self) -> Array:
        """A view of `days` within the horizon."""
        return self.days[:, :-1]

    @property
    def rdc(self) -> Array:
        """Each SKU's RDC."""
        return self.skus.start[1:] - 1

    @property
    def is_bought(self) -> Array:
        """By SKU."""
        return self.skus.suppliers.is_bought

    @property
    def may_overflow(self) -> Array:
        """By SKU."""
        return (self.places["position"] > self.places["capacity"])[self.rdc]

    @property
    def arrives(self) -> Array:
        """(places, days): the day on which each day's quantity arrives."""
        return np.arange(self.horizon) + self.places["lead_time"][:, None]

    @property
    def cover(self) -> Array:
        """(places, days): the expected demand until the next dispatch can arrive."""
        return window_sums(self.mean, self.reach)

    def due_after(self, day: Array) -> Array:
        """What is on the road to each place this morning, and has not arrived by the morning of these days."""
        on_the_road = self.places["position"] - self.places["stock"]
        return on_the_road[:, None] - on_day(before(self.days["arrival"]), day + 1)

    def copy(self) -> Self:
        return replace(self, networks=self.networks.copy(), places=self.places.copy(), days=self.days.copy())

    def by_sku(self, values: Array, axis: int = 0) -> Array:
        return np.add.reduceat(values, self.skus.start[:-1], axis=axis)

    def rounded_down(self, quantity: Array) -> Array:
        return in_steps(quantity, self.places["step"])

    def most_today(self) -> Array:
        """What each place's own limits let it be sent. The RDC's room is as if all that may leave it did."""
        room = self.places["capacity"] - self.places["position"]
        room[self.rdc] += self.budget()
        return self.rounded_down(np.maximum(np.minimum(self.days["limit"][:, 0], room), 0))

    def budget(self) -> Array:
        """What each SKU may send today in all."""
        budget = np.maximum(self.places["stock"][self.rdc] - self.days["forecast"][self.rdc, 0], 0)
        if self.settings.forecast_cap:
            lacking = np.maximum(self.days["forecast"][:, 0] - self.places["position"], 0)
            budget = np.minimum(budget, self.by_sku(lacking * ~self.skus.is_rdc))
        return in_steps(budget, self.places["step"][self.skus.start[:-1]])


def in_steps(quantity: Array, step: Array) -> Array:
    """Rounded down to a multiple of `step`, where that is not 0."""
    unit = np.where(step > 0, step, 1)
    return np.where(step > 0, np.floor((quantity + EPS) / unit) * unit, quantity)


def open_days(skus: Assortment, start: int, stop: int) -> tuple[Array, Array]:
    """(places, days): whether anything can leave for each place. And its lead time. An RDC's are its supplier's."""
    is_open, lead_time, suppliers = skus.is_open(start, stop), np.array(skus.places.lead_time), skus.suppliers
    is_open[skus.is_rdc] = suppliers.open_weekly[:, np.arange(start, stop) % 7] & suppliers.is_bought[:, None]
    lead_time[skus.is_rdc] = suppliers.lead_time
    return is_open, lead_time


def new_batch(skus: Assortment, today: int, mean: Array, sd: Array, whole: Array, settings: Settings) -> Batch:
    """The tables as they are, at the model's own costs, with no rule yet. `whole` is by SKU."""
    horizon, is_rdc = mean.shape[1], skus.is_rdc
    is_open, lead_time = open_days(skus, today, today + horizon + 7)
    places, reach = _places(skus, today, whole), last_covered(is_open, lead_time)
    places["lead_time"], places["watch_from"] = lead_time, skus.places.lead_time
    most = np.array(skus.places.dispatch_limit)
    places["step"][is_rdc], places["least"][is_rdc], most[is_rdc] = order_limits(skus, whole)

    days = np.zeros((len(places), horizon + 1), DAY)
    arrivals, orders = (due.table(len(places), today, today + horizon + 1) for due in (skus.arrivals, skus.open_orders))
    days["arrival"], days["supply"] = np.where(is_rdc[:, None], orders, arrivals), arrivals * is_rdc[:, None]
    places["stock"][is_rdc] += orders[is_rdc, 0]
    days["arrival"][is_rdc, 0] = 0
    days["shortage_cost"] = places["shortage_cost"][:, None]
    days["line_price"][is_rdc] = skus.suppliers.order_cost[:, None]
    planned, road = days[:, :-1], skus.places.lead_time[:, None]
    planned["limit"] = np.where(is_open[:, :horizon], most[:, None], 0)
    planned["forecast"] = np.where(road > 0, window_sums(mean, np.arange(horizon) + road), mean)
    planned["usual"] = window_sums(mean, reach) - window_sums(mean, np.arange(horizon) + road - 1)
    planned["spread"] = window_sd(sd, reach)

    networks = np.zeros(len(skus), SKU)
    networks["first"], networks["rdc"] = skus.start[:-1], skus.start[1:] - 1
    networks["forecast_cap"], networks["wait_for_arrivals"] = settings.forecast_cap, settings.wait_for_arrivals
    lanes, by_fee = _lanes(skus, places, settings), np.lexsort((places["emergency_cost"], is_rdc, skus.sku_of_place))
    return Batch(skus, today, networks, places, days, lanes, by_fee, mean, sd, reach, settings)


def _places(skus: Assortment, today: int, whole: Array) -> Array:
    products, given, sku = skus.products, skus.places, skus.sku_of_place
    places = np.zeros(len(sku), PLACE)
    for name in ("capacity", "holding_cost", "abandon_rate", "emergency_cost"):
        places[name] = getattr(given, name)
    places["stock"] = places["position"] = given.initial_stock
    for due in (skus.arrivals, skus.open_orders):
        places["position"] += np.bincount(due.place, due.quantity * (due.period >= today), len(sku))
    places["extra_holding"] = given.holding_cost - given.holding_cost[skus.rdc_of_place]
    places["transport"] = products.transport_cost[sku] * given.distance
    places["shortage_cost"] = products.shortage_cost[sku]
    places["whole"] = whole[sku]
    places["step"] = places["least"] = np.where(products.pack_size > 0, products.pack_size, whole)[sku]
    return places


def _lanes(skus: Assortment, places: Array, settings: Settings) -> Array:
    """Those that can be used, by sink and then by cost. Each place is told where its own begin and end."""
    source, sink, cost, limit = skus.lanes
    used = np.flatnonzero((limit > 0) & (places["abandon_rate"][sink] < 1) & settings.lateral)
    used = used[np.lexsort((source[used], cost[used], sink[used]))]
    lanes = np.zeros(len(used), LANE)
    lanes["source"], lanes["cost"], lanes["limit"] = source[used], cost[used], limit[used]
    bounds = np.searchsorted(sink[used], np.arange(len(places) + 1))
    places["first_lane"], places["stop_lane"] = bounds[:-1], bounds[1:]
    return lanes
