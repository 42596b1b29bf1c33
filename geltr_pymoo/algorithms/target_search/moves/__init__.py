"""TargetSearch's moves, by name."""

from ....model.jit import step
from ..random_numbers import pick
from ..state import SearchState, Table
from .custom import make_changes
from .priced import many_offers, one_offer
from .unpriced import nudge, stockpile

MOVES = ("one_offer", "many_offers", "nudge", "stockpile")
ONE_OFFER, MANY_OFFERS, NUDGE, STOCKPILE, CUSTOM = range(len(MOVES) + 1)


@step
def make_move(state: SearchState, move: int, changes: Table) -> bool:
    """Try a move at a random place, or make a custom move's `changes`. Returns whether the candidate changed."""
    if move == CUSTOM:
        return make_changes(state, changes)
    if move == ONE_OFFER:
        return one_offer(state)
    if move == MANY_OFFERS:
        return many_offers(state)
    first, stop = state.window
    j, t = pick(state, len(state.fdcs)), first + pick(state, stop - first)
    return nudge(state, j, t) if move == NUDGE else stockpile(state, j, t)
