"""One SKU's rows, checked against each other and put together as an Instance."""

from datetime import date
from math import inf, isnan, nan
from typing import Any

import numpy as np

from ...model.errors import InputError, suggestion
from ...model.fields import check_size
from ...model.instance import Instance
from ...model.rules import EPS
from .faults import Faults
from .records import Record, Table
from .schema import name_key, natural_order

_FDC_ONLY = ("abandon_rate", "distance", "emergency_cost")
_MOST_DAYS_NAMED = 5


class Assembly:
    """`tables` hold the rows that apply to this SKU. Each check goes on past a fault, to find the others too."""

    def __init__(self, tables: dict[str, Table], sku: str | None, all_warehouses: set[str], faults: Faults) -> None:
        self.tables, self.sku, self.all_warehouses, self.faults = tables, sku, all_warehouses, faults
        self.key = None if sku is None else name_key(sku)
        self.fields: dict[str, Any] = {}
        self.places: dict[str, int] = {}  # each warehouse's column, the RDC last
        self.names: list[str] = []
        self.first_day: Any = None
        self.n_days = 0

    def instance(self, name: str) -> Instance | None:
        try:
            if self._warehouses():
                self._demand()
                self._supply()
                self._lanes()
            self._costs()
            if self.key in self.faults.by_sku or None in self.faults.by_sku:
                return None
            return Instance(
                **self.fields, name=name, sku=self.sku, names=tuple(self.names[:-1]), rdc_name=self.names[-1],
                first_day=self.first_day,
            )  # fmt: skip
        except InputError as error:
            self._fault("demand", None, str(error))
            return None

    def _records(self, table: str) -> list[Record]:
        return self.tables[table].records if table in self.tables else []

    def _fault(self, table: str, record: Record | None, cause: str) -> None:
        if table in self.tables:  # a table that could not be read is a fault already
            where = self.tables[table].where(record) if record else self.tables[table].source
            self.faults.add(where, cause if record or self.sku is None else f"{cause} (SKU {self.sku})", self.key)

    def _warehouses(self) -> bool:
        by_name: dict[str, Record] = {}
        for record in self._records("warehouses"):
            if record["warehouse"] is None:
                continue
            first = by_name.setdefault(name_key(record["warehouse"]), record)
            if first is not record:
                self._fault("warehouses", record, f"{record['warehouse']!r} is listed already, in row {first['row']}")
            self._check_warehouse(record)
        rdcs = [record for record in by_name.values() if name_key(record["role"] or "") == "rdc"]
        for record in rdcs[1:]:
            self._fault("warehouses", record, f"{record['warehouse']!r} is a second RDC, after row {rdcs[0]['row']}")
        if not rdcs or len(by_name) < 2:
            self._fault("warehouses", None, f"no warehouse has the role {'fdc' if rdcs else 'rdc'}")
        if len(by_name) < 2:
            return False

        # Ties in the model go by index, so the order must not depend on how the rows are sorted.
        rdc = (rdcs or list(by_name.values()))[0]
        fdcs = sorted(
            (record for record in by_name.values() if record is not rdc),
            key=lambda record: (_or(record.get("fdc_order"), inf), natural_order(record["warehouse"])),
        )
        check_size(1, len(fdcs))
        self.names = [record["warehouse"] for record in (*fdcs, rdc)]
        self.places = {name_key(name): place for place, name in enumerate(self.names)}
        for column in ("initial_stock", "capacity", "holding_cost"):
            self.fields |= {column: [record[column] for record in fdcs], f"rdc_{column}": rdc[column]}
        self.fields |= {column: [record[column] for record in fdcs] for column in (*_FDC_ONLY, "dispatch_limit")}
        return True

    def _check_warehouse(self, record: Record) -> None:
        role, stock, capacity = name_key(record["role"] or ""), record["initial_stock"], record["capacity"]
        if role not in ("rdc", "fdc", ""):
            self._fault("warehouses", record, f"role is {record['role']!r}, but must be rdc or fdc")
        for column in _FDC_ONLY:
            if role == "fdc" and isnan(_or(record[column], 0)):
                self._fault("warehouses", record, f"{column} is blank, and an FDC needs it")
        if _or(stock, 0) > _or(capacity, inf) + EPS:
            self._fault("warehouses", record, f"initial_stock is {stock:g}, above the capacity of {capacity:g}")

    def _place(self, table: str, record: Record, column: str) -> int | None:
        name = record[column]
        if name is None:
            return None
        place = self.places.get(name_key(name))
        # A table without a sku column serves every SKU, and may name a warehouse that only others are kept in.
        if place is None and ("sku" in record or name_key(name) not in self.all_warehouses):
            self._fault(table, record, f"unknown warehouse {name!r}{suggestion(name, self.names)}")
        return place

    def _demand(self) -> None:
        records = self._records("demand")
        placed = [(record, self._place("demand", record, "warehouse")) for record in records]
        dated = [record for record in records if record["day"] is not None]
        if not dated:
            if not records:
                self._fault("demand", None, "there are no rows")
            return
        first, last = (pick(dated, key=lambda record: record["day"]) for pick in (min, max))
        self.first_day, n_days = first["day"], _days_between(first["day"], last["day"]) + 1
        try:
            check_size(n_days, len(self.names) - 1)
        except InputError as error:
            raise InputError(
                f"days run from {first['day']} (row {first['row']}) to {last['day']} (row {last['row']}); {error}"
            ) from None
        self.n_days = n_days

        rows = np.zeros((n_days, len(self.names)), int)
        values = {column: np.full(rows.shape, nan) for column in ("demand", "forecast", "forecast_sd")}
        for record, place in placed:
            if place is None or record["day"] is None:
                continue
            cell = _days_between(self.first_day, record["day"]), place
            if rows[cell]:
                self._fault(
                    "demand", record, f"day {record['day']} at {self.names[place]} is repeated from row {rows[cell]}"
                )
                continue
            rows[cell] = record["row"]
            for column, table in values.items():
                table[cell] = _or(record.get(column, nan), 0)
        if len(dated) == len(records):  # else a day that could not be read would be reported again, as missing
            self._check_no_day_is_missing(rows)
        self._check_blanks_trail(np.isnan(values["demand"]), rows)
        for column, table in values.items():
            if column != "forecast_sd" or not np.isnan(table).all():
                self.fields |= {column: table[:, :-1], f"rdc_{column}": table[:, -1]}

    def _check_no_day_is_missing(self, rows: np.ndarray) -> None:
        for place in np.flatnonzero((rows == 0).any(axis=0)):
            days = np.flatnonzero(rows[:, place] == 0)
            named = ", ".join(str(_day_after(self.first_day, int(day))) for day in days[:_MOST_DAYS_NAMED])
            more = f" and {len(days) - _MOST_DAYS_NAMED} more" if len(days) > _MOST_DAYS_NAMED else ""
            before = f", after row {rows[days[0] - 1, place]}" if days[0] else ""
            self._fault("demand", None, f"{self.names[place]} is missing day {named}{more}{before}")

    def _check_blanks_trail(self, blank: np.ndarray, rows: np.ndarray) -> None:
        last_known = np.flatnonzero(~blank.all(axis=1)).max(initial=-1)
        for row in rows[: last_known + 1][blank[: last_known + 1]]:
            if row:
                cause = (
                    f"demand is blank, but other rows give it up to day {_day_after(self.first_day, int(last_known))}"
                )
                self._fault("demand", {"row": row}, f"{cause}; write 0 if there was none")

    def _supply(self) -> None:
        """Deliveries outside the days of the demand table do not bear on them, and are left out."""
        deliveries: list[list[float]] = [[] for _ in range(self.n_days)]
        records = [record for record in self._records("supply") if self.n_days and record["day"] is not None]
        for record in records:
            if 0 <= (day := _days_between(self.first_day, record["day"])) < self.n_days:
                deliveries[day].append(_or(record["quantity"], 0))
            elif record["quantity"]:
                self.faults.unused_supply[self.tables["supply"].where(record)] = None
        self.fields["supply"] = [sum(sorted(day)) for day in deliveries]  # sorted: the same sum in any row order

    def _lanes(self) -> None:
        n_fdc = len(self.names) - 1
        limit, cost = np.zeros((2, n_fdc, n_fdc))
        seen: dict[tuple[int, int], int] = {}
        for record in self._records("lanes"):
            source, sink = self._place("lanes", record, "from"), self._place("lanes", record, "to")
            if source is None or sink is None or source == sink:
                continue
            if n_fdc in (source, sink):
                self._fault("lanes", record, f"a lane joins two FDCs, but {self.names[-1]!r} is the RDC")
            elif (row := seen.setdefault((source, sink), record["row"])) != record["row"]:
                self._fault(
                    "lanes", record, f"the lane from {record['from']!r} to {record['to']!r} is repeated from row {row}"
                )
            else:
                limit[source, sink], cost[source, sink] = _or(record["limit"], 0), _or(record["cost"], 0)
        self.fields |= {"lateral_limit": limit, "lateral_cost": cost}

    def _costs(self) -> None:
        records = self._records("costs")
        if not records:
            self._fault("costs", None, "there is no row of costs")
        for record in records:
            if record is not records[0]:
                self._fault("costs", record, f"costs are given already, in row {records[0]['row']}")
            self.fields |= {column: record[column] for column in ("shortage_cost", "transport_cost")}


def _or(value: float | None, stand_in: float) -> float:
    """A bad cell has been reported already; its stand-in only lets the other checks go on."""
    return stand_in if value is None else value


def _days_between(first: Any, day: Any) -> int:
    return (day - first).days if isinstance(day, date) else day - first


def _day_after(first: Any, days: int) -> Any:
    return date.fromordinal(first.toordinal() + days) if isinstance(first, date) else first + days
