"""Everything that is wrong with a set of tables, gathered so that it can be listed at once."""

from collections.abc import Iterable

from ...model.errors import InputError

_MOST_LISTED = 100


class Faults:
    """A fault belongs to one SKU, or, under None, to them all."""

    def __init__(self) -> None:
        self.by_sku: dict[str | None, dict[str, None]] = {}
        self.unused_supply: dict[str, None] = {}  # no fault, but worth a warning: a mistyped date looks the same

    def add(self, where: str, cause: str, sku: str | None = None) -> None:
        self.by_sku.setdefault(sku, {})[f"{where}: {cause}"] = None

    def raise_if_shared(self) -> None:
        if None in self.by_sku:
            raise listed(fault for faults in self.by_sku.values() for fault in faults)


def listed(faults: Iterable[str]) -> InputError:
    unique = list(dict.fromkeys(faults))
    if len(unique) == 1:
        return InputError(unique[0])
    more = [f"and {len(unique) - _MOST_LISTED:,} more"] if len(unique) > _MOST_LISTED else []
    return InputError("\n  ".join([f"the tables have {len(unique):,} faults:", *unique[:_MOST_LISTED], *more]))
