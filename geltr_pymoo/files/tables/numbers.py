"""Numbers as people type them: decimal commas, thousands separators, percentages and currency signs."""

import re
import unicodedata
from collections.abc import Iterable
from math import inf, isnan
from typing import Any

from ...model.errors import InputError

_NO_LIMIT = ("inf", "infinity", "∞", "none", "nolimit", "unlimited")
_PLAIN = re.compile(r"[0-9]{1,15}")
_NOISE = re.compile(r"^[$€£¥]\s*|\s*[$€£¥元]$|^\+")
_SPACED = re.compile(r"-?[0-9]{1,3}([ '’][0-9]{3})+([.,][0-9]+)?")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), re.escape(thousands)
    grouped = rf"[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+|[1-9][0-9]?({group}[0-9]{{2}})+{group}[0-9]{{3}}"
    return re.compile(rf"-?(({grouped})({point}[0-9]*)?|([0-9]+({point}[0-9]*)?|{point}[0-9]+)([eE][-+]?[0-9]+)?)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells prove: 0,5 and 1.234,5 prove a comma, but 1,234 proves nothing."""
    proven = set()
    for text in {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}:
        readings = _readings(_bare(text)[0])
        if len(readings) == 1:
            proven |= set(readings)
    return proven


def parse_number(cell: Any, decimal: str | None) -> float:
    """`decimal` settles a cell such as 1,234, which can be read in two ways."""
    if not isinstance(cell, str):
        if isinstance(cell, bool) or not isinstance(cell, int | float) or isnan(cell):
            raise InputError(f"is {cell}, which is not a number")
        return float(cell)
    if _PLAIN.fullmatch(cell):
        return float(cell)
    text, divisor = _bare(cell)
    if text.replace(" ", "").casefold() in _NO_LIMIT:
        return inf
    readings = _readings(text)
    if not readings:
        raise InputError(f"is {cell!r:.40}, which is not a number")
    if len(set(readings.values())) > 1 and decimal is None:
        raise InputError(
            f"is {cell!r}, which could be {readings['.']:g} or {readings[',']:g}; "
            "say which with --decimal . or --decimal ,"
        )
    value = readings.get(decimal or "", next(iter(readings.values())))
    return value if divisor == 1 else float(f"{value / divisor:.15g}")  # 7% is 0.07, not a hair off


def _bare(cell: str) -> tuple[str, int]:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").strip().removeprefix("'")
    text = _NOISE.sub("", re.sub(r'^="(.*)"$', r"\1", text))
    text, divisor = (text[:-1].strip(), 100) if text.endswith("%") else (text, 1)
    if _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    return text, divisor


def _readings(text: str) -> dict[str, float]:
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
