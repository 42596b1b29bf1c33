"""Who could best serve one more waiting customer at each FDC, and what one fewer would save."""

import numpy as np

from ...model.jit import step, subroutine
from ...model.kernels.matching import Matching, match
from .candidate import DUST, change_lent, due_tomorrow, refresh
from .paths import TAKEN_BACK, TO_LEND, follow
from .random_numbers import coin, pick
from .state import SearchState


@step
def find_partners(state: SearchState, matching: Matching, t: int) -> None:
    """Give each FDC that lends or borrows one of its partners, at random, and price every customer at the RDC's."""
    for j in range(len(state.fdcs)):
        cell, marginal = state.incumbent[j, t], state.marginals[j, t]
        marginal.partner = marginal.lender = marginal.borrower = -1
        marginal.serve_price = marginal.relief_price = marginal.rdc_price
        marginal.serve_room = np.inf
        marginal.relief_room = cell.unserved if cell.lent < 0 else np.inf
        marginal.serve_load = marginal.relief_load = marginal.lend_room = 0.0
        marginal.relieves_partner = 0
        matching.left[j], matching.left[len(state.fdcs) + j] = cell.lent, -cell.lent
    for flow in range(match(matching)):
        source, sink, amount = matching.source[flow], matching.sink[flow], matching.amount[flow]
        for own, other in ((source, sink), (sink, source)):
            marginal = state.marginals[own, t]
            if amount > DUST and (marginal.partner < 0 or coin(state)):
                marginal.partner, marginal.partner_cost, marginal.partner_flow = (
                    other,
                    matching.cost[source, sink],
                    amount,
                )


@step
def price_lanes(state: SearchState, t: int) -> None:
    lowest_ask = np.inf
    for k in range(len(state.fdcs)):
        path = state.paths[k, t, TO_LEND]
        can_lend = state.incumbent[k, t].net_stock > -DUST and path.room >= 1
        state.fdcs[k].ask = path.price if can_lend else np.inf
        lowest_ask = min(lowest_ask, state.fdcs[k].ask)
    first = pick(state, len(state.fdcs))
    for turn in range(first, first + len(state.fdcs)):
        j = turn % len(state.fdcs)
        if state.incumbent[j, t].net_stock < state.fdcs[j].least_amount and state.incumbent[j, t].lent <= 0:
            _price_relief(state, j, t)
            _price_lender(state, j, t, lowest_ask)
            if state.wait_for_arrivals:
                _price_awaiting(state, j, t)


@step
def _price_relief(state: SearchState, j: int, t: int) -> None:
    cell, marginal = state.incumbent[j, t], state.marginals[j, t]
    if marginal.partner < 0:
        return
    back = state.paths[marginal.partner, t, TAKEN_BACK]
    if cell.unserved < 1 or marginal.partner_cost + back.price > marginal.rdc_price:
        marginal.relieves_partner = 1
        marginal.relief_price = marginal.partner_cost + back.price if back.room else 0.0
        marginal.relief_room = min(marginal.partner_flow, back.room)
        marginal.relief_load = back.load if state.fdcs[marginal.partner].lead_time == state.fdcs[j].lead_time else 0.0


