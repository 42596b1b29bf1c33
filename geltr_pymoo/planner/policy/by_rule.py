"""The other policies, which send and buy what their rule says."""

import numpy as np

from ...model.fields import Array
from .baselines import Baseline
from .batch import Batch
from .choice import Choice, may_change, trifle
from .display import Display
from .min_max import min_and_max, tuned_min_max, with_min_max
from .prepare import allow_for_early_losses, prepared, ruled_batch
from .rollout import SAFETY, plain_numbers
from .savings import Savings
from .search import Search
from .steering import steer
from .tuning import few_samples


def by_min_max(display: Display) -> Choice:
    ready = prepared(display.searched)
    batch = with_min_max(ready.batch, display.refill)
    numbers = tuned_min_max(batch, few_samples(ready.demand))
    choice = _as_the_rule_says(batch, ready.demand, numbers, ready.are_tied)
    return choice._replace(is_min_max=True, min_max=(min_and_max(batch, numbers), numbers))


def by_targets(display: Display, baseline: Baseline) -> Choice:
    part = display.searched
    (batch, _), demand, numbers, fdcs = ruled_batch(part), part.demand(), plain_numbers(len(part)), ~part.skus.is_rdc
    steer(batch, part.periods_to_fill, part.goes_on)
    batch.planned["reorder"][fdcs] = batch.planned["level"][fdcs] = baseline.targets(batch, demand)[fdcs]
    allow_for_early_losses(batch)
    if batch.is_bought.any():
        numbers = baseline.buying(batch, demand)
    return _as_the_rule_says(batch, demand, numbers, np.ones(len(part), bool))


def _as_the_rule_says(batch: Batch, demand: Array, numbers: Array, are_tied: Array) -> Choice:
    """Savings only settle who gives way on a full truck, and what fills up an order."""
    search, is_rdc = Search(batch, demand, numbers, batch.most_today(), are_tied), batch.skus.is_rdc
    most = np.where(may_change(batch), np.where(is_rdc, search.most, search.quantity), 0)
    (quantity, saving), chosen = search.savings(search.likely_quantity(), most), search.quantity[:, None]
    rising = np.maximum.accumulate(np.where(quantity <= chosen, saving, -np.inf), axis=1)
    saving = np.where(quantity <= chosen, rising, np.minimum(saving, rising))
    saving += trifle(batch, saving) * (chosen - np.abs(quantity - chosen))

    today = batch.days[:, 0]
    level = today["level"] + numbers[batch.skus.sku_of_place, SAFETY] * today["spread"]
    needed = batch.rounded_down(np.maximum(np.minimum(level, batch.cover[:, 0]) - batch.places["position"], 0))
    return Choice(batch, numbers, Savings(quantity, saving), needed * ~is_rdc)
