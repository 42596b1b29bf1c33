"""The kernel that makes a generation of candidates."""

from typing import NamedTuple

from ...model.fields import Array
from ...model.jit import kernel
from ...model.kernels.matching import Matching
from .candidate import copy_touched
from .encoding import adopt, write_touched
from .moves import make_move
from .pricing import price_incumbent
from .random_numbers import SEED, pick
from .rebalance import rebalance
from .state import SearchState, Table

_ATTEMPTS = 6


class Generation(NamedTuple):
    seed: int
    flows: Array  # what a new incumbent sends and lends; empty if it stays
    reprices: bool
    moves: Array  # one for each row
    changes: Table  # those of the custom moves
    first_change: Array  # a row's are from here up to the next row's


@kernel
def propose(state: SearchState, matching: Matching, generation: Generation, X: Array) -> None:
    """Fill X with edits of the incumbent. Each row tries its move, or another row's if that finds nothing to do."""
    seed, flows, reprices, moves, changes, first_change = generation
    state.counts[SEED] = seed
    if len(flows):
        adopt(state, flows[0], flows[1])
    if reprices:
        price_incumbent(state, matching)
    for row in range(len(X)):
        for attempt in range(2 * _ATTEMPTS):
            drawn = row if attempt < _ATTEMPTS else pick(state, len(moves))
            if make_move(state, moves[drawn], changes[first_change[drawn] : first_change[drawn + 1]]):
                rebalance(state)
                break
            copy_touched(state, to_incumbent=False)
        x = X[row]
        for gene in range(len(x)):
            x[gene] = state.genes[gene]
        write_touched(state, x)
        copy_touched(state, to_incumbent=False)
