"""What a planner must be told before loading a truck by the plan."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...assortment.calendar import WEEK
from ...assortment.remarks import ROUTINE, Remark
from ...assortment.shared_limits import SPACE
from ...model.fields import Array
from ...model.rules import EPS
from ..decision import Decision
from ..morning import Morning, todays_cover
from ..tasks import Arrays
from .labels import named_places, place_frame, taken
from .purchases import unmet_terms
from .reasons import BY_THE_RULE, NOT_WORTH_HOLDING, PACK_TOO_LARGE, SERVED_FROM_THE_RDC

_LIKELY = 0.5
_NOTICEABLE = 0.01  # of a SKU's demand
_BY_CHOICE = ("", NOT_WORTH_HOLDING, SERVED_FROM_THE_RDC, BY_THE_RULE)


class Warnings(NamedTuple):
    """Each warning names a few places, and `flagged` lists them all."""

    warnings: list[str]
    flagged: pd.DataFrame


def forecast_warnings(morning: Morning) -> Warnings:
    """About the forecasts. A morning keeps them only until some of its SKUs are taken."""
    found = morning.prediction.warnings
    named = _naming(morning, {warning.sentence.rstrip("."): warning.rows for warning in found})
    remarks = [Remark(text, ROUTINE) if warning.is_routine else text for warning, text in zip(found, named.warnings)]
    return named._replace(warnings=remarks)


def plan_warnings(decision: Decision, outlook: Arrays, lines: pd.DataFrame) -> Warnings:
    morning, proposals = decision.morning, decision.proposals
    skus, sku = morning.skus, morning.skus.sku_of_place
    is_fdc, holding_cost = ~skus.is_rdc, skus.places.holding_cost
    ends_too_soon = (todays_cover(skus, morning.today) >= morning.horizon[sku]) | proposals["is_cut_short"]
    pack_too_large, is_hindered = np.zeros((2, len(sku)), bool)
    pack_too_large[is_fdc], is_hindered[is_fdc] = lines["reason"] == PACK_TOO_LARGE, ~lines["reason"].isin(_BY_CHOICE)
    beyond_demand = proposals["position"] + decision.quantity - proposals["step"] > morning.prediction.mean.sum(axis=1)
    is_pushed = beyond_demand & (decision.quantity > proposals["needed"])
    found = {
        "The forecasts end too soon, so today's dispatch or order may be too small. Forecast well past the lead "
        "time and the next dispatch, or give only past sales": ends_too_soon & ~morning.goes_on[sku],
        "The horizon ends too soon, so today's dispatch or order may be too small. Raise --horizon": ends_too_soon
        & morning.goes_on[sku],
        "Nothing can be sent, as one pack is more than the truck or the shelf takes": pack_too_large,
        "These will probably run short, as less is sent than they need": is_hindered
        & ~pack_too_large
        & (outlook["risk_with"] > _LIKELY),
        "More is sent than is expected to sell, because holding_cost is no higher at the FDC than at the RDC": is_pushed
        & (holding_cost <= holding_cost[skus.rdc_of_place]),
        f"The RDC may exceed its capacity (rdc_capacity), with a risk of up to {outlook['overflow_risk'].max():.0%}, "
        "and more is sent where that helps": outlook["overflow_risk"] > 0,
    }
    found |= {text: applies[sku] & skus.is_rdc for text, applies in unmet_terms(decision, outlook).items()}
    found |= _dry_rdcs(decision, outlook)
    named = _naming(morning, {text: np.flatnonzero(applies) for text, applies in found.items()})
    return named._replace(warnings=[*_full_shelves(decision), *named.warnings])


def _dry_rdcs(decision: Decision, outlook: Arrays) -> dict[str, Array]:
    """How much of the expected shortage no dispatch can mend, with the remedy."""
    skus, demand = decision.morning.skus, decision.morning.expected_demand[decision.morning.skus.sku_of_place]
    short, is_bought = outlook["short_of_supply"], skus.suppliers.is_bought[skus.sku_of_place]
    unserved = outlook["costs"][:, :2].sum()
    is_told = (short > _NOTICEABLE * demand) & (short >= 1)
    causes = {
        "the RDC running dry. To have orders planned, give a suppliers table with a lead_time; or list what is still "
        "to come as supply. The RDC will probably run out of": is_told & ~is_bought,
        "the RDC running dry before an order can make up for it. Hasten a delivery if you can": is_told & is_bought,
    }
    return {
        f"About {short[which].sum():,.0f} of the {unserved:,.0f} units expected to go unserved are lost only through "
        f"{cause}": which
        for cause, which in causes.items()
    }


def _full_shelves(decision: Decision) -> list[str]:
    return [
        f"The shelves at {decision.morning.skus.warehouses[w]} are already too full: stock there and on the road takes "
        f"{each.taken[w]:,.6g} of a space of {each.stated[w]:,.6g}, so nothing that takes space is sent."
        for each in decision.shared_limits
        if each.measure == SPACE
        for w in np.flatnonzero(each.taken > each.stated + EPS)
    ]


def _naming(morning: Morning, found: dict[str, Array]) -> Warnings:
    skus = morning.skus
    weekly = morning.prediction.mean[:, : WEEK // skus.calendar.step].sum(axis=1)
    stakes = np.where(skus.is_rdc, np.add.reduceat(weekly, skus.start[:-1])[skus.sku_of_place], weekly)
    found = {text: rows[np.argsort(-stakes[rows], kind="stable")] for text, rows in found.items() if len(rows)}
    which = np.repeat(np.arange(len(found)), [len(places) for places in found.values()])
    places = np.concatenate([np.zeros(0, int), *found.values()])
    return Warnings(
        [Remark(f"{text}: {named_places(skus, rows)}.", stakes[rows].sum()) for text, rows in found.items()],
        place_frame(skus, places, morning.today, warning=taken(found, which)),
    )
