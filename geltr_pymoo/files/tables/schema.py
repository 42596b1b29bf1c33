"""Which tables there are, their columns, and how loosely their names are matched."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from math import inf, nan
from typing import Any, NamedTuple

from ...model.errors import require_choice
from ...model.fields import MAX_VALUE

REQUIRED = object()
MAX_ROWS = 2_000_000


class Column(NamedTuple):
    kind: str = "number"  # or "name", or "day"
    blank: Any = REQUIRED  # what a blank cell stands for
    most: float = MAX_VALUE
    optional: bool = False  # the column may be left out


_NAME, _DAY, _NUMBER = Column("name"), Column("day"), Column()
_LIMIT, _FOR_FDCS = Column(blank=inf, most=inf), Column(blank=nan)
_SKU = {"sku": Column("name", optional=True)}

TABLES = {
    "warehouses": _SKU | {
        "warehouse": _NAME, "role": _NAME, "initial_stock": _NUMBER, "capacity": _LIMIT, "holding_cost": _NUMBER,
        "abandon_rate": Column(blank=nan, most=1), "distance": _FOR_FDCS, "dispatch_limit": _LIMIT,
        "emergency_cost": _FOR_FDCS, "fdc_order": Column(blank=inf, optional=True),
    },
    "demand": _SKU | {
        "day": _DAY, "warehouse": _NAME, "demand": Column(blank=nan), "forecast": _NUMBER,
        "forecast_sd": Column(blank=nan, optional=True),
    },
    "supply": _SKU | {"day": _DAY, "quantity": _NUMBER},
    "lanes": _SKU | {"from": _NAME, "to": _NAME, "cost": _NUMBER, "limit": _LIMIT},
    "costs": _SKU | {"shortage_cost": _NUMBER, "transport_cost": _NUMBER},
}  # fmt: skip

_SYNONYMS = {"date": "day", "qty": "quantity"}


@dataclass(frozen=True)
class Hints:
    """What the user has said about files that are ambiguous."""

    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.date_order is not None:
            require_choice("date order", self.date_order, ("dmy", "mdy"))
        if self.decimal is not None:
            require_choice("decimal mark", self.decimal, (".", ","))


@lru_cache(maxsize=2**16)
def name_key(name: str) -> str:
    """Two spellings of a warehouse or SKU are the same if they differ only in case, spaces or character width."""
    return re.sub(r"[\s\u200b-\u200d\u2060]+", "", unicodedata.normalize("NFKC", name)).casefold()


def heading_key(heading: str) -> str:
    """'Initial Stock (boxes)' and 'initial_stock' have one key."""
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*?[)\]]", "", name_key(heading)))


def match_columns(table: str, cells: list[Any]) -> dict[str, list[int]]:
    """Where each of the table's columns stands, if `cells` were its header."""
    names = {heading_key(name): name for name in TABLES[table]}
    keys = [heading_key(cell) if isinstance(cell, str) else "" for cell in cells]
    names |= {word: name for word, name in _SYNONYMS.items() if name in TABLES[table] and name not in keys}
    found: dict[str, list[int]] = {}
    for position, key in enumerate(keys):
        if key in names:
            found.setdefault(names[key], []).append(position)
    return found


def natural_order(name: str) -> list[Any]:
    """FDC-2 comes before FDC-10."""
    parts = re.split(r"([0-9]{1,18})", name_key(name))
    return [[int(part) if index % 2 else part for index, part in enumerate(parts)], name_key(name)]
