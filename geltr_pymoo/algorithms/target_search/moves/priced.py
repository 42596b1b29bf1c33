"""Moves that take the exchanges on offer. Each returns whether it found anything to do."""

from ....model.jit import step
from ..candidate import DUST, roll_rdc
from ..exchanges import best_amount, is_open, load_on, take
from ..random_numbers import N_PROMISING, coin, pick, uniform
from ..shadow_prices import has_a_price
from ..state import LINKED_DAYS, Row, SearchState

_DRAWS_PER_EXCHANGE = 3  # many draws meet an exchange that is taken, closed or on the wrong side
_MOST_AN_FDC = 3  # exchanges that one candidate draws from. Each costs a pass over the days.


@step
def _some_promising(state: SearchState, first: int, count: int) -> tuple[int, int, int]:
    place = first + pick(state, count)
    return state.promising[place, 0], state.promising[place, 1], state.promising[place, 2]


@step
def _take_about(state: SearchState, j: int, exchange: Row, amount: float) -> None:
    """Take so much of an exchange, or a little less if that stops at a better breakpoint."""
    high = max(amount, exchange.lot)
    take(state, j, exchange, best_amount(state, j, exchange, DUST, high - state.breakpoint_span, high))


@step
def one_offer(state: SearchState) -> bool:
    """The better of two exchanges that expect a gain, whole or in part."""
    count = state.counts[N_PROMISING]
    if not count:
        return False
    one, other = _some_promising(state, 0, count), _some_promising(state, 0, count)
    t, j, slot = one if state.exchanges[one].gain > state.exchanges[other].gain else other
    exchange = state.exchanges[t, j, slot]
    if coin(state):
        take(state, j, exchange, exchange.amount)
    else:
        _take_about(state, j, exchange, exchange.amount * uniform(state))
    return True


@step
def many_offers(state: SearchState) -> bool:
    """From a few to all of the exchanges that expect a gain in a run of days, so that their loads about cancel."""
    count = min(state.counts[N_PROMISING], _MOST_AN_FDC * len(state.fdcs))
    if count < 2:
        return False
    spare = state.counts[N_PROMISING] - count
    first = min(max(pick(state, spare + count) - count // 2, 0), spare)  # the ends as often as the middle
    for _ in range(int(_DRAWS_PER_EXCHANGE * count ** uniform(state))):
        t, j, slot = _some_promising(state, first, count)
        exchange = state.exchanges[t, j, slot]
        if _evens_out(state, exchange, t) and is_open(state, j, exchange):
            take(state, j, exchange, exchange.amount)
            roll_rdc(state)
    return True


@step
def _evens_out(state: SearchState, exchange: Row, t: int) -> bool:
    """Whether an exchange uses room that the candidate has freed, or frees room that it has taken, or does neither."""
    relief = 0.0
    for day in range(t, min(t + LINKED_DAYS, len(state.days))):
        slack = state.totals[day].slack
        if state.days[day].first_drawing <= t and has_a_price(state, day):
            relief += (
                (slack - state.incumbent_totals[day].slack) * load_on(exchange, t, day) * state.days[day].listed_price
            )
        elif day == t and exchange.load * exchange.amount > max(slack, 0.0) + state.breakpoint_span:
            return False
    return relief >= -DUST
