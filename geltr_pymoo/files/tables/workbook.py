"""Read the cells of an .xlsx workbook as its owner sees them."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError
from ..disk import MAX_BYTES, read_bytes
from .faults import Faults
from .grids import Grid, locate


class Unreadable(NamedTuple):
    """A cell that must not pass for a blank."""

    cause: str


class Padded(int):
    """A whole number that Excel shows with leading zeros, as it shows 7 under the format 000."""

    shown: str


def workbook_grids(path: Path, faults: Faults) -> dict[str, Grid]:
    from openpyxl import load_workbook

    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: it unpacks to more than {MAX_BYTES // 2**20} MB; use CSV files")
            sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", sheet) for sheet in sheets)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            values = load_workbook(io.BytesIO(data), data_only=True)
            formulas = load_workbook(io.BytesIO(data)) if has_formulas else None
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own kinds
        raise InputError(f"{path}: not a readable .xlsx workbook; it may be cut short or have a password") from error
    return {
        table: Grid(f"{path}, sheet {title}", _rows(values[title], formulas[title] if formulas else None))
        for table, title in locate([sheet.title for sheet in values.worksheets], path, "sheet", faults).items()
    }


def _rows(sheet: Any, formulas: Any) -> list[tuple[int, list[Any]]]:
    # Only the cells that exist: iter_rows would create every cell up to the last one that was ever formatted.
    cells = {place: value for place, cell in sheet._cells.items() if (value := _value(cell)) != ""}
    for place, cell in formulas._cells.items() if formulas else ():
        if cell.data_type == "f" and place not in cells and sheet.cell(*place).data_type not in ("s", "str"):
            cells[place] = Unreadable("is a formula with no stored value; open the workbook and save it again")
    for merged in sheet.merged_cells.ranges:
        if (first := cells.get((merged.min_row, merged.min_col))) is not None:
            cells |= {(row, merged.min_col): first for row in range(merged.min_row, merged.max_row + 1)}
    rows: dict[int, list[Any]] = {}
    for (row, column), value in sorted(cells.items()):
        line = rows.setdefault(row, [])
        line += [""] * (column - 1 - len(line)) + [value]
    return list(rows.items())


def _value(cell: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if isinstance(value, str):
        return value.strip()
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        value = Padded(value)
        value.shown = str(int(value)).zfill(len(cell.number_format))
    return "" if value is None else value
