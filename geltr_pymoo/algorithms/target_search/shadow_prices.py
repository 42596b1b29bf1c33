"""Shadow prices: what one more unit is worth at the RDC, and what room in a morning's dispatch costs."""

from ...model.jit import step
from .candidate import DUST
from .exchanges import LEAST_LOAD, LESS, MORE, load_on
from .random_numbers import coin, uniform
from .state import LINKED_DAYS, SearchState

_HALVINGS = 11
_TIGHT = 0.05  # of a day's dispatch: with less slack than this, it may soon have a price
NO_PRICE = 0.01  # of the shortage cost


@step
def has_a_price(state: SearchState, t: int) -> bool:
    return state.days[t].listed_price > NO_PRICE * state.shortage_cost


@step
def price_the_rdc(state: SearchState) -> None:
    """Backwards from the last day: a unit is held until it saves a lost customer or allows one more dispatch."""
    next_morning = 0.0
    for t in range(len(state.days) - 1, -1, -1):
        day, totals = state.days[t], state.incumbent_totals[t]
        day.rdc_worth = next_morning - state.rdc_holding_cost
        if totals.rdc_net_stock < -DUST or (totals.rdc_net_stock < 1 and coin(state)):
            day.rdc_worth = state.shortage_cost - _fee_of_the_last_served(state, t)
        elif totals.rdc_net_stock > state.rdc_capacity - 1:
            day.rdc_worth -= state.shortage_cost * uniform(state)  # full: what room there is worth is a guess
        opening = state.incumbent_totals[t - 1].rdc_net_stock if t else state.rdc_initial_stock
        allows_more = not totals.cap_binds and opening > day.rdc_forecast - DUST
        next_morning = day.rdc_worth + (day.price if allows_more else 0.0)


@step
def _fee_of_the_last_served(state: SearchState, t: int) -> float:
    """0 if the RDC cannot even serve its own area."""
    lost = -state.incumbent_totals[t].rdc_net_stock
    for j in state.far_first:
        lost -= state.incumbent[j, t].unserved
        if lost < 0 and state.incumbent[j, t].unserved > 0:
            return state.fdcs[j].fee
    return 0.0


@step
def price_the_cells(state: SearchState) -> None:
    """A unit that is held or on the road lowers the forecast cap each morning, and pays that morning's price too."""
    n_fdc, days = state.incumbent.shape
    for j in range(n_fdc):
        fdc = state.fdcs[j]
        for t in range(days):
            marginal, day, totals = state.marginals[j, t], state.days[t], state.incumbent_totals[t]
            lowers_cap = totals.cap_binds and state.incumbent[j, t].lacking > DUST
            marginal.earlier_load = 1.0 if lowers_cap or not totals.cap_binds else 0.0
            marginal.send_price = fdc.transport + day.rdc_worth + day.price
            marginal.night_price = fdc.holding
            marginal.rdc_price = fdc.fee + day.rdc_worth
            if totals.rdc_net_stock < -DUST:
                marginal.rdc_price = min(marginal.rdc_price, state.shortage_cost)
            if t and lowers_cap:
                state.marginals[j, t - 1].night_price += day.price
                for left in range(max(t - fdc.lead_time, 0), t):
                    state.marginals[j, left].send_price += day.price


@step
def link_days(state: SearchState) -> None:
    """Where the RDC's stock holds a dispatch back, all that was drawn from it since it was last empty takes room."""
    since = 0
    for t in range(len(state.days)):
        day, totals = state.days[t], state.incumbent_totals[t]
        day.listed_price = day.price
        is_tight = has_a_price(state, t) or totals.slack < _TIGHT * totals.sent
        day.first_drawing = max(since, t + 1 - LINKED_DAYS) if is_tight and not totals.cap_binds else t
        if totals.rdc_net_stock < (state.days[t + 1].rdc_forecast if t + 1 < len(state.days) else 0.0) - 1:
            since = t + 1


@step
def update_prices(state: SearchState) -> None:
    """Move each price in the window towards one at which the exchanges that pay would just fill the morning's room.

    Often a whole range of prices does. Aiming at either end of it at random makes the price wander within it.
    """
    worth_rise = 0.0  # of the RDC's stock, by what later days' prices have just risen
    first, stop = state.window
    for day in range(stop - 1, first - 1, -1):
        price, count = state.days[day].price, 0
        room = max(state.incumbent_totals[day].slack, 0.0) + (DUST if coin(state) else -DUST)
        for t in range(state.days[day].first_drawing, day + 1):
            for j in range(len(state.fdcs)):
                for slot in (MORE, LESS):
                    exchange = state.exchanges[t, j, slot]
                    load = load_on(exchange, t, day)
                    if abs(load) > LEAST_LOAD:
                        state.bids[0, count] = price + (exchange.mean_gain - worth_rise * exchange.draw) / load
                        state.bids[1, count] = abs(load) * exchange.room
                        room += max(-load, 0.0) * exchange.room  # to hold on to room is to bid for it
                        count += 1
        rise = state.price_step * (
            _clearing_price(state, count, max(room, 0.0), 2 * price + state.shortage_cost) - price
        )
        state.days[day].price += rise
        worth_rise += 0.0 if state.incumbent_totals[day].cap_binds else rise
        if day and state.incumbent_totals[day - 1].rdc_net_stock < state.days[day].rdc_forecast - 1:
            worth_rise = 0.0


@step
def _clearing_price(state: SearchState, count: int, room: float, high: float) -> float:
    low = price = 0.0
    for _ in range(_HALVINGS):
        wanted = 0.0
        for bid in range(count):
            wanted += state.bids[1, bid] * (state.bids[0, bid] > price)
        low, high = (price, high) if wanted > room else (low, price)
        if not high:
            break
        price = (low + high) / 2
    return high
