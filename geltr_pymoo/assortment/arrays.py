"""Many SKUs as arrays: what the tables are read into, and what the planner works on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..model.errors import InputError
from ..model.fields import Array
from .calendar import Calendar
from .shared_limits import SharedLimits

MAX_PERIODS = 4_000
MAX_CELLS = 50_000_000  # places x periods; each series then takes 400 MB


class Products(NamedTuple):
    """One entry a SKU. Periods are indices into the calendar."""

    sku: Array  # of objects: text, or one None where the tables have no sku column
    first: Array  # its first period
    today: Array  # the period to plan; `plan` reads no demand from here on
    stop: Array  # one past its last period in the demand table
    shortage_cost: Array  # NaN if absent
    transport_cost: Array
    pack_size: Array  # 0 if none
    weight: Array  # NaN if absent
    volume: Array  # NaN if absent
    name: Array  # of objects: what people call it, or ""
    first_day: Array  # the first period on which it is sold, as a float; -inf if absent
    last_day: Array  # the last one; inf if absent
    replaces: Array  # of objects: the code of the SKU whose history it starts from, or None


class Suppliers(NamedTuple):
    """One entry a SKU: the terms on which the RDC buys it."""

    name: Array  # of objects; "" if the table names none
    lead_time: Array  # whole periods, as integers; 0 if the SKU has no supplier
    open_weekly: Array  # (SKUs, 7) truth values: an order can be placed in period t if column t % 7 is
    min_quantity: Array
    multiple: Array  # 0 if absent
    max_quantity: Array
    order_cost: Array  # for each order line
    unit_cost: Array  # NaN if absent
    min_order_value: Array  # of a supplier's whole order, so the same for all its SKUs

    @property
    def is_bought(self) -> Array:
        return self.lead_time > 0

    @staticmethod
    def none(count: int) -> "Suppliers":
        return Suppliers(
            name=np.full(count, "", object),
            lead_time=np.zeros(count, np.int64),
            open_weekly=np.ones((count, 7), bool),
            min_quantity=np.zeros(count),
            multiple=np.zeros(count),
            max_quantity=np.full(count, np.inf),
            order_cost=np.zeros(count),
            unit_cost=np.full(count, np.nan),
            min_order_value=np.zeros(count),
        )


class Places(NamedTuple):
    """One entry for each SKU and warehouse that keeps it: a SKU's FDCs in order, then its RDC.

    On the RDC's entry, the fields that only FDCs have are 0.
    """

    warehouse: Array  # index into `Assortment.warehouses`
    initial_stock: Array  # free to sell or send, so without what is reserved
    capacity: Array
    holding_cost: Array
    abandon_rate: Array
    distance: Array
    dispatch_limit: Array
    emergency_cost: Array
    min_stock: Array  # a display quantity
    lead_time: Array  # whole periods, as integers
    open_weekly: Array  # (places, 7) truth values: period t is open if column t % 7 is


class Series(NamedTuple):
    """(places, periods), NaN where blank or absent. A table that is wholly absent may be a broadcast view."""

    demand: Array  # a past period with no row is 0
    forecast: Array
    forecast_sd: Array
    in_stock: Array  # truth values
    price: Array  # of coming periods too
    promotion: Array  # small integers: 0 for none, and k for `Assortment.promotions[k - 1]`

    @staticmethod
    def blank(shape: tuple[int, int]) -> "Series":
        """Views that take no memory."""
        absent = np.nan, np.nan, np.nan, True, np.nan, np.int8(0)
        return Series(*(np.broadcast_to(value, shape) for value in absent))

    def take(self, rows: Array) -> "Series":
        return Series(*(_rows_of(table, rows) for table in self))


class Inherited(NamedTuple):
    """The history of replaced SKUs: row i of `series` is what was sold at the warehouse of the successor's `place[i]`.

    The places rise. Where the replaced SKU had replaced another, that one's history comes before its first sale.
    """

    place: Array
    series: Series

    @staticmethod
    def none() -> "Inherited":
        return Inherited(np.zeros(0, int), Series.blank((0, 0)))


class Occasions(NamedTuple):
    """The events table. Its days count from the calendar's first, as days even where periods are weeks."""

    name: Array  # of objects
    first_day: Array
    last_day: Array  # included
    sku: Array  # an index, or -1 for all
    warehouse: Array  # index into `Assortment.warehouses`, or -1 for all
    uplift: Array  # a factor, or NaN if it is to be learnt

    @staticmethod
    def none() -> "Occasions":
        no_indices = np.zeros(0, int)
        return Occasions(np.zeros(0, object), no_indices, no_indices, no_indices, no_indices, np.zeros(0))

    def of_skus(self, skus: Array) -> "Occasions":
        """Of the SKUs at these rising indices, which are numbered anew."""
        kept = Occasions(*(column[(self.sku < 0) | np.isin(self.sku, skus)] for column in self))
        return kept._replace(sku=np.where(kept.sku < 0, -1, np.searchsorted(skus, kept.sku)))