@step
def _price_lender(state: SearchState, j: int, t: int, lowest_ask: float) -> None:
    """Find FDC j's cheapest lender, and offer it those who wait.

    A lender with which it should gain is reserved for it. Otherwise all FDCs would count on the same stock.
    """
    fdc, cell, marginal = state.fdcs[j], state.incumbent[j, t], state.marginals[j, t]
    chosen, cheapest, avoided = -1, marginal.rdc_price, marginal.partner if coin(state) else -1
    for place in range(fdc.first_lane, fdc.stop_lane):
        lane = state.lanes[place]
        if lane.cost + lowest_ask >= cheapest:
            break
        if lane.cost + state.fdcs[lane.source].ask < cheapest and lane.source != avoided:
            chosen, cheapest = place, lane.cost + state.fdcs[lane.source].ask
    if chosen < 0:
        return
    lane = state.lanes[chosen]
    k, path, theirs = lane.source, state.paths[lane.source, t, TO_LEND], state.marginals[lane.source, t]
    room, same_lead = (
        lane.limit - (marginal.partner_flow if k == marginal.partner else 0.0),
        state.fdcs[k].lead_time == fdc.lead_time,
    )
    if room < 1:
        return
    marginal.lender, marginal.serve_price, marginal.serve_room = k, lane.cost + path.price, min(room, path.room)
    marginal.serve_load = path.load if same_lead else 0.0
    wanted, bid = min(cell.waiting, marginal.relief_room), marginal.relief_price - lane.cost
    may_bid = wanted >= 1 and not (marginal.relieves_partner and k == marginal.partner)
    if may_bid and (theirs.borrower < 0 or bid > theirs.lend_price):
        theirs.borrower, theirs.lend_price, theirs.lend_room = j, bid, min(room, wanted)
        theirs.lend_load = marginal.relief_load if same_lead else 0.0
    if_short = fdc.abandon_rate * state.shortage_cost + (1 - fdc.abandon_rate) * marginal.serve_price
    own = state.paths[j, t, TAKEN_BACK]
    if (may_bid and bid > path.price) or (own.room >= state.breakpoint_span and own.price > if_short):
        state.fdcs[k].ask = np.inf


@step
def _price_awaiting(state: SearchState, j: int, t: int) -> None:
    """Those who wait take tomorrow's arrival before anything else, so an FDC is then its own lender."""
    cell, marginal, is_last = state.incumbent[j, t], state.marginals[j, t], t + 1 == len(state.days)
    if due_tomorrow(state, j, t) - cell.awaited >= 1:
        marginal.lender, marginal.serve_room, marginal.serve_load = -1, due_tomorrow(state, j, t) - cell.awaited, 0.0
        marginal.serve_price = 0.0 if is_last else min(state.paths[j, t + 1, TO_LEND].price, state.shortage_cost)
    if cell.awaited > 0 and cell.waiting == 0:
        marginal.relief_price = 0.0 if is_last else max(state.paths[j, t + 1, TAKEN_BACK].price, 0.0)


@step
def take_back(state: SearchState, j: int, t: int, amount: float) -> None:
    """FDC j borrows less, and its partner finds the stock another use."""
    k = state.marginals[j, t].partner
    amount = min(amount, state.candidate[k, t].lent)
    if amount > DUST:
        change_lent(state, k, j, t, -amount)
        follow(state, k, state.paths[k, t, TAKEN_BACK], -amount)


@subroutine
def adjust_lateral(state: SearchState, j: int) -> None:
    """After an edit to FDC j, let it borrow more where more customers wait, and less where fewer do."""
    refresh(state)
    for t in range(len(state.days)):
        cell, marginal = state.candidate[j, t], state.marginals[j, t]
        if cell.newly_waiting > 0 and marginal.lender >= 0:
            k = marginal.lender
            lent_already = max(state.candidate[k, t].lent - state.incumbent[k, t].lent, 0.0)
            amount = min(cell.newly_waiting, marginal.serve_room, state.paths[k, t, TO_LEND].room - lent_already)
            if amount > DUST:
                change_lent(state, k, j, t, min(amount, follow(state, k, state.paths[k, t, TO_LEND], amount)))
        elif cell.lent < 0 and marginal.partner >= 0:
            fewer = -cell.newly_waiting if marginal.relieves_partner else 0.0
            take_back(state, j, t, min(max(fewer, -cell.lent - cell.waiting), -cell.lent))
        elif cell.lent > max(cell.net_stock, 0.0) + DUST and marginal.partner >= 0:
            change_lent(state, j, marginal.partner, t, max(cell.net_stock, 0.0) - cell.lent)
    refresh(state)
