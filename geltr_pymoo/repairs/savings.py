"""A lateral repair beyond the paper's two."""

import copy

from ..model.jit import kernel
from ..model.kernels.day import close, fulfil_from_rdc
from ..model.kernels.network import Network
from ..model.kernels.savings_rule import lend_where_it_saves
from ..model.kernels.state import Day, new_day
from ..problems.base import NetworkProblem
from ..problems.paper_encoding import write_moves
from .kernels import Population, mended_morning
from .lateral import LateralRepair
from .lateral_day import LateralDay


class SavingsLateralRepair(LateralRepair):
    """Lends only where that is expected to save money.

    A lane is used if it costs less than the RDC's service, counting what the donor pays to replace the stock. A donor
    keeps what its forecast needs and no dispatch can bring in time. FDCs with a high emergency cost draw first.
    """

    def transship(self, day: LateralDay) -> None:
        state = copy.deepcopy(day._state)._replace(surplus=day.surplus.copy(), waiting=day.waiting.copy())
        lend_where_it_saves(day._net, state, day.t)
        for move in range(state.n_moves[0]):
            day.send(state.move_source[move], state.move_sink[move], state.move_amount[move])

    def rewrite(self, problem: NetworkProblem, population: Population) -> None:
        if getattr(self.transship, "__func__", None) is SavingsLateralRepair.transship:
            _repair_population(problem.network, new_day(problem.network), population)
        else:
            super().rewrite(problem, population)


@kernel
def _repair_population(net: Network, day: Day, population: Population) -> None:
    """A kernel of its own, so that the paper's algorithm does not wait for this rule to compile."""
    for row in range(len(population.genes)):
        genes = population.genes[row]
        for t in range(len(net.supply)):
            mended_morning(net, day, population, row, t)
            lend_where_it_saves(net, day, t)
            write_moves(net, day, genes, t)
            fulfil_from_rdc(net, day)
            close(net, day)
