"""From grids of cells to rows of checked values."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from ...model.errors import InputError, suggestion
from ...model.fields import range_fault
from .days import date_orders, from_excel_serial, parse_day
from .faults import Faults
from .grids import HEADER_WITHIN, Grid
from .numbers import decimal_marks, parse_number
from .schema import REQUIRED, TABLES, Column, Hints, heading_key, match_columns, name_key
from .workbook import Padded, Unreadable

Record = dict[str, Any]  # a value by column, None where the cell was bad, and the row's number under "row"

_DASHES = ("", "-", "–", "—", "n/a", "na", "null", "nan")
# Left out, these two change the meaning of a table without any other sign, so a near miss is reported.
_NEAR_MISSES = {
    "sku": re.compile(r"(item)?sku(id|code|no|number|s)?"),
    "forecast_sd": re.compile(r"(fore?cast)?(sd|std|stdev|stddev|sigma)"),
}


class Table(NamedTuple):
    source: str
    columns: dict[str, int]
    records: list[Record]

    def where(self, record: Record) -> str:
        return f"{self.source}, row {record['row']}"


def parse_tables(grids: dict[str, Grid], hints: Hints, faults: Faults) -> dict[str, Table]:
    """The tables whose header was found. Decimal marks and date order are inferred from all of them together."""
    bodies = {name: body for name, grid in grids.items() if (body := _under_header(name, grid, faults))}

    def cells(name: str, kind: str) -> Iterator[Any]:
        columns, rows = bodies[name]
        places = [place for column, place in columns.items() if TABLES[name][column].kind == kind]
        return (row[place] for _, row in rows for place in places)

    marks = {name: decimal_marks(cells(name, "number")) for name in bodies}
    orders = {name: date_orders(cells(name, "day")) for name in bodies}
    tables = {}
    for name, (columns, rows) in bodies.items():
        grid = grids[name]
        saved_alike = [marks[other] for other in bodies if grids[other].delimiter == grid.delimiter]
        decimal = hints.decimal or _only(marks[name] or set().union(*saved_alike) or {"." * (grid.delimiter == ",")})
        order = hints.date_order or _only(orders[name] or set().union(*orders.values()))
        tables[name] = Table(grid.source, columns, [])
        _parse_rows(tables[name], TABLES[name], rows, decimal, order, faults)
    _settle_day_kind([tables[name] for name in ("demand", "supply") if name in tables], faults)
    return tables


def sku_key(record: Record) -> str | None:
    return name_key(record["sku"]) if record.get("sku") else None


def _only(options: set[str]) -> str | None:
    return next(iter(options)) or None if len(options) == 1 else None


def _under_header(name: str, grid: Grid, faults: Faults) -> tuple[dict[str, int], list[tuple[int, list[Any]]]] | None:
    wanted = [column for column, spec in TABLES[name].items() if not spec.optional]
    matches = [match_columns(name, cells) for _, cells in grid.rows[:HEADER_WITHIN]]
    if not any(matches):
        faults.add(grid.source, f"no header was found; the {name} table has the columns {', '.join(wanted)}")
        return None
    start = max(range(len(matches)), key=lambda index: len(matches[index]))
    (number, header), found = grid.rows[start], matches[start]
    others = [cell for cell in header if isinstance(cell, str) and cell and not match_columns(name, [cell])]
    causes = [f"the column {column} appears twice" for column, places in found.items() if len(places) > 1]
    causes += [f"there is no column {column}{suggestion(column, others)}" for column in wanted if column not in found]
    causes += [
        f"if the column {heading!r} is {column}, name it so; if not, name it less alike"
        for column, pattern in _NEAR_MISSES.items()
        for heading in others
        if column in TABLES[name] and column not in found and pattern.fullmatch(heading_key(heading))
    ]
    for cause in causes:
        faults.add(f"{grid.source}, row {number}", cause)
    if causes:
        return None

    rows = []
    for number, cells in grid.rows[start + 1 :]:
        # Some programs drop a row's empty last cells. In the last row alone, it is as likely a file cut short.
        cut_short = number == grid.rows[-1][0] and not grid.ends_cleanly and len(cells) <= max(map(max, found.values()))
        if grid.delimiter and (any(cells[len(header) :]) or cut_short):
            faults.add(
                f"{grid.source}, row {number}",
                f"it has {len(cells)} cells, but the header has {len(header)}; "
                + ("is the file cut short?" if cut_short else f"is there a stray {grid.delimiter!r}?"),
            )
        padded = cells + [""] * (len(header) - len(cells))
        if cells != header and any(padded[places[0]] != "" for places in found.values()):
            rows.append((number, padded))
    return {column: places[0] for column, places in found.items()}, rows


def _parse_rows(
    table: Table,
    specs: dict[str, Column],
    rows: list[tuple[int, list[Any]]],
    decimal: str | None,
    order: str | None,
    faults: Faults,
) -> None:
    @lru_cache(maxsize=2**16)
    def parse_text(column: str, text: str) -> Any:
        return _parse(text, specs[column], decimal, order)

    columns = sorted(table.columns.items(), key=lambda item: item[0] != "sku")  # first, to own the row's faults
    for number, cells in rows:
        record: Record = {"row": number}
        for column, place in columns:
            cell = cells[place]
            try:
                record[column] = (
                    parse_text(column, cell) if isinstance(cell, str) else _parse(cell, specs[column], decimal, order)
                )
            except InputError as error:
                record[column] = None
                faults.add(table.where(record), f"{column} {error}", sku_key(record))
        table.records.append(record)


def _parse(cell: Any, spec: Column, decimal: str | None, order: str | None) -> Any:
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if cell == "" or (spec.kind == "number" and isinstance(cell, str) and cell.casefold() in _DASHES):
        if spec.blank is REQUIRED:
            raise InputError("is blank" if cell == "" else f"is {cell!r}, but needs a number")
        return spec.blank
    if spec.kind == "name":
        return _name(cell)
    if spec.kind == "day":
        return parse_day(cell, order)
    value = parse_number(cell, decimal)
    if not 0 <= value <= spec.most:
        raise InputError(range_fault(value, spec.most) + (" (write 10% or 0.1)" if spec.most == 1 < value else ""))
    return value


def _name(cell: Any) -> str:
    if isinstance(cell, Padded):
        return cell.shown
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = re.sub(r'^="([^"]*)"$', r"\1", str(cell))  # how exports keep leading zeros from Excel
    name = " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())
    if not name_key(name):
        raise InputError("is blank")
    return name


def _settle_day_kind(tables: list[Table], faults: Faults) -> None:
    """Days are all numbers or all dates."""
    days = [(table, record) for table in tables for record in table.records if record["day"] is not None]
    if any(isinstance(record["day"], date) for _, record in days):
        for table, record in days:
            if isinstance(number := record["day"], int):
                record["day"] = from_excel_serial(number)
                if record["day"] is None:
                    faults.add(
                        table.where(record), f"day is the number {number}, but other days are dates", sku_key(record)
                    )
