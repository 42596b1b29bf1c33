"""The tables that the search's kernel works on. Arrays of records keep its arguments few, and so quick to compile."""

from typing import Any, NamedTuple

import numpy as np

from ...model.fields import Array
from ...model.kernels.network import Network
from ...model.rules import EPS
from .parameters import SearchParameters

Row = Any  # one record of a table
Table = Any

LINKED_DAYS = 7  # over so many, a draw on the RDC's stock is traded against a dispatch. More would cost days squared.


def record(floats: str, integers: str = "") -> np.dtype:
    return np.dtype([(name, float) for name in floats.split()] + [(name, np.int64) for name in integers.split()])


FDC = record(
    "abandon_rate fee transport holding capacity initial_stock initial_position mean_demand"
    " most_lent most_borrowed"  # on all its lanes
    " least_amount"  # in this generation, paths with less room are passed over
    " ask",  # what it would lend for, on the day being priced
    "lead_time first_lane stop_lane is_touched is_stale"
    " hold_from",  # from this day on, the next roll changes dispatches so that the shelf stays as it was
)
LANE = record("cost limit", "source")
DAY = record(
    "net_supply rdc_forecast"
    " rdc_worth"  # of one more unit at the RDC
    " price listed_price",  # the shadow price of room in the dispatch: the latest, and that in the listed exchanges
    "first_drawing"  # the first day whose draws on the RDC's stock take room in this day's dispatch
    " fills",  # how often a candidate has tried to use room that it freed
)
TOTALS = record(
    "sent lacking unserved slack rdc_net_stock",
    "cap_binds",  # whether the forecast cap leaves less room than the RDC's stock does
)
CELL = record(
    "demand cover most_sent incoming gene_offset"
    " sent lent"  # what the moves change; an FDC that borrows has lent less than nothing. The rest follows from these.
    " position lacking"  # before dispatch, and what that adds to the forecast cap
    " net_stock"  # shelf less demand
    " awaited waiting unserved kept"
    " newly_waiting"  # since the roll before the last
)
MARGINAL = record(
    "send_price night_price rdc_price"
    " serve_price serve_room serve_load"  # one more waiting customer, served by `lender` or else the RDC
    " relief_price relief_room relief_load"  # one fewer
    " lend_price lend_room lend_load"  # one more unit lent, to `borrower`
    " partner_cost partner_flow"  # a lane that is in use
    " earlier_load"  # 1 if a unit that came on an earlier day takes room in this day's dispatch all the same
    " spare_worth",  # of a unit left on the shelf tonight
    "lender borrower partner"
    " relieves_partner",  # whether one fewer waiting customer is better taken off the lane than off the RDC
)
PATH = record(
    "price room load draw",  # a unit's load is the room it takes in the dispatch, and its draw the RDC's stock it takes
    "kind day other",  # where it ends; `other` is the FDC across the lane, or -1
)
EXCHANGE = record(
    "unit_gain mean_gain room load draw lot amount gain",  # `amount` is best to take, and should gain `gain`
    "shelf_day source use"  # its two paths are `paths[j, shelf_day, source]` and `paths[j, shelf_day, use]`
    " short_day direction"  # 1 if it lets that day's shortage grow, -1 if it shrinks it, else 0
    " is_plain",  # whether it needs no lane
)
SHORTLISTED = record("merit load", "t j")


class SearchState(NamedTuple):
    """An FDC's days lie together in `incumbent`, `candidate`, `marginals` and `paths`, which are indexed [j, t]."""

    fdcs: Table
    lanes: Table
    days: Table
    far_first: Array  # the FDCs by falling emergency cost
    incumbent: Table  # the plan that the moves start from
    incumbent_totals: Table
    genes: Array
    upper: Array
    candidate: Table  # the neighbour being made
    totals: Table
    touched: Array
    stale: Array
    marginals: Table  # what one unit more or less costs there
    paths: Table  # [j, t, slot]
    exchanges: Table  # [t, j, slot]
    promising: Array  # the indices of the exchanges that expect a gain, day by day
    shortlist: Table  # [t, slot, place]: the best exchanges for rebalancing that day; load 0 marks an empty place
    bids: Array  # scratch for clearing one day's market
    counts: Array
    window: Array  # the days that moves aim at: from the first number up to the second
    shortage_cost: float
    rdc_initial_stock: float
    rdc_capacity: float
    rdc_holding_cost: float
    lot: float
    pack_size: float
    whole_units: bool
    forecast_cap: bool
    wait_for_arrivals: bool
    is_sampled: bool  # whether the ledger is a mean over samples of demand
    reach: int
    price_step: float
    breakpoint_span: float
    smallest_step: float
    fill_chance: float


