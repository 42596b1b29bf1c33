"""Between a candidate and the problem's vectors."""

from ...model.fields import Array
from ...model.jit import step
from ...model.rules import SLIVER
from .candidate import DUST, copy_touched, refresh, roll_rdc, touch
from .random_numbers import N_TOUCHED
from .state import Row, SearchState


@step
def adopt(state: SearchState, sent: Array, lent: Array) -> None:
    """Take a ledger's (T, n) flows as the incumbent, whose vector is `state.genes`.

    Its genes are restated as what was reached. The plan stays the same, but no dispatch is scaled down any more.
    A mean over samples is no one plan, so there the genes stay, and an edit shifts them.
    """
    days, n_fdc = sent.shape
    for t in range(days):
        state.totals[t].sent = 0.0
    for j in range(n_fdc):
        touch(state, j)
        for t in range(days):
            state.candidate[j, t].sent = sent[t, j]
            state.candidate[j, t].lent = lent[t, j]
            state.totals[t].sent += sent[t, j]
    refresh(state)
    roll_rdc(state)
    if state.is_sampled:
        for j in range(n_fdc):
            for t in range(days):
                cell = state.candidate[j, t]
                cell.gene_offset = state.genes[t * n_fdc + j] - _target(state, cell) if cell.sent > DUST else 0.0
    else:
        write_touched(state, state.genes)
    copy_touched(state, to_incumbent=True)


@step
def _target(state: SearchState, cell: Row) -> float:
    if cell.sent > DUST:
        return cell.position + cell.sent + state.pack_size / 2  # so that a little more stock costs no whole pack
    return min(cell.position, cell.demand) if cell.net_stock > -DUST else 0.0


@step
def write_touched(state: SearchState, x: Array) -> None:
    """Write the edited FDCs' targets, and their reserves if `x` has room for them."""
    n_fdc, days = state.candidate.shape
    for place in range(state.counts[N_TOUCHED]):
        j = state.touched[place]
        for t in range(days):
            cell, gene = state.candidate[j, t], t * n_fdc + j
            _write(x, gene, min(max(_target(state, cell) + cell.gene_offset, 0.0), state.upper[gene]))
            gene += days * n_fdc
            if gene < len(x):
                _write(x, gene, min(cell.kept + cell.unserved, state.upper[gene]))


@step
def _write(x: Array, gene: int, value: float) -> None:
    """A rounding error is no edit. It would make the problem match the lanes of every later day anew."""
    if abs(value - x[gene]) > SLIVER:
        x[gene] = value
