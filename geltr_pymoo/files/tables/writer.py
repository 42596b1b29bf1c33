"""Instances as a planner's tables."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.plan import daily_frame
from ..sheets_out import write_csv, write_workbook
from .schema import TABLES, name_key, natural_order

if TYPE_CHECKING:
    import pandas as pd


def write_tables(instances: list[Instance], path: Path) -> None:
    import pandas as pd

    skus = {name_key(instance.sku) for instance in instances if instance.sku}
    if len(instances) != 1 and not 0 < len(skus) == len(instances):
        raise InputError(f"{path}: tables need at least one instance, and several each need their own sku")
    parts = [_tables(instance) for instance in instances]
    tables = {name: pd.concat([part[name] for part in parts]).replace(np.inf, np.nan) for name in TABLES}
    if path.suffix.lower() == ".xlsx":
        write_workbook(tables, path)
    else:
        for name, table in tables.items():
            write_csv(table, path / f"{name}.csv")


def _tables(instance: Instance) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    def with_rdc(field: str) -> np.ndarray:
        at_fdcs, at_rdc = getattr(instance, field), getattr(instance, f"rdc_{field}", None)
        if at_fdcs is None:
            at_fdcs = np.full(instance.demand.shape, np.nan)
        at_rdc = np.full(at_fdcs.shape[:-1], np.nan if at_rdc is None else at_rdc)
        return np.concatenate([at_fdcs, at_rdc[..., None]], axis=-1)

    names = np.array(instance.names, dtype=object)
    warehouses: dict[str, Any] = {"warehouse": [*names, instance.rdc_name], "role": ["fdc"] * len(names) + ["rdc"]}
    warehouses |= {
        column: with_rdc(column) for column in TABLES["warehouses"] if column not in ("sku", "fdc_order", *warehouses)
    }
    if list(names) != sorted(names, key=natural_order):
        warehouses["fdc_order"] = [*range(1, len(names) + 1), np.nan]
    has_sd = instance.forecast_sd is not None or instance.rdc_forecast_sd is not None
    daily = ("demand", "forecast", "forecast_sd")[: 2 + has_sd]
    source, sink = np.nonzero((instance.lateral_limit > 0) | (instance.lateral_cost > 0))
    columns = {
        "warehouses": warehouses,
        "demand": daily_frame(instance, **{column: with_rdc(column) for column in daily}),
        "supply": {"day": instance.day_labels, "quantity": instance.supply},
        "lanes": {
            "from": names[source],
            "to": names[sink],
            "cost": instance.lateral_cost[source, sink],
            "limit": instance.lateral_limit[source, sink],
        },
        "costs": {"shortage_cost": [instance.shortage_cost], "transport_cost": [instance.transport_cost]},
    }
    sku = {} if instance.sku is None else {"sku": instance.sku}
    return {name: pd.DataFrame({**sku, **table}) for name, table in columns.items()}
