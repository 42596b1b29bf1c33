"""The least that a SKU could have cost with its demand known. Shared limits are left out, which can only lower it."""

from dataclasses import replace

import numpy as np

from ..assortment import Assortment
from ..exact.highs import solve_integer
from ..exact.program import Program
from ..exact.proof import prove
from ..model.fields import Array
from .policy.baselines import NODE_LIMIT
from .policy.batch import Batch, new_batch
from .settings import Settings

_GAP = 0.001


def hindsight_bound(
    sku: Assortment, days: range, forecast: Array, whole: bool, settings: Settings
) -> tuple[float, str]:
    """For one SKU. It is NaN, with the cause, where no plan keeps the limits. `forecast` is (places, days)."""
    demand = np.nan_to_num(sku.series.demand[:, days.start : days.stop])
    sku = replace(sku, products=sku.products._replace(shortage_cost=np.nan_to_num(sku.products.shortage_cost)))
    batch = new_batch(sku, days.start, demand, 0 * demand, np.array([whole]), settings)
    is_awaited_after_the_end = settings.wait_for_arrivals and batch.days["arrival"][:, -1].any()
    if batch.is_bought[0] or batch.days["arrival"][-1].any() or is_awaited_after_the_end:  # no Instance can say these
        answer = solve_integer(_relaxed_chain(batch), np.inf, _GAP, mip_max_nodes=NODE_LIMIT)
        status, bound, cause = answer.status, max(answer.bound, 0), ""
    else:
        daily = {
            "demand": demand[:-1].T,
            "rdc_demand": demand[-1],
            "forecast": forecast[:-1].T,
            "rdc_forecast": forecast[-1],
        }
        result = prove(
            sku.instance(0, days.start, days.stop, **daily), settings.rules(whole), None, node_limit=NODE_LIMIT
        )
        status, bound, cause = result.status, result.bound, result.explanation
    if status == "interrupted":
        raise KeyboardInterrupt
    return (np.nan, cause) if status == "infeasible" else (bound, "")


def _relaxed_chain(batch: Batch) -> Program:
    """A program that every policy's orders and flows fit, at no more than their cost. `batch.mean` is the demand.

    It keeps lead times, calendars, order costs, and the least and most of a line. It drops packs, capacities, minimum
    values and the rounding of those who cancel, and lets a warehouse withhold stock. Tables are (places, days).
    """
    program, places, days, demand = Program(), batch.places, batch.planned, batch.mean
    t, lead_time = np.arange(batch.horizon), places["lead_time"][:, None]
    largest_order = demand.sum() + places["least"][-1]  # more could not be sold
    everything = places["position"].sum() + batch.horizon * largest_order
    most = np.minimum(days["limit"], everything)
    most[-1] = np.minimum(most[-1], largest_order)
    shortage_cost = places["shortage_cost"][0]

    sent = program.variables(most, places["transport"][:, None])
    is_ordered = program.variables(np.ones(batch.horizon), days["line_price"][-1], integer=True)
    program.constrain((1, sent[-1]), (-most[-1], is_ordered), most=0)
    program.constrain((1, sent[-1]), (-places["least"][-1], is_ordered), least=0)
    stock = program.variables(np.full(demand.shape, everything), places["holding_cost"][:, None])
    short = program.variables(demand, shortage_cost)
    emergency = program.variables(demand[:-1], places["emergency_cost"][:-1, None] - shortage_cost)
    awaited = program.variables(demand[:-1] * batch.settings.wait_for_arrivals, -shortage_cost)
    rounded_off = program.variables(np.full(demand[:-1].shape, 1.0 - places["whole"][0]), -shortage_cost)
    sink = np.repeat(np.arange(len(places)), places["stop_lane"] - places["first_lane"])
    lateral = program.variables(
        np.minimum(batch.lanes["limit"][:, None], demand[sink]), batch.lanes["cost"][:, None] - shortage_cost
    )

    def earlier(columns: Array, lag: Array | int) -> tuple[Array, Array]:
        """Minus those of `lag` days before, as a term."""
        day = np.broadcast_to(t - lag, columns.shape)
        return -1.0 * (day >= 0), np.take_along_axis(columns, np.clip(day, 0, batch.horizon - 1), axis=1)

    morning = days["arrival"] + places["stock"][:, None] * (t == 0)
    arriving = earlier(stock, 1), earlier(sent, lead_time)
    balance = program.equate((1, stock), (-1, short), *arriving, to=morning + days["supply"] - demand)
    program.add(balance[-1], 1, sent[:-1])
    program.add(balance[-1], 1, emergency)
    program.add(balance[:-1, 1:], 1, awaited[:, :-1])
    program.add(balance[batch.lanes["source"]], 1, lateral)
    dispatched = program.constrain(*((sign[-1], columns[-1]) for sign, columns in arriving), most=morning[-1])
    program.add(dispatched, 1, sent[:-1])

    helped = (1, emergency), (1, awaited), (1, rounded_off)
    program.add(
        program.constrain(*helped, (places["abandon_rate"][:-1, None] - 1, short[:-1]), most=0)[sink], 1, lateral
    )
    sign, due_tomorrow = earlier(sent[:-1], lead_time[:-1] - 1)
    program.constrain((1, awaited), (sign * (lead_time[:-1] > 0), due_tomorrow), most=batch.days["arrival"][:-1, 1:])
    return program
