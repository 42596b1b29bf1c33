"""A part of a morning, made ready as far as it is the same at any prices."""

from typing import NamedTuple

import numpy as np

from ...assortment.shared_limits import LINES, SPACE
from ...model.fields import Array
from ..loading.trucks import PER_UNIT, cap_later_days, supplier_of_place, unit_sizes
from ..morning import Morning
from .allocation import set_fair_shares
from .batch import Batch
from .buying import set_buying_rule
from .levels import set_levels
from .loss_functions import Losses, loss_functions
from .rollout import HOLDBACK, RESERVE, mean_book, plain_numbers
from .steering import least_holding, leave_rare_days_to_the_levels, prefer_sooner_sales, steer
from .tuning import few_samples
from .windows import from_each_day_on

_FIRST_HOLDBACK, _FIRST_RESERVE = 0.3, 0.5


class Prepared(NamedTuple):
    batch: Batch  # with levels for no prices
    demand: Array
    losses: Losses
    numbers: Array  # to start from
    are_tied: Array  # by SKU: one FDC's dispatch bears on the others
    fits_today: Array


def ruled_batch(part: Morning) -> tuple[Batch, Array]:
    """With all of the rule but the FDCs' levels, at the model's costs. Also what fits today's trucks, by place."""
    batch = part.batch()
    fits_today = cap_later_days(batch)
    last_day = batch.skus.products.last_day[batch.skus.sku_of_place, None]
    batch.planned["limit"][batch.today + batch.arrives > last_day] = 0
    if batch.is_bought.any():
        set_buying_rule(batch, part.periods_to_fill, part.goes_on)
    set_fair_shares(batch)
    return batch, fits_today


def prepared(part: Morning) -> Prepared:
    (batch, fits_today), demand, numbers = ruled_batch(part), part.demand(), plain_numbers(len(part))
    steer(batch, part.periods_to_fill, part.goes_on)
    losses = loss_functions(batch, demand)
    charge(batch, None)
    set_levels(batch, losses)
    allow_for_early_losses(batch)
    runs_dry = mean_book(batch, few_samples(demand), None, numbers)["ran_dry"][batch.rdc, -1]
    is_tight = (runs_dry > 0) | batch.is_bought
    numbers[is_tight, HOLDBACK], numbers[is_tight, RESERVE] = _FIRST_HOLDBACK, _FIRST_RESERVE
    prefer_sooner_sales(batch, runs_dry, part.goes_on)
    leave_rare_days_to_the_levels(batch, demand)
    places = batch.places
    pools = batch.by_sku((places["stop_lane"] > places["first_lane"]) | (places["extra_holding"] < 0)) > 0
    are_tied = (runs_dry > 0) | pools | batch.may_overflow | batch.settings.forecast_cap
    return Prepared(batch, demand, losses, numbers, are_tied, fits_today)


def allow_for_early_losses(batch: Batch) -> None:
    """Forecast demand that is lost before today's order can reach a shelf takes nothing from the network's position."""
    if not batch.is_bought.any():
        return
    book = mean_book(
        batch, np.array(batch.mean[..., None]), None, plain_numbers(len(batch.skus)), None, batch.is_bought
    )
    rdc, first_shelf = batch.rdc, batch.skus.suppliers.lead_time[batch.skus.sku_of_place] + batch.skus.places.lead_time
    lost = batch.by_sku(book["unserved"] * (np.arange(batch.horizon) < first_shelf[:, None]))
    batch.planned["level"][rdc] -= from_each_day_on(lost) * batch.is_bought[:, None]


def charge(batch: Batch, prices: Array | None) -> None:
    """Set the FDCs' prices from a table of (days, warehouses, measures)."""
    skus, days, fdcs = batch.skus, batch.planned, ~batch.skus.is_rdc
    days["space_price"] = least_holding(batch)[:, None]
    days["unit_price"] = days["line_price"][fdcs] = 0
    if prices is not None:
        own, sizes = prices[: batch.horizon, skus.places.warehouse], unit_sizes(skus)
        both = own + prices[: batch.horizon, supplier_of_place(skus)]
        days["unit_price"] = (both * sizes)[..., PER_UNIT].sum(axis=2).T
        days["line_price"][fdcs] = both[..., LINES].T[fdcs]
        days["space_price"] += (own[..., SPACE] * sizes[:, SPACE]).T
