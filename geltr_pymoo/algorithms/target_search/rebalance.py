"""Make a candidate fit each morning's room, and use the room that it frees.

Decoding scales every FDC down when a morning's total is too high. Each one left short then loses a whole customer to
rounding, which hides what the move was worth. So the excess is taken from a few FDCs instead, by exchanges.
"""

import numpy as np

from ...model.jit import step
from .candidate import DUST, roll_rdc
from .exchanges import LEAST_LOAD, LESS, MORE, best_amount, expected_gain, is_open, load_on, take
from .paths import DISPATCH, SHORTAGE, TO_LEND
from .random_numbers import uniform
from .shadow_prices import has_a_price
from .state import Row, SearchState

_MOST_FILLS = 4
_TURNS_WITH_FILLING = 24  # after these, as many more may only free room


@step
def make_shortlist(state: SearchState, day: int) -> None:
    """Keep the exchanges that gain the most for the room they take, and those that lose the least for what they free.

    The best are soon used up, as they share lenders. So half of the list is for that day's that need no lane.
    """
    half, crumb_charge = state.shortlist.shape[2] // 2, 0.0 if state.lot else state.shortage_cost
    for slot in (MORE, LESS):
        listed = state.shortlist[day, slot]
        for place in range(len(listed)):
            listed[place].merit, listed[place].load = -np.inf, 0.0
        for t in range(state.days[day].first_drawing, day + 1):
            for j in range(len(state.fdcs)):
                exchange = state.exchanges[t, j, slot]
                load = load_on(exchange, t, day)
                if (load if slot == MORE else -load) < LEAST_LOAD:
                    continue
                first = half if t == day and exchange.is_plain else 0
                merit, place = (exchange.mean_gain - crumb_charge / exchange.room) / abs(load), first + half - 1
                if merit > listed[place].merit:
                    while place > first and listed[place - 1].merit < merit:
                        listed[place] = listed[place - 1]
                        place -= 1
                    listed[place].merit, listed[place].load, listed[place].t, listed[place].j = merit, load, t, j


@step
def rebalance(state: SearchState) -> None:
    is_filling, (first, stop) = uniform(state) < state.fill_chance, state.window
    for t in range(len(state.days)):
        state.days[t].fills = 0 if is_filling and first <= t < stop and has_a_price(state, t) else _MOST_FILLS
    roll_rdc(state)
    for turn in range(2 * _TURNS_WITH_FILLING):
        t, slack = _first_unbalanced(state, turn < _TURNS_WITH_FILLING)
        if t < 0:
            return
        if _hand_over(state, t, slack):
            roll_rdc(state)
            state.days[t].fills += slack > 0
        elif slack > 0:
            state.days[t].fills = _MOST_FILLS
        else:
            return


@step
def _first_unbalanced(state: SearchState, may_fill: bool) -> tuple[int, float]:
    for t in range(len(state.days)):
        slack, before = state.totals[t].slack, state.incumbent_totals[t].slack
        if slack < min(before, 0.0) - DUST:
            return t, slack - min(before, 0.0)
        if may_fill and slack > max(before + DUST, state.lot - DUST) and state.days[t].fills < _MOST_FILLS:
            # Old slack is for moves to use.
            return t, min(slack, slack - before + max(state.breakpoint_span, state.lot))
    return -1, 0.0


@step
def _hand_over(state: SearchState, day: int, slack: float) -> bool:
    """Take the exchange that best uses the slack, or frees room if it is negative. Returns whether there was one.

    What it leaves over is valued at the day's price.
    """
    slot, price = MORE if slack > 0 else LESS, state.days[day].listed_price
    rest_gains = price if slack > 0 else -price
    chosen, chosen_amount, chosen_room, best = -1, 0.0, 0.0, -np.inf
    for place in range(state.shortlist.shape[2]):
        entry = state.shortlist[day, slot, place]
        if not entry.load:
            continue
        exchange, room = state.exchanges[entry.t, entry.j, slot], _room_left(state, entry, day, slot)
        amount = min(abs(slack / entry.load), room)
        if state.lot:
            lots = amount / state.lot
            amount = state.lot * (np.floor(lots + DUST) if slack > 0 or amount == room else np.ceil(lots - DUST))
        if amount <= DUST:
            continue
        gain = expected_gain(state, entry.j, exchange, exchange.unit_gain + price * entry.load, amount)
        gain += rest_gains * max(abs(slack) - amount * abs(entry.load), 0.0)
        if gain > best:
            chosen, chosen_amount, chosen_room, best = place, amount, room, gain
    if chosen < 0:
        return False
    entry = state.shortlist[day, slot, chosen]
    exchange = state.exchanges[entry.t, entry.j, slot]
    unit_gain = exchange.unit_gain + price * entry.load  # the room itself is free, or must be found anyway
    low = chosen_amount - state.breakpoint_span if slack > 0 else chosen_amount
    amount = best_amount(state, entry.j, exchange, unit_gain, low, min(low + state.breakpoint_span, chosen_room))
    if slack > 0 and expected_gain(state, entry.j, exchange, unit_gain, amount) <= DUST:
        return False
    take(state, entry.j, exchange, amount)
    return True


@step
def _room_left(state: SearchState, entry: Row, day: int, slot: int) -> float:
    """What is left of an exchange. It may not undo the move, nor overfill a morning before `day`: those fit already."""
    j, t = entry.j, entry.t
    exchange = state.exchanges[t, j, slot]
    taken = (state.candidate[j, t].sent - state.incumbent[j, t].sent) * (1 if slot == MORE else -1)
    if taken < -DUST or (taken <= DUST and not is_open(state, j, exchange)):
        return 0.0
    room, source = exchange.room - taken, state.paths[j, exchange.shelf_day, exchange.source]
    if source.kind == SHORTAGE and source.other >= 0:
        source = state.paths[source.other, source.day, TO_LEND]
    if source.kind == DISPATCH and source.day < day and source.day != t:
        room = min(room, state.totals[source.day].slack)
    for between in range(t, day if slot == MORE else t):
        room = min(room, state.totals[between].slack / max(load_on(exchange, t, between), LEAST_LOAD))
    return room
