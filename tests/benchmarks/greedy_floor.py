"""A bound on plans whose lateral flows follow a greedy rule, as every plan in the target encoding does.

The optimum may hold stock back while customers wait elsewhere; a greedy rule may not. Comparing with this bound
separates what a search missed from what its encoding cannot express.
"""

import numpy as np

from geltr_pymoo import Rules
from geltr_pymoo.exact.formulation import Formulation
from geltr_pymoo.exact.highs import solve_integer
from geltr_pymoo.model.network import network


def greedy_floor(instance, start, time_limit):
    model = Formulation(network(instance, Rules()))
    program, first = model.program, model.solution_of(start)
    keeps_stock, has_unserved = (program.variables(np.ones(instance.demand.shape), integer=True) for _ in range(2))
    program.constrain((1, model.stock[1:]), (-model.most.most_stock[1:], keeps_stock), most=0)
    program.constrain((1, model.emergency), (1, model.lost), (-model.most.most_waiting, has_unserved), most=0)
    # A lane from an FDC that keeps stock to one with customers left unserved must be full.
    t, k, j = model.lanes
    limit = instance.lateral_limit[k, j]
    program.constrain((1, model.lateral), (-limit, keeps_stock[t, k]), (-limit, has_unserved[t, j]), least=-limit)
    first = np.concatenate([first, (start.stock > 1e-7).ravel(), (start.emergency + start.lost > 1e-7).ravel()])
    return solve_integer(program, time_limit, 5e-4, first).bound
