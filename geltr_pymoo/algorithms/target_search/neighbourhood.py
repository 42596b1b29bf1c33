"""The search's one kernel: a generation of candidates."""

from ...model.fields import Array
from ...model.jit import kernel
from ...model.kernels.matching import Matching
from .candidate import copy_touched
from .encoding import adopt, write_touched
from .merging import log_move, replay_move
from .moves import MERGE, make_move
from .pricing import price_incumbent
from .random_numbers import SEED, pick
from .rebalance import rebalance, worth_of_slack
from .state import SearchState, Table

_ATTEMPTS = 6


@kernel
def propose(
    state: SearchState,
    matching: Matching,
    seed: int,
    flows: Array,
    page: int,
    runners_up: Array,
    merges: Array,
    moves: Array,
    changes: Table,
    first_change: Array,
    made: Array,
    X: Array,
) -> None:
    """Fill X with edits of the incumbent, after adopting the `flows` sent and lent as a new one, unless they are empty.

    The first rows each merge a range of the last generation's `runners_up`. The others try their `moves`, or
    another row's if theirs finds nothing to do. A row with a custom move has its `changes` from `first_change[row]`
    up to the next row's. `made` receives what each row did.
    """
    state.counts[SEED] = seed
    if len(flows):
        adopt(state, flows[0], flows[1])
    if len(flows) or page:  # an incumbent that stays is priced anew every other generation
        price_incumbent(state, matching)
    for row in range(len(X)):
        made[row] = MERGE
        for attempt in range(2 * _ATTEMPTS):
            changed = False
            if attempt == 0 and row < len(merges):
                for place in range(merges[row, 0], merges[row, 1]):
                    changed |= replay_move(state, 1 - page, runners_up[place])
            else:
                drawn = row if attempt < _ATTEMPTS else pick(state, len(moves))
                made[row] = moves[drawn]
                changed = make_move(state, made[row], changes[first_change[drawn] : first_change[drawn + 1]])
            log_move(state, page, row)
            if changed:
                rebalance(state)
                break
            copy_touched(state, to_incumbent=False)
        state.credit[row] = worth_of_slack(state) if state.lot else 0.0
        x = X[row]
        for gene in range(len(x)):
            x[gene] = state.genes[gene]
        write_touched(state, x)
        copy_touched(state, to_incumbent=False)
