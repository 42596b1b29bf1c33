"""DataFrames to CSV files and workbooks, in which a name that looks like a formula stays text."""

import re
from collections.abc import Mapping
from math import isfinite
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from .disk import PathLike, replacing, write_text

if TYPE_CHECKING:
    import pandas as pd

# Apostrophes are counted in, so that a name that really starts with one also survives a round trip.
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")
_SHEET_ROWS = 1_048_575


def guarded(text: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a CSV cell as a formula."""
    return f"'{text}" if isinstance(text, str) and _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(frame: "pd.DataFrame", path: PathLike) -> None:
    safe = frame.rename(columns=guarded)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].astype(object).map(guarded)
    text = safe.to_csv(index=False, lineterminator="\n")
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def write_workbook(sheets: Mapping[str, "pd.DataFrame"], path: PathLike) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, float) and isfinite(value) and float(f"{value:.16g}") != value:
            number = WriteOnlyCell(sheet, repr(value))
            number.data_type = "n"  # openpyxl would write 16 digits, and this float needs 17
            return number
        if not isinstance(value, str):
            return None if isinstance(value, float) and not isfinite(value) else value
        value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
        if not value.startswith(("=", "#")):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"  # openpyxl would take it for a formula or an error
        text.quotePrefix = True
        return text

    for title, frame in sheets.items():
        if len(frame) > _SHEET_ROWS:
            raise InputError(f"{path}: {title} has {len(frame):,} rows, and a sheet holds {_SHEET_ROWS:,}; use CSV")
    workbook = Workbook(write_only=True)
    for title, frame in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        header = [WriteOnlyCell(sheet, str(column)) for column in frame.columns]
        for number, heading in enumerate(header, 1):
            heading.font, heading.data_type = Font(bold=True), "s"
            sheet.column_dimensions[get_column_letter(number)].width = max(len(heading.value) + 3, 13)
        sheet.append(header)
        for row in frame.itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    with replacing(path) as draft:
        workbook.save(draft)
