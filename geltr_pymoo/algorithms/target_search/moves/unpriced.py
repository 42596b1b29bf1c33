"""Moves that heed no price, for what prices cannot see. Each acts on FDC j's dispatch of day t, if it can."""

from ....model.jit import step
from ....model.rules import EPS
from ..breakpoints import best_breakpoint
from ..candidate import change_sent
from ..lateral import adjust_lateral
from ..random_numbers import coin, some_amount, uniform
from ..state import SearchState


@step
def _send(state: SearchState, j: int, t: int, amount: float) -> bool:
    """Change one dispatch, and the later ones so that later shelves stay as they are."""
    changed = abs(change_sent(state, j, t, amount)) > EPS
    state.fdcs[j].hold_from = t + state.fdcs[j].lead_time + 1
    adjust_lateral(state, j)
    return changed


@step
def _net_stock_on_arrival(state: SearchState, j: int, t: int) -> float:
    return state.candidate[j, min(t + state.fdcs[j].lead_time, len(state.days) - 1)].net_stock


@step
def nudge(state: SearchState, j: int, t: int) -> bool:
    """Send a random amount more or less. A shortage stops at a breakpoint."""
    amount = max(some_amount(state, j), state.lot) * (1 if coin(state) else -1)
    arrival = t + state.fdcs[j].lead_time
    shortage = -_net_stock_on_arrival(state, j, t) - amount
    if shortage > 0 and arrival < len(state.days) and not state.pack_size:
        shortage = float(int(shortage)) if state.whole_units else shortage
        fee, high = state.marginals[j, arrival].serve_price, shortage + 1 + int(state.breakpoint_span * uniform(state))
        amount = -_net_stock_on_arrival(state, j, t) - best_breakpoint(state, j, arrival, fee, 0.0, shortage, high)
    return _send(state, j, t, amount)


@step
def stockpile(state: SearchState, j: int, t: int) -> bool:
    """Send the morning's slack, or up to two days' demand, and less on the days after."""
    slack = state.totals[t].slack - state.lot
    return _send(state, j, t, slack if slack > 1 and coin(state) else 2 * state.fdcs[j].mean_demand * uniform(state))
