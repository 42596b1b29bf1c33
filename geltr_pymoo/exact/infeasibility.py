"""Why an instance has no feasible plan."""

from time import monotonic

import numpy as np

from ..model.instance import Instance
from ..model.network import network
from ..model.reach import reach
from ..model.rules import EPS, Rules
from .formulation import Formulation
from .highs import solve_integer


def explain(instance: Instance, rules: Rules, time_limit: float) -> str:
    """Sending nothing keeps every limit but the RDC's capacity, so find the first day on which that cannot hold."""
    deadline, capacity = monotonic() + time_limit, instance.rdc_capacity
    unlimited = instance.replace(rdc_capacity=np.inf)
    at_risk = np.flatnonzero(reach(network(unlimited, rules)).most_rdc_stock[1:] > capacity).tolist()
    for day in at_risk:
        model = Formulation(network(unlimited.window(0, day + 1), rules))
        program, earlier = model.program, model.rdc_stock[1:-1]
        program.upper[earlier] = np.maximum(np.minimum(program.upper[earlier], capacity), program.lower[earlier])
        program.cost[:] = 0
        program.cost[model.rdc_stock[-1]] = 1
        answer = solve_integer(program, deadline - monotonic(), gap=1e-3, objective_target=capacity)
        if answer.status == "interrupted":
            break
        if capacity + EPS < answer.bound < np.inf:
            return (
                f"rdc_capacity cannot be kept on day {instance.day_label(day)}: whatever is dispatched, "
                f"{instance.rdc_name} closes with at least {answer.bound:,.6g} units, and can store {capacity:,.6g}"
            )
    first = instance.day_label(min(at_risk, default=0))
    return f"rdc_capacity cannot be kept at {instance.rdc_name}, on day {first} or later"
