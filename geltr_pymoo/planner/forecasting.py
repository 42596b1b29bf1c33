"""The part of the tables that a morning's forecast may see."""

import numpy as np

from ..assortment import Assortment
from ..demand.effects.holidays import holidays_of
from ..demand.predict import Causes, Forerunners, Past, Prediction, predict
from ..model.fields import Array
from .settings import Settings


def predict_demand(skus: Assortment, today: int, horizon: Array, settings: Settings) -> Prediction:
    """Demand from period `today` on, which is 0 beyond each SKU's `horizon`."""
    series, sku = skus.series, skus.sku_of_place
    width = int(horizon.max())
    beyond = np.arange(width) >= horizon[sku, None]
    forecast, sd = (_periods(table, today, today + width, np.nan) for table in (series.forecast, series.forecast_sd))
    forecast, sd = np.where(beyond, 0, forecast), np.where(beyond, 0, sd)
    sales = _periods(series.demand, 0, today, np.nan)
    past = Past(
        sales,
        _periods(series.in_stock, 0, today, True),
        _periods(series.forecast, 0, today, np.nan),
        sku,
        skus.places.warehouse,
        skus.calendar,
        is_rdc=skus.is_rdc,
    )
    causes = known_ahead(skus, today + width, settings.country)
    return predict(past, forecast, sd, settings.noise, causes=causes, forerunners=_forerunners(skus, today))


def known_ahead(skus: Assortment, stop: int, country: str | None) -> Causes:
    """All that a morning may know of the periods after it, up to `stop`, but for the user's forecast."""
    if country is not None:
        holidays_of(country, skus.calendar, stop)  # a wrong country is refused even where no forecast is made
    series, products, sku = skus.series, skus.products, skus.sku_of_place
    return Causes(
        price=_periods(series.price, 0, stop, np.nan),
        promotion=_periods(series.promotion, 0, stop, 0),
        labels=skus.promotions,
        events=skus.events,
        first_day=products.first_day[sku],
        last_day=products.last_day[sku],
        country=country,
    )


def _forerunners(skus: Assortment, today: int) -> Forerunners | None:
    heirs, old = skus.inherited
    if not len(heirs):
        return None
    codes, warehouse = skus.products.sku[skus.sku_of_place], skus.places.warehouse
    place_of = {key: place for place, key in enumerate(zip(codes, warehouse))}
    replaced = zip(skus.products.replaces[skus.sku_of_place[heirs]], warehouse[heirs])
    return Forerunners(
        heir=heirs,
        row=np.array([place_of.get(key, -1) for key in replaced]),
        sales=_periods(old.demand, 0, today, np.nan),
        in_stock=_periods(old.in_stock, 0, today, True),
        price=_periods(old.price, 0, today, np.nan),
        promotion=_periods(old.promotion, 0, today, 0),
    )


def _periods(table: Array, start: int, stop: int, absent: float) -> Array:
    if stop <= table.shape[1]:
        return table[:, start:stop]
    if table.size and not any(table.strides) and np.array_equal(table[0, 0], absent, equal_nan=True):
        return np.broadcast_to(table[0, 0], (len(table), stop - start))  # an absent column takes no memory
    known = table[:, start:stop]
    return np.pad(known, ((0, 0), (0, stop - start - known.shape[1])), constant_values=absent)
