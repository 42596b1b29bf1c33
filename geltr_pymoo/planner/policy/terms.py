"""The order lines that a supplier's terms allow. Arrays are by SKU."""

import numpy as np

from ...assortment import Assortment
from ...model.fields import Array
from ...model.rules import EPS

_MOST_MULTIPLES_TRIED = 1_000
LONGEST_GAP = 180  # periods between two orders that a lot may cover


def order_limits(skus: Assortment, whole: Array) -> tuple[Array, Array, Array]:
    """A line is 0, or a multiple of the first that lies between the other two. The last is 0 if there is none such."""
    terms, pack = skus.suppliers, skus.products.pack_size
    step = np.where(terms.multiple > 0, terms.multiple, np.where(pack > 0, pack, whole))
    for k in np.flatnonzero(whole & (np.abs(step - np.rint(step)) > EPS)):  # the RDC's stock must stay whole
        multiples = step[k] * np.arange(1, _MOST_MULTIPLES_TRIED + 1)
        step[k] = multiples[np.argmax(np.abs(multiples - np.rint(multiples)) < EPS)]
    unit = np.where(step > 0, step, 1)
    least = np.where(step > 0, np.maximum(np.ceil(terms.min_quantity / unit - EPS), 1) * unit, terms.min_quantity)
    most = np.where(step > 0, np.floor(terms.max_quantity / unit + EPS) * unit, terms.max_quantity)
    return step, least, np.where(terms.is_bought & (least <= most + EPS), most, 0)


def supplier_index(skus: Assortment) -> Array:
    """SKUs that are ordered together have the same number: those of one supplier, for one RDC."""
    names = np.unique(skus.suppliers.name.astype(str), return_inverse=True)[1]
    rdcs = skus.places.warehouse[skus.is_rdc]
    return np.unique(names * len(skus.warehouses) + rdcs, return_inverse=True)[1]


def unit_values(skus: Assortment) -> Array:
    """What a unit adds to the value of its supplier's order."""
    return np.nan_to_num(skus.suppliers.unit_cost) * skus.suppliers.is_bought


def periods_to_fill_an_order(skus: Assortment, daily_demand: Array) -> Array:
    """How long all of a supplier's SKUs take to sell its minimum order value."""
    supplier = supplier_index(skus)
    daily_value = np.bincount(supplier, daily_demand * unit_values(skus))[supplier]
    return np.minimum(skus.suppliers.min_order_value / np.maximum(daily_value, EPS), LONGEST_GAP)
