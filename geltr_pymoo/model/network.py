"""An instance and its rules, laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from .fields import FIELDS, Array
from .instance import Instance
from .rules import Rules


class Network(NamedTuple):
    """The fields of `Instance`, with a leading axis of samples on demand, and the lanes sorted once."""

    demand: Array
    rdc_demand: Array
    forecast: Array
    rdc_forecast: Array
    supply: Array
    initial_stock: Array
    rdc_initial_stock: float
    capacity: Array
    rdc_capacity: float
    abandon_rate: Array
    distance: Array
    dispatch_limit: Array
    lateral_limit: Array
    lateral_cost: Array
    emergency_cost: Array
    shortage_cost: float
    transport_cost: float
    holding_cost: Array
    rdc_holding_cost: float
    lane_start: Array  # the lanes into FDC j are lane_start[j] up to lane_start[j + 1], cheapest first
    lane_source: Array
    emergency_order: Array
    forecast_cap: bool
    whole_units: bool


def network(instance: Instance, rules: Rules, samples: Array | None = None) -> Network:
    """`samples`, of shape (S, T, n + 1) with the RDC last, stands in for the instance's own demand."""
    instance.require_fit(rules)
    if samples is None:
        instance.require_demand()
        samples = np.column_stack([instance.demand, instance.rdc_demand])[None]
    data = {name: getattr(instance, name) for name in Network._fields if name in FIELDS}
    data |= {"demand": samples[:, :, :-1], "rdc_demand": samples[:, :, -1]}
    if not rules.lateral:
        data["lateral_limit"] = np.zeros_like(instance.lateral_limit)
    # Writable copies in one memory order, or numba would compile again for each other kind of array.
    data = {name: np.array(value, float, order="C") if np.ndim(value) else value for name, value in data.items()}
    source, sink = np.nonzero(data["lateral_limit"])
    order = np.lexsort((source, instance.lateral_cost[source, sink], sink))
    return Network(
        **data,
        lane_start=np.searchsorted(sink[order], np.arange(instance.n_fdc + 1)),
        lane_source=source[order],
        emergency_order=np.argsort(instance.emergency_cost, kind="stable"),
        forecast_cap=rules.forecast_cap,
        whole_units=rules.whole_units,
    )
