"""TargetSearch's neighbourhood: small edits to the targets, each aimed by the incumbent's ledger."""

import numpy as np

from ..model.fields import Array
from ..model.jit import kernel, step
from ..model.network import Network
from ..model.rules import EPS
from .target_balance import balance, regret, spare_budget
from .target_draft import Draft, Incumbent, pick, set_target, start_draft, uniform

_HAIR = 1e-4  # how far a shortage stays inside a rounding edge


@kernel
def propose(net: Network, base: Incumbent, draft: Draft, edits: Array, moves: Array, X: Array) -> None:
    """Fill each row of X: the incumbent with that row of `edits` (NaN: none), if any, and `moves` random moves."""
    days, n_fdc = base.targets.shape
    for row in range(len(X)):
        start_draft(base, draft)
        if row < len(edits):
            for t in range(days):
                for j in range(n_fdc):
                    if not np.isnan(edits[row, t * n_fdc + j]):
                        set_target(draft, t, j, edits[row, t * n_fdc + j])
        made = 0
        for _ in range(20 * moves[row]):
            made += _move(net, base, draft)
            if made == moves[row]:
                break
        balance(net, base, draft)
        for t in range(days):
            for j in range(n_fdc):
                X[row, t * n_fdc + j] = draft.targets[t, j]


@step
def _move(net: Network, base: Incumbent, draft: Draft) -> bool:
    """Try one random move. Returns whether it applied."""
    days, n_fdc = base.targets.shape
    t, j, kind = pick(draft, days), pick(draft, n_fdc), uniform(draft)
    level, demand = base.opening[t, j] + base.dispatch[t, j], net.demand[0, t, j]
    if kind < 0.15:
        target = demand
    elif kind < 0.20:
        target = 0.0
    elif kind < 0.32:
        target = _near_an_edge(net, draft, t, j, level + _step(net, draft, t, j))
    elif kind < 0.50:
        if level >= demand - EPS and uniform(draft) < 0.8:
            return False
        target = _near_an_edge(net, draft, t, j, level + 12 * (uniform(draft) - 0.5) * uniform(draft))
    elif kind < 0.56:
        target = level - base.closing[t, j]
    elif kind < 0.62:
        target = level + spare_budget(net, base, t) if uniform(draft) < 0.7 else level + _rdc_margin(net, base, draft, t)
    elif kind < 0.72:
        target = _stock_for_a_neighbour(net, base, draft, t, j)
    elif kind < 0.86:
        return _move_between_days(net, base, draft, t, j)
    elif kind < 0.98:
        return _shift_between_fdcs(net, base, draft, t, j)
    else:
        return _reset_many(net, base, draft, t, j)
    return _change(net, base, draft, t, j, target)


@step
def _change(net: Network, base: Incumbent, draft: Draft, t: int, j: int, target: float) -> bool:
    """Set a target, unless that would leave the dispatch as it is."""
    opening = base.opening[t, j]
    target = min(np.rint(target) if net.whole_units else target, net.capacity[j])
    if abs(min(max(target - opening, 0.0), net.dispatch_limit[j]) - base.dispatch[t, j]) <= EPS:
        return False
    set_target(draft, t, j, target)
    return True


@step
def _step(net: Network, draft: Draft, t: int, j: int) -> float:
    """Up or down, on a log scale from a hundredth of the demand to twice it."""
    size = max(net.demand[0, t, j], net.forecast[t, j], 1.0) * 2 * np.exp(-5.3 * uniform(draft))
    size = np.ceil(size) if net.whole_units else size
    return size if uniform(draft) < 0.5 else -size


@step
def _near_an_edge(net: Network, draft: Draft, t: int, j: int, level: float) -> float:
    """Lower a short level until one more unit of shortage would be charged: the cost is a staircase in the shortage."""
    shortage, cancels = net.demand[0, t, j] - level, net.abandon_rate[j]
    if shortage <= 0 or net.whole_units:
        return level
    by_cancelling = np.ceil(cancels * shortage) / cancels if cancels > 0 else np.inf
    by_waiting = (np.floor((1 - cancels) * shortage) + 1) / (1 - cancels) if cancels < 1 else np.inf
    edge = min(by_cancelling, by_waiting)
    if cancels > 0 and uniform(draft) < 0.5:
        edge = by_cancelling
        if cancels < 1 and uniform(draft) < 0.5:
            edge = np.floor((1 - cancels) * edge) / (1 - cancels)
    return net.demand[0, t, j] - edge + _HAIR


