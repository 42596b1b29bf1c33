"""Keep an edited table of targets within each morning's shared limits.

Decoding scales every FDC down when the total is too high, and each one left short then loses a whole customer to
rounding, which hides what the edit was worth. So the excess is taken from a few chosen FDCs instead, and stock that
an edit frees goes to one that is short. This is an estimate from the incumbent's ledger, over the edited FDCs only.
It plays no lateral rule and knows no cost: only the evaluation that follows says what a candidate is worth.
"""

import numpy as np

from ..model.day import rdc_can_spare, rounded_down, who_wait
from ..model.jit import step
from ..model.network import Network
from ..model.rules import EPS
from ..model.targets import room_for
from .target_draft import Draft, Incumbent, expected_dispatch, expected_opening, pick, set_target, uniform

_DUST = EPS / 10


@step
def balance(net: Network, base: Incumbent, draft: Draft) -> None:
    rdc_shift = 0.0
    for t in range(len(net.supply)):
        total, cap = base.total_dispatch[t], base.forecast_cap[t]
        for j in draft.touched[: draft.n_touched[0]]:
            total += expected_dispatch(net, base, draft, t, j) - base.dispatch[t, j]
            cap += max(net.forecast[t, j] - expected_opening(base, draft, t, j), 0.0)
            cap -= max(net.forecast[t, j] - base.opening[t, j], 0.0)
        slack = rounded_down(net, min(rdc_can_spare(net, base.rdc_opening[t] + rdc_shift, t), cap)) - total
        gained = slack - spare_budget(net, base, t)
        if slack < -_DUST:
            total += _hand_over(net, base, draft, t, slack)
        elif gained > _DUST and uniform(draft) < (0.8 if slack < 2 * gained else 0.2):
            total += _hand_over(net, base, draft, t, slack)
        drawn = total - base.total_dispatch[t] + _carry_overnight(net, base, draft, t)
        rdc_shift = max(base.rdc_balance[t] + rdc_shift - drawn, 0.0) - base.rdc_opening[t + 1]


@step
def spare_budget(net: Network, base: Incumbent, t: int) -> float:
    """How much more the incumbent could dispatch on day t."""
    budget = min(rdc_can_spare(net, base.rdc_opening[t], t), base.forecast_cap[t])
    return rounded_down(net, budget) - base.total_dispatch[t]


@step
def regret(net: Network, j: int) -> float:
    """What a unit short at FDC j costs, beyond dispatching it."""
    cancels = net.abandon_rate[j]
    short = cancels * net.shortage_cost + (1 - cancels) * net.emergency_cost[j]
    return short - net.transport_cost * net.distance[j]


@step
def _hand_over(net: Network, base: Incumbent, draft: Draft, t: int, amount: float) -> float:
    """Add `amount` to the day's dispatch, or take it away if negative, FDC by FDC. Returns how much that moved."""
    left, style = amount, uniform(draft)
    for _ in range(len(net.capacity)):
        j = _partner(net, base, draft, t, amount > 0, style)
        if j < 0:
            break
        opening, sent = expected_opening(base, draft, t, j), expected_dispatch(net, base, draft, t, j)
        change = min(left, _can_take(net, t, j, opening, sent)) if amount > 0 else max(left, -sent)
        set_target(draft, t, j, opening + sent + change if sent + change > _DUST else 0.0)
        left -= change
        if abs(left) <= _DUST:
            break
    return amount - left


@step
def _partner(net: Network, base: Incumbent, draft: Draft, t: int, receives: bool, style: float) -> int:
    """An FDC to give to or take from: the best of a few by regret. One that the move has edited is a last resort."""
    n_fdc = len(net.capacity)
    seen, wanted = 0, 1 if style < 0.3 else 3 if style < 0.5 else 40
    chosen, best, j = -1, -np.inf, pick(draft, n_fdc)
    for _ in range(n_fdc):
        j = j + 1 if j + 1 < n_fdc else 0
        opening, sent = expected_opening(base, draft, t, j), expected_dispatch(net, base, draft, t, j)
        if (_can_take(net, t, j, opening, sent) if receives else sent) <= _DUST:
            continue
        merit = regret(net, j) if receives else -regret(net, j)
        if style > 0.7 and sent > 0 and abs(opening + sent - net.demand[0, t, j]) > EPS:
            merit += 1e6  # off its demand already, so a change costs no further customer
        if draft.targets[t, j] != base.targets[t, j]:
            if receives:
                continue
            merit -= 1e9
        else:
            seen += 1
        if merit > best:
            chosen, best = j, merit
        if seen == wanted:
            break
    return chosen


@step
def _can_take(net: Network, t: int, j: int, opening: float, sent: float) -> float:
    return min(net.demand[0, t, j] - opening, room_for(net, opening, j)) - sent


@step
def _carry_overnight(net: Network, base: Incumbent, draft: Draft, t: int) -> float:
    """Update the edited FDCs' stock shifts. Returns how many more customers are expected to turn to the RDC."""
    unserved = base.total_unserved[t]
    for j in draft.touched[: draft.n_touched[0]]:
        before = net.demand[0, t, j] - base.opening[t, j] - base.dispatch[t, j]
        after = net.demand[0, t, j] - expected_opening(base, draft, t, j) - expected_dispatch(net, base, draft, t, j)
        unserved += who_wait(net.abandon_rate[j], max(after, 0.0)) - who_wait(net.abandon_rate[j], max(before, 0.0))
        draft.stock_shift[j] = max(-after, 0.0) - max(-before, 0.0)
    for j in draft.touched[: draft.n_touched[0]]:
        # New surplus goes to those who wait; a surplus that shrinks past the closing stock leaves more waiting.
        shift = draft.stock_shift[j]
        passed_on = min(shift + base.closing[t, j], 0.0)
        if shift > 0 and len(net.lane_source):
            passed_on = min(shift, max(unserved, 0.0))
        draft.stock_shift[j] -= passed_on
        unserved -= passed_on
    return unserved - base.total_unserved[t]
