"""Moves written in Python. They run before the kernel, which makes their edits as it makes those of its own moves."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature

import numpy as np

from ....model.errors import InputError
from ....model.fields import Array
from ....model.instance import Instance
from ....model.jit import step
from ....model.simulate import finite_array
from ..candidate import DUST, change_sent, refresh
from ..lateral import adjust_lateral
from ..state import SearchState, Table

SHOWN = ("stock", "shortage", "emergency", "lost")  # the ledger's fields that only custom moves need
_CHANGE = np.dtype([("j", np.int64), ("t", np.int64), ("sent", float), ("lent", float)])
NO_CHANGES = np.zeros(0, _CHANGE).view(np.recarray)


@dataclass(slots=True, eq=False)
class Neighbour:
    """A copy of TargetSearch's current plan, which a move of your own edits: `move(plan, rng)`.

    Arrays are (T, n), days first. A move changes the first two:

    dispatch
        What leaves the RDC for each FDC. The search cuts it to the FDC's limits, and rounds it up to whole packs.
    lent
        What each FDC lends to the others; below 0, what it borrows. Where a move leaves an FDC's column as it is, the
        search lets that FDC borrow more or less to suit its new shortages.

    The others are read-only, and do not follow the edits:

    stock, shortage, emergency, lost
        As in a `Plan`.
    rdc_stock
        (T,), at night.
    instance
        The problem's.
    """

    dispatch: Array
    lent: Array
    stock: Array
    shortage: Array
    emergency: Array
    lost: Array
    rdc_stock: Array
    instance: Instance


Move = Callable[[Neighbour, np.random.Generator], object]


def require_move(move: object) -> None:
    if isinstance(move, type):
        raise InputError(f"the move {move.__name__} is a class; pass an object of it, as in {move.__name__}()")
    try:
        signature(move).bind("plan", "rng")  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(f"a move must be a name, or a function of (plan, rng), but {_name(move)} is neither") from None


def changes_by(move: Move, instance: Instance, ledger: dict[str, Array], rng: np.random.Generator) -> Table:
    """Run a move on the plan in the `ledger`. Returns what it changed, FDC by FDC."""
    sent, lent = ledger["dispatch"], ledger["outflow"] - ledger["inflow"]
    shown = {name: ledger[name] for name in (*SHOWN, "rdc_stock")}
    for values in shown.values():
        values.flags.writeable = False
    plan = Neighbour(sent.copy(), lent.copy(), instance=instance, **shown)
    if (returned := move(plan, rng)) is not None:
        raise InputError(
            f"the move {_name(move)} must edit plan.dispatch or plan.lent and return nothing, "
            f"but it returned a value of type {type(returned).__name__}"
        )
    for name, values in shown.items():
        if getattr(plan, name) is not values:
            raise InputError(f"the move {_name(move)} replaced plan.{name}, which follows from dispatch and lent")
    more_sent = finite_array(f"plan.dispatch after the move {_name(move)}", plan.dispatch, sent.shape) - sent
    more_lent = finite_array(f"plan.lent after the move {_name(move)}", plan.lent, sent.shape) - lent
    j, t = np.nonzero((np.abs(more_sent) + np.abs(more_lent) > DUST).T)
    return np.rec.fromarrays([j, t, more_sent[t, j], more_lent[t, j]], dtype=_CHANGE)


def _name(move: object) -> str:
    return getattr(move, "__name__", f"{move!r:.60}")


@step
def make_changes(state: SearchState, changes: Table) -> bool:
    """Returns whether the limits left anything of them."""
    changed, sets_lent, more_sent = False, False, 0.0
    for place in range(len(changes)):
        change = changes[place]
        cell = state.candidate[change.j, change.t]
        cell.position += min(more_sent, 0.0)  # what the days before no longer send leaves room for this one
        made = change_sent(state, change.j, change.t, change.sent)
        cell.lent += change.lent
        more_sent += made
        sets_lent |= abs(change.lent) > DUST
        changed |= sets_lent or abs(made) > DUST
        if place + 1 == len(changes) or changes[place + 1].j != change.j:
            if not sets_lent:
                adjust_lateral(state, change.j)
            refresh(state)
            sets_lent, more_sent = False, 0.0
    return changed
