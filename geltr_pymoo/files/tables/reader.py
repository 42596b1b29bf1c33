"""Read a planner's tables into one instance per SKU."""

import warnings
from dataclasses import dataclass
from pathlib import Path

from ...model.instance import Instance
from .assemble import Assembly
from .faults import Faults, listed
from .grids import folder_grids
from .records import Record, Table, parse_tables, sku_key
from .schema import Hints, name_key, natural_order
from .workbook import workbook_grids


@dataclass(frozen=True)
class Skus:
    """The SKUs that could be read, and what is wrong with each of the others."""

    instances: list[Instance]
    faults: dict[str, list[str]]

    @property
    def names(self) -> list[str | None]:
        return [*(instance.sku for instance in self.instances), *self.faults]

    def require_faultless(self) -> None:
        if self.faults:
            raise listed(fault for faults in self.faults.values() for fault in faults)


def read_tables(path: Path, hints: Hints) -> Skus:
    """Raises, listing every fault, if one of them touches all SKUs or no SKU is sound."""
    faults = Faults()
    grids = folder_grids(path, hints.encoding, faults) if path.is_dir() else workbook_grids(path, faults)
    tables = parse_tables(grids, hints, faults)
    del grids
    grouped = {name: _by_sku(table) for name, table in tables.items() if "sku" in table.columns}
    spellings: dict[str | None, str] = {}
    for groups in grouped.values():
        for key, records in groups.items():
            if key is not None:
                spellings.setdefault(key, min(record["sku"] for record in records))
    listed_warehouses = tables["warehouses"].records if "warehouses" in tables else []
    all_warehouses = {name_key(record["warehouse"]) for record in listed_warehouses if record["warehouse"]}

    instances = []
    for key in sorted(spellings, key=lambda key: natural_order(spellings[key])) or [None]:
        own = {name: tables[name]._replace(records=groups.get(key, [])) for name, groups in grouped.items()}
        sku = spellings.get(key)
        instance = Assembly(tables | own, sku, all_warehouses, faults).instance(path.resolve().stem)
        instances += [instance] if instance else []
    faults.raise_if_shared()
    skus = Skus(instances, {spellings[key]: list(causes) for key, causes in faults.by_sku.items()})
    if not instances:
        skus.require_faultless()
    if unused := list(faults.unused_supply):
        more = f", as are {len(unused) - 1:,} more" * (len(unused) > 1)
        warnings.warn(
            f"{unused[0]}: this delivery is outside the days of the demand table and is left out{more}", stacklevel=2
        )
    return skus


def _by_sku(table: Table) -> dict[str | None, list[Record]]:
    groups: dict[str | None, list[Record]] = {}
    for record in table.records:
        groups.setdefault(sku_key(record), []).append(record)
    return groups
