"""A candidate while it is edited: what each FDC is sent and lends, and the quantities that follow from that.

This is bookkeeping for the edited FDCs alone. It matches no lanes and adds up no cost.
"""

import numpy as np

from ...model.jit import step
from ...model.kernels.day import who_wait
from ...model.rules import EPS
from .random_numbers import N_STALE, N_TOUCHED
from .state import SearchState

DUST = 1e-7


@step
def touch(state: SearchState, j: int) -> None:
    fdc = state.fdcs[j]
    if not fdc.is_touched:
        state.touched[state.counts[N_TOUCHED]] = j
        state.counts[N_TOUCHED] += 1
    if not fdc.is_stale:
        state.stale[state.counts[N_STALE]] = j
        state.counts[N_STALE] += 1
    fdc.is_touched = fdc.is_stale = 1


@step
def change_sent(state: SearchState, j: int, t: int, amount: float) -> float:
    """Change a dispatch within the FDC's own limits, rounding up to whole lots. Returns by how much."""
    cell = state.candidate[j, t]
    room = max(min(cell.most_sent, state.fdcs[j].capacity - cell.position), cell.sent)
    sent = min(max(cell.sent + amount, 0.0), room)
    if state.lot:
        sent = state.lot * min(np.ceil((sent - EPS) / state.lot), np.floor((room + EPS) / state.lot))
    change = sent - cell.sent
    cell.sent = sent
    state.totals[t].sent += change
    touch(state, j)
    return change


@step
def change_lent(state: SearchState, lender: int, borrower: int, t: int, amount: float) -> None:
    state.candidate[lender, t].lent += amount
    state.candidate[borrower, t].lent -= amount
    touch(state, lender)
    touch(state, borrower)


@step
def is_edited(state: SearchState, j: int, t: int) -> bool:
    cell, was = state.candidate[j, t], state.incumbent[j, t]
    return abs(cell.sent - was.sent) + abs(cell.lent - was.lent) + abs(cell.net_stock - was.net_stock) > DUST


@step
def refresh(state: SearchState) -> None:
    """Bring the FDCs that were edited since the last call up to date."""
    for place in range(state.counts[N_STALE]):
        j = state.stale[place]
        _roll_shelf(state, j)
        _roll_position(state, j)
        state.fdcs[j].is_stale = 0
        state.fdcs[j].hold_from = len(state.days)
    state.counts[N_STALE] = 0


@step
def due_tomorrow(state: SearchState, j: int, t: int) -> float:
    """What has left by day t, and arrives the morning after."""
    left = t + 1 - state.fdcs[j].lead_time
    incoming = state.candidate[j, t + 1].incoming if t + 1 < len(state.days) else 0.0
    return incoming + (state.candidate[j, left].sent if 0 <= left <= t else 0.0)


@step
def _roll_shelf(state: SearchState, j: int) -> None:
    fdc = state.fdcs[j]
    carried = fdc.initial_stock
    for t in range(len(state.days)):
        cell = state.candidate[j, t]
        arriving = state.candidate[j, t - fdc.lead_time].sent if t >= fdc.lead_time else 0.0
        net_stock = carried + cell.incoming + arriving - cell.demand
        if t >= fdc.hold_from and arriving > 0 and abs(cell.net_stock - net_stock) > DUST:
            cell.position += net_stock - cell.net_stock
            net_stock += change_sent(state, j, t - fdc.lead_time, cell.net_stock - net_stock)
        waiting = who_wait(fdc.abandon_rate, max(-net_stock, 0.0))
        if state.wait_for_arrivals:
            cell.awaited = min(waiting, due_tomorrow(state, j, t))
            waiting -= cell.awaited
        unserved = max(waiting + min(cell.lent, 0.0), 0.0)
        state.totals[t].unserved += unserved - cell.unserved
        cell.newly_waiting = waiting - cell.waiting
        cell.net_stock = net_stock
        cell.waiting = waiting
        cell.unserved = unserved
        cell.kept = max(net_stock - max(cell.lent, 0.0), 0.0)
        carried = cell.kept - cell.awaited


@step
def _roll_position(state: SearchState, j: int) -> None:
    position = state.fdcs[j].initial_position
    for t in range(len(state.days)):
        cell = state.candidate[j, t]
        lacking = max(cell.cover - position, 0.0)
        state.totals[t].lacking += lacking - cell.lacking
        cell.position = position
        cell.lacking = lacking
        position += cell.sent - (cell.demand + cell.net_stock - cell.kept) - cell.awaited


@step
def roll_rdc(state: SearchState) -> None:
    """Each morning's room for more dispatch, and each evening's stock at the RDC less what it had no stock for."""
    stock = state.rdc_initial_stock
    for t in range(len(state.days)):
        day, totals = state.days[t], state.totals[t]
        room = max(stock - day.rdc_forecast, 0.0)
        totals.cap_binds = state.forecast_cap and totals.lacking < room
        room = totals.lacking if totals.cap_binds else room
        totals.slack = room - totals.sent
        totals.rdc_net_stock = stock - min(totals.sent, room) + day.net_supply - totals.unserved
        stock = max(totals.rdc_net_stock, 0.0)


@step
def copy_touched(state: SearchState, to_incumbent: bool) -> None:
    """Make the candidate the incumbent, or else undo it."""
    source, target = (state.candidate, state.incumbent) if to_incumbent else (state.incumbent, state.candidate)
    for place in range(state.counts[N_TOUCHED]):
        j = state.touched[place]
        state.fdcs[j].is_touched = 0
        for t in range(len(state.days)):
            target[j, t] = source[j, t]
    state.counts[N_TOUCHED] = 0
    for t in range(len(state.days)):
        if to_incumbent:
            state.incumbent_totals[t] = state.totals[t]
        else:
            state.totals[t] = state.incumbent_totals[t]
