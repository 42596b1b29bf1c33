"""Which integer to branch on, where the LP's solution breaks one of the RDC's rules."""

from typing import NamedTuple

import numpy as np

from ..model.fields import Array
from .formulation import Formulation

_NOTICEABLE = 2e-5  # units; the tolerance in the ceiling and the floor leaves smaller fractions
_WHOLE = 5e-7  # a fraction that the LP's tolerance would leave in place after a branch


class Branch(NamedTuple):
    """This column keeps within these bounds."""

    column: int
    lower: float
    upper: float


def sides(model: Formulation, x: Array) -> tuple[Branch, ...]:
    """The two branches on the worst breach, the nearer first; none if there is no breach.

    A binary counts only if the rule that it stands for is broken. Most are fractional and harmless.
    """
    for columns, breach in (_of_the_rdc(model, x), *_of_daily_totals(model, x)):
        breach = np.where(_fraction(x[columns]) > _WHOLE, breach, 0)
        if breach.max() > _NOTICEABLE:
            column = int(columns[breach.argmax()])
            below = np.floor(x[column])
            down, up = Branch(column, -np.inf, below), Branch(column, below + 1, np.inf)
            return (up, down) if x[column] - below > 0.5 else (down, up)
    return ()


def _of_the_rdc(model: Formulation, x: Array) -> tuple[Array, Array]:
    """It sends more than it can spare, keeps stock while customers are lost, or serves others before its own area."""
    can_spare = np.maximum(x[model.rdc_stock[:-1]] - model.net.rdc_forecast, 0)
    breaches = [
        x[model.dispatch].sum(axis=1) - can_spare,
        np.minimum(x[model.lost].sum(axis=1) + x[model.rdc_lost], x[model.rdc_stock[1:]]),
        np.minimum(x[model.rdc_lost], x[model.emergency].sum(axis=1)),
    ]
    return np.concatenate([model.rdc_may_dispatch, model.rdc_is_empty, model.rdc_is_short]), np.concatenate(breaches)


def _of_daily_totals(model: Formulation, x: Array) -> list[tuple[Array, Array]]:
    return [(model.daily_totals.ravel(), _fraction(x[model.daily_totals.ravel()]))] if model.net.whole_units else []


def _fraction(values: Array) -> Array:
    return np.abs(values - np.round(values))