@step
def _rdc_margin(net: Network, base: Incumbent, draft: Draft, t: int) -> float:
    """The change in dispatch that would just empty the RDC, or just fill it, on a day from t on."""
    balance = base.rdc_balance[t + pick(draft, len(net.supply) - t)]
    return balance - net.rdc_capacity if balance > net.rdc_capacity else balance


@step
def _stock_for_a_neighbour(net: Network, base: Incumbent, draft: Draft, t: int, j: int) -> float:
    """A level at FDC j that also covers those who wait at another FDC."""
    level, k = base.opening[t, j] + base.dispatch[t, j], pick(draft, len(net.capacity))
    for _ in range(min(len(net.capacity), 40)):
        if k != j and base.unserved[t, k] > 0 and net.lateral_limit[j, k] > 0:
            return max(level, net.demand[0, t, j]) + min(base.unserved[t, k], net.lateral_limit[j, k])
        k = k + 1 if k + 1 < len(net.capacity) else 0
    return level


@step
def _move_between_days(net: Network, base: Incumbent, draft: Draft, t: int, j: int) -> bool:
    """Send on day t what FDC j needs on the days after it."""
    days = len(net.supply)
    if t + 1 == days:
        return False
    last = t + 1 if uniform(draft) < 0.7 else min(t + 2 + pick(draft, 2), days - 1)
    style, target = uniform(draft), max(base.opening[t, j] + base.dispatch[t, j] - base.closing[t, j], net.demand[0, t, j])
    for later in range(t + 1, last + 1):
        need = net.demand[0, later, j]
        if later == last and style < 0.35:
            need += base.closing[t, j] - base.opening[later, j] - base.dispatch[later, j]  # only what it is short of
        elif later == last and style < 0.5:
            need = net.forecast[later, j]
        target += max(need, 0.0)
    if style > 0.85:
        target = min(target, base.opening[t, j] + base.dispatch[t, j] + spare_budget(net, base, t))
    if not _change(net, base, draft, t, j, target):
        return False
    if style < 0.35 or uniform(draft) < 0.5:
        set_target(draft, last, j, net.demand[0, last, j])
    if uniform(draft) < 0.3:
        for later in range(t + 1, last + 1):
            set_target(draft, later, j, min(draft.targets[later, j], net.demand[0, later, j]))
    return True


@step
def _shift_between_fdcs(net: Network, base: Incumbent, draft: Draft, t: int, j: int) -> bool:
    """Give FDC k what j gives up, on the same day or on another."""
    k = pick(draft, len(net.capacity))
    other_day = t if uniform(draft) < 0.6 else pick(draft, len(net.supply))
    giver, taker = base.opening[t, j] + base.dispatch[t, j], base.opening[other_day, k] + base.dispatch[other_day, k]
    style = uniform(draft)
    if style < 0.35:
        amount = net.demand[0, other_day, k] - taker
    elif style < 0.7:
        amount = giver - net.demand[0, t, j] if giver > net.demand[0, t, j] + EPS else base.dispatch[t, j]
    else:
        amount = abs(_step(net, draft, t, j))
    amount = min(amount, base.dispatch[t, j])
    if amount <= EPS or (k == j and other_day == t) or not _change(net, base, draft, other_day, k, taker + amount):
        return False
    set_target(draft, t, j, giver - amount)
    return True


@step
def _reset_many(net: Network, base: Incumbent, draft: Draft, t: int, j: int) -> bool:
    """Fill or empty one FDC on every day from t on, or fill every FDC of at least j's regret on day t."""
    style, changed = uniform(draft), False
    if style < 0.5:
        for later in range(t, len(net.supply)):
            changed |= _change(net, base, draft, later, j, net.demand[0, later, j] if style < 0.3 else 0.0)
        return changed
    for k in range(len(net.capacity)):
        if style < 0.7 or regret(net, k) >= regret(net, j):
            changed |= _change(net, base, draft, t, k, net.demand[0, t, k])
        elif style > 0.9:
            changed |= _change(net, base, draft, t, k, 0.0)
    return changed