def new_table(shape: Any, kind: np.dtype, **columns: Any) -> Table:
    table = np.zeros(shape, kind).view(np.recarray)
    for name, values in columns.items():
        table[name] = values
    return table


def new_state(net: Network, upper: Array, parameters: SearchParameters) -> SearchState:
    days, n_fdc = net.forecast.shape
    demand, lead_time = net.demand.mean(axis=0), np.minimum(net.lead_time, days + 1)
    sink = np.repeat(np.arange(n_fdc), np.diff(net.lane_start))
    lane_cost = net.lateral_cost[net.lane_source, sink]
    lane_limit = np.floor(net.lateral_limit + EPS) if net.whole_units else net.lateral_limit
    cells = new_table(
        (n_fdc, days), CELL, demand=demand.T, cover=net.cover.T, most_sent=net.most_sent.T, incoming=net.incoming.T
    )
    fdcs = new_table(
        n_fdc,
        FDC,
        abandon_rate=net.abandon_rate,
        fee=net.emergency_cost,
        transport=net.transport_cost * net.distance,
        holding=net.holding_cost,
        capacity=net.capacity,
        initial_stock=net.initial_stock,
        initial_position=net.initial_stock + net.incoming.sum(axis=0),
        mean_demand=np.maximum(demand.mean(axis=0), 1),
        most_lent=lane_limit.sum(axis=1),
        most_borrowed=lane_limit.sum(axis=0),
        lead_time=lead_time,
        first_lane=net.lane_start[:-1],
        stop_lane=net.lane_start[1:],
        hold_from=days,
    )
    return SearchState(
        fdcs=fdcs,
        lanes=new_table(
            len(sink), LANE, source=net.lane_source, cost=lane_cost, limit=net.lateral_limit[net.lane_source, sink]
        ),
        days=new_table(days, DAY, net_supply=net.supply - net.rdc_demand.mean(axis=0), rdc_forecast=net.rdc_forecast),
        far_first=net.emergency_order[::-1].copy(),
        incumbent=cells,
        incumbent_totals=new_table(days, TOTALS),
        genes=np.zeros(len(upper)),
        upper=np.array(upper, float),
        candidate=cells.copy(),
        totals=new_table(days, TOTALS),
        touched=np.zeros(n_fdc, np.int64),
        stale=np.zeros(n_fdc, np.int64),
        marginals=new_table((n_fdc, days), MARGINAL),
        paths=new_table((n_fdc, days + lead_time.max(), 6), PATH),
        exchanges=new_table((days, n_fdc, 3), EXCHANGE),
        promising=np.zeros((3 * days * n_fdc, 3), np.int64),
        shortlist=new_table((days, 2, 2 * parameters.partners), SHORTLISTED),
        bids=np.zeros((2, 2 * LINKED_DAYS * n_fdc)),
        counts=np.zeros(4, np.int64),
        window=np.array([0, days]),
        shortage_cost=float(net.shortage_cost),
        rdc_initial_stock=float(net.rdc_initial_stock),
        rdc_capacity=float(net.rdc_capacity),
        rdc_holding_cost=float(net.rdc_holding_cost),
        lot=float(net.lot),
        pack_size=float(net.pack_size),
        whole_units=net.whole_units,
        forecast_cap=net.forecast_cap,
        wait_for_arrivals=bool(net.wait_for_arrivals),
        is_sampled=len(net.demand) > 1,
        reach=int(parameters.reach),
        price_step=float(parameters.price_step),
        breakpoint_span=float(parameters.edge_span),
        smallest_step=float(parameters.smallest_step),
        fill_chance=float(parameters.fill_chance),
    )
