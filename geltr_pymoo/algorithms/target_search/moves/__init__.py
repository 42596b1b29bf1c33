"""TargetSearch's moves, by name."""

from ....model.jit import step
from ..random_numbers import pick
from ..state import SearchState, Table
from .custom import make_changes
from .hubs import open_hub
from .priced import any_offer, many_offers, one_offer
from .unpriced import empty, nudge, shift_day, stockpile

_PRICED = ("one_offer", "many_offers", "any_offer")
_UNPRICED = ("empty", "nudge", "stockpile", "shift_day")
_HUBS = ("open_hub", "swap_hubs")
MOVES = (*_PRICED, *_UNPRICED, *_HUBS, "replan")
ONE_OFFER, MANY_OFFERS, ANY_OFFER = map(MOVES.index, _PRICED)
EMPTY, NUDGE, STOCKPILE, SHIFT_DAY = map(MOVES.index, _UNPRICED)
OPEN_HUB, SWAP_HUBS = map(MOVES.index, _HUBS)
REPLAN = MOVES.index("replan")
MERGE = len(MOVES)
FIRST_CUSTOM = MERGE + 1  # moves written in Python are numbered from here


@step
def make_move(state: SearchState, move: int, changes: Table) -> bool:
    """Try a move at a random place, or make a custom move's `changes`. Returns whether the candidate changed."""
    if move >= REPLAN:
        return make_changes(state, changes)
    j, t = pick(state, len(state.fdcs)), pick(state, len(state.days))
    if move == ONE_OFFER:
        return one_offer(state)
    if move == MANY_OFFERS:
        return many_offers(state)
    if move == ANY_OFFER:
        return any_offer(state)
    if move == EMPTY:
        return empty(state, j, t)
    if move == NUDGE:
        return nudge(state, j, t)
    if move == STOCKPILE:
        return stockpile(state, j, t)
    if move == SHIFT_DAY:
        return shift_day(state, j, t)
    return open_hub(state, t, swaps=move == SWAP_HUBS)
