"""Once a generation: price the incumbent, and list its exchanges."""

from ...model.jit import step
from ...model.kernels.matching import Matching
from ...model.rules import EPS
from .exchanges import list_exchanges
from .lateral import find_partners, price_lanes
from .paths import BEST_SOURCE, BEST_USE, SOURCE, TAKEN_BACK, TO_LEND, USE, find_path
from .random_numbers import N_PROMISING, coin, some_amount
from .rebalance import make_shortlist
from .shadow_prices import link_days, price_the_cells, price_the_rdc, update_prices
from .state import SearchState


@step
def price_incumbent(state: SearchState, matching: Matching) -> None:
    """Paths are found twice: with the RDC serving everyone, and then with lanes that are priced by the first paths.

    Days outside the window keep their paths and exchanges, which still serve to rebalance a candidate.
    """
    (n_fdc, days), (first, stop) = state.incumbent.shape, state.window
    link_days(state)
    price_the_rdc(state)
    price_the_cells(state)
    for t in range(first, stop):
        find_partners(state, matching, t)
    for j in range(n_fdc):
        # The best path may have room for a crumb only, and would always hide the next.
        state.fdcs[j].least_amount = some_amount(state, j) if coin(state) else 10 * EPS
        for t in range(stop - 1, first - 1, -1):
            find_path(state, j, t, SOURCE, TO_LEND)
            find_path(state, j, t, USE, TAKEN_BACK)
            marginal = state.marginals[j, t]
            later = state.paths[j, t + 1, TAKEN_BACK] if t + 1 < days else state.paths[j, t, TAKEN_BACK]
            marginal.spare_worth = (later.price if t + 1 < days and later.room else 0.0) - marginal.night_price
    for t in range(first, stop):
        price_lanes(state, t)
    state.counts[N_PROMISING] = 0
    for j in range(n_fdc):
        for t in range(first, stop):
            find_path(state, j, t, SOURCE, BEST_SOURCE)
            find_path(state, j, t, USE, BEST_USE)
    for t in range(first, stop):
        for j in range(n_fdc):
            list_exchanges(state, j, t)
        make_shortlist(state, t)
    update_prices(state)
