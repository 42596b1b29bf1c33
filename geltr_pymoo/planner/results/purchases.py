"""This morning's order lines with their why, the terms that stood in their way, and the levels for an ERP."""

import numpy as np
import pandas as pd

from ...assortment import Assortment
from ...model.fields import Array
from ...model.rules import EPS
from ..decision import Decision
from ..morning import todays_cover
from ..policy.savings import interpolated
from ..policy.terms import order_limits
from ..tasks import Arrays
from .labels import day_labels, place_frame, taken

_LIKELY = 0.5


def order_lines(skus: Assortment, which: Array, period: Array, quantity: Array, **why: Array) -> pd.DataFrame:
    """Of the SKUs at these indices."""
    terms = skus.suppliers
    return pd.DataFrame({
        "sku": taken(skus.products.sku, which),
        "supplier": taken(terms.name, which),
        "day": day_labels(skus, period),
        "quantity": quantity,
        "arrives": day_labels(skus, period + terms.lead_time[which]),
        "warehouse": taken(skus.warehouses, skus.places.warehouse[skus.is_rdc][which]),
        "value": quantity * terms.unit_cost[which],
        **why,
    })  # fmt: skip


def purchases_frame(decision: Decision, outlook: Arrays) -> pd.DataFrame:
    morning, orders, proposals = decision.morning, decision.orders, decision.proposals
    skus, quantity, is_rdc = morning.skus, orders.quantity, morning.skus.is_rdc
    stock = proposals["stock"][is_rdc]
    why = {
        "stock": stock,
        "in_stores": np.add.reduceat(proposals["position"] * ~is_rdc, skus.start[:-1]),
        "on_order": proposals["position"][is_rdc] - stock,
        "cover_until": day_labels(skus, morning.today + todays_cover(skus, morning.today)[is_rdc]),
        "expected_demand": outlook["covered"][is_rdc],
        "risk_without": outlook["risk_without"][is_rdc],
        "risk_with": outlook["risk_with"][is_rdc],
        "saving": interpolated(proposals["quantity"][is_rdc], proposals["saving"][is_rdc], quantity),
        "reason": _reasons(decision),
    }
    which = np.flatnonzero(quantity > 0)
    today = np.full(len(which), morning.today)
    return order_lines(skus, which, today, quantity[which], **{name: column[which] for name, column in why.items()})


def _reasons(decision: Decision) -> Array:
    """By SKU: the term that set its quantity, or ""."""
    skus, orders = decision.morning.skus, decision.orders
    step, least, most = order_limits(skus, decision.morning.whole)
    one_more = orders.quantity + np.maximum(step, 0.001 * orders.quantity) - EPS
    found = {
        "raised to fill the supplier's min_order_value": orders.quantity > orders.wanted + EPS,
        "the RDC has no more room": one_more > orders.room,
        "its max_quantity is reached": one_more > most,
        "its min_quantity": (orders.quantity < least + EPS) & (least > step + EPS),
    }
    return np.select(list(found.values()), list(found), "").astype(object)


def unmet_terms(decision: Decision, outlook: Arrays) -> dict[str, Array]:
    """Warnings, each with a truth value for each SKU."""
    morning, orders, skus = decision.morning, decision.orders, decision.morning.skus
    terms, is_bought = skus.suppliers, skus.suppliers.is_bought
    (_, least, most), capacity = order_limits(skus, morning.whole), skus.places.capacity[skus.is_rdc]
    is_at_risk = outlook["risk_with"][skus.is_rdc] > _LIKELY
    could_order = is_bought & terms.open_weekly[:, morning.today % 7] & (most > 0) & (least <= capacity + EPS)
    is_put_off = (orders.wanted > 0) & (orders.quantity == 0) & ~orders.minimum_out_of_reach
    is_hindered = (orders.room < least - EPS) | (
        (orders.quantity > 0) & (orders.quantity + least > np.minimum(orders.room, most))
    )
    return {
        "Nothing can be bought, as no multiple lies between min_quantity and max_quantity": is_bought & (most == 0),
        "Nothing can be bought, as the smallest order is more than the RDC's capacity": is_bought
        & (least > capacity + EPS),
        "Nothing can be bought, as the supplier has no order_days": is_bought & ~terms.open_weekly.any(axis=1),
        "An order is due, but all that may sell and fit is worth less than the supplier's min_order_value, so none is "
        "placed": orders.minimum_out_of_reach & (orders.wanted > 0),
        "These will probably run short, but filling up the supplier's min_order_value would cost more": is_put_off
        & is_at_risk,
        "These will probably run short, as the RDC's capacity or max_quantity keeps the order small": could_order
        & is_hindered
        & is_at_risk,
    }


def levels_frame(decision: Decision) -> pd.DataFrame:
    """The min-max rule's numbers, where the policy has tuned them."""
    if "min_max" not in decision.proposals:
        return pd.DataFrame()
    levels = decision.proposals["min_max"]
    places = np.flatnonzero(~np.isnan(levels[:, 0]))
    low, high = levels[places].T
    return place_frame(decision.morning.skus, places, decision.morning.today, reorder_point=low, level=high)
