"""The error that bad input raises, and the checks that many arguments share."""

from collections.abc import Iterable
from difflib import get_close_matches
from math import inf, isfinite
from numbers import Integral, Real


class InputError(ValueError):
    """Bad input. The message names the file, row or field, and the cause."""


def require_count(name: str, value: object, least: int = 1, most: float = inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of at least {least}" if most == inf else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)


def require_number(name: str, value: object, least: float = 0, most: float = inf) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not (isfinite(value) and least <= float(value) <= most)
    ):
        span = f"of at least {least:g}" if most == inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be a finite number {span}, not {value!r}")
    return float(value)


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    known = list(choices)
    if value not in known:
        raise InputError(f"unknown {name} {value!r}{suggestion(value, known)}; choose from {', '.join(known)}")


def suggestion(value: object, known: Iterable[str]) -> str:
    close = get_close_matches(str(value), list(known), n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""