class Events(NamedTuple):
    """Quantities by place and period, sorted by place. They add up, and may lie beyond the demand table."""

    place: Array
    period: Array
    quantity: Array

    @staticmethod
    def none() -> "Events":
        return Events(np.zeros(0, int), np.zeros(0, int), np.zeros(0))

    def table(self, places: int, start: int, stop: int) -> Array:
        """(places, stop - start)."""
        table, within = np.zeros((places, stop - start)), (self.period >= start) & (self.period < stop)
        np.add.at(table, (self.place[within], self.period[within] - start), self.quantity[within])
        return table


class Lanes(NamedTuple):
    """Lanes between two places of one SKU, sorted by sink."""

    source: Array
    sink: Array
    cost: Array
    limit: Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SkuArrays:
    """SKU k has the places from `start[k]` up to `start[k + 1]`.

    `read` says in a few lines what the tables held, and `notes` are the remarks on what was assumed in reading them.
    """

    calendar: Calendar
    warehouses: tuple[str, ...]
    start: Array
    products: Products
    places: Places
    series: Series
    arrivals: Events  # `incoming` at an FDC, and `supply` at the RDC
    closures: Events  # periods on which nothing can leave for a place, beyond `open_weekly`
    lanes: Lanes
    suppliers: Suppliers
    open_orders: Events = field(default_factory=Events.none)  # join the RDC's stock in the morning, before the dispatch
    events: Occasions = field(default_factory=Occasions.none)
    inherited: Inherited = field(default_factory=Inherited.none)
    promotions: tuple[str, ...] = ()  # the labels
    limits: SharedLimits | None = None
    name: str = ""
    notes: list[str] = field(default_factory=list)
    read: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def sku_of_place(self) -> Array:
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    @cached_property
    def is_rdc(self) -> Array:
        is_rdc = np.zeros(self.start[-1], bool)
        is_rdc[self.start[1:] - 1] = True
        return is_rdc

    @cached_property
    def rdc_of_place(self) -> Array:
        """The place of each place's RDC."""
        return (self.start[1:] - 1)[self.sku_of_place]

    def is_open(self, start: int, stop: int) -> Array:
        """(places, stop - start): whether a dispatch can leave for the place."""
        closed = self.closures.table(self.start[-1], start, stop) > 0
        return self.places.open_weekly[:, np.arange(start, stop) % 7] & ~closed

    def places_of(self, skus: Array) -> Array:
        return spans(self.start[skus], self.start[np.asarray(skus) + 1])

    def take(self, skus: Array) -> Self:
        """The SKUs at these rising indices."""
        rows = self.places_of(skus)

        def entries(place: Array) -> Array:
            return spans(np.searchsorted(place, self.start[skus]), np.searchsorted(place, self.start[skus + 1]))

        def events(all_events: Events) -> Events:
            place, period, quantity = (column[entries(all_events.place)] for column in all_events)
            return Events(np.searchsorted(rows, place), period, quantity)

        source, sink, cost, limit = (column[entries(self.lanes.sink)] for column in self.lanes)
        heirs = entries(self.inherited.place)
        return replace(
            self,
            start=np.append(0, np.cumsum(self.start[skus + 1] - self.start[skus])),
            products=Products(*(column[skus] for column in self.products)),
            places=Places(*(column[rows] for column in self.places)),
            series=self.series.take(rows),
            arrivals=events(self.arrivals),
            closures=events(self.closures),
            lanes=Lanes(np.searchsorted(rows, source), np.searchsorted(rows, sink), cost, limit),
            suppliers=Suppliers(*(column[skus] for column in self.suppliers)),
            open_orders=events(self.open_orders),
            events=self.events.of_skus(skus),
            inherited=Inherited(np.searchsorted(rows, self.inherited.place[heirs]), self.inherited.series.take(heirs)),
        )


def check_extent(places: int, periods: int) -> None:
    if periods > MAX_PERIODS:
        raise InputError(f"the SKUs may span at most {MAX_PERIODS:,} days or weeks, not {periods:,}")
    if places * periods > MAX_CELLS:
        raise InputError(
            f"{places:,} pairs of a SKU and a warehouse over {periods:,} days or weeks are too many: "
            f"pairs x periods may be at most {MAX_CELLS:,}; shorten the history"
        )


def spans(starts: Array, stops: Array) -> Array:
    """The ranges from each start up to its stop, one after another."""
    lengths = stops - starts
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())


def _rows_of(table: Array, rows: Array) -> Array:
    """A broadcast view stays one, and takes no memory."""
    return np.broadcast_to(table[:1], (len(rows), table.shape[1])) if table.strides[0] == 0 else table[rows]
