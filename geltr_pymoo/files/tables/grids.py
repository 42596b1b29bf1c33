"""Find each table's file or sheet, and read its cells as they stand."""

import csv
import io
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError
from ..decoding import decode
from ..disk import blaming, read_bytes
from ..sheets_out import unguarded
from .faults import Faults
from .schema import MAX_ROWS, TABLES, heading_key, match_columns

HEADER_WITHIN = 50  # rows


class Grid(NamedTuple):
    source: str  # how messages name it
    rows: list[tuple[int, list[Any]]]  # each with its row number; blank rows are left out
    delimiter: str | None = None  # None in a workbook
    ends_cleanly: bool = True  # with a line break


def locate(names: Iterable[str], where: Path, what: str, faults: Faults) -> dict[str, str]:
    """Which of these files or sheets holds each table."""
    found: dict[str, str] = {}
    for name in names:
        key = heading_key(Path(name).stem if what == "CSV file" else name)
        table = next((table for table in TABLES if key in (table, table.removesuffix("s"))), None)
        if table in found:
            faults.add(str(where), f"both {found[table]!r} and {name!r} could be the {table} table; keep one")
        elif table:
            found[table] = name
    for table in TABLES:
        if table not in found:
            hint = "; if there are none, leave just its header" if table in ("lanes", "supply") else ""
            faults.add(str(where), f"there is no {what} for the {table} table{hint}")
    return found


def folder_grids(folder: Path, encoding: str | None, faults: Faults) -> dict[str, Grid]:
    files = sorted(
        path.name
        for path in folder.glob("*")
        if path.suffix.lower() in (".csv", ".tsv", ".txt") and not path.name.startswith((".", "~"))
    )
    grids = {}
    for table, name in locate(files, folder, "CSV file", faults).items():
        try:
            grids[table] = _csv_grid(folder / name, table, encoding)
        except InputError as error:
            faults.add(*str(error).split(": ", 1))
    return grids


def _csv_grid(path: Path, table: str, encoding: str | None) -> Grid:
    data = read_bytes(path)
    with blaming(path):
        text = decode(data, encoding)
        if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
            raise InputError(f"a table may have at most {MAX_ROWS:,} rows")
        # A title or a decimal comma misleads csv.Sniffer. The right delimiter is the one that shows the header.
        delimiter = max(",;\t|", key=lambda mark: _most_columns(text, mark, table))
        rows, reader, number = [], _reader(text, delimiter), 0
        try:
            for number, cells in enumerate(reader, 1):
                if any(cleaned := [unguarded(cell.strip()) for cell in cells]):
                    rows.append((number, cleaned))
        except csv.Error as error:
            raise InputError(f"row {number + 1} cannot be split into cells ({error}); check its quotes") from None
        if text.count('"') % 2 and rows and "\n" in rows[-1][1][-1]:
            raise InputError(f"row {rows[-1][0]} opens a quote that is never closed")
    return Grid(str(path), rows, delimiter, text.endswith(("\n", "\r")))


def _reader(text: str, delimiter: str) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _most_columns(text: str, delimiter: str, table: str) -> int:
    rows = islice(filter(any, _reader(text[:100_000], delimiter)), HEADER_WITHIN)
    return max((len(match_columns(table, cells)) for cells in rows), default=0)
