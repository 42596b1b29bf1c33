"""A quick lower bound."""

from math import inf

from ..model.errors import require_number
from ..model.instance import Instance
from ..model.network import network
from ..model.rules import DEFAULT_RULES, Rules
from .formulation import Formulation
from .highs import Answer, solve_relaxation
from .program import Program

_INTERIOR_POINT_FROM = 30_000  # columns; measured to be twice as fast as the simplex at 400 FDCs


def lower_bound(instance: Instance, rules: Rules = DEFAULT_RULES, time_limit: float = inf) -> float:
    """No feasible plan costs less than this: the LP relaxation of the MILP, or `inf` if even that is infeasible.

    When `time_limit` seconds run out, the bound is weaker and still valid.

    >>> from geltr_pymoo import generate, simulate
    >>> instance = generate(3, days=2)
    >>> 0 < lower_bound(instance) < simulate(instance, [[0, 0, 0], [0, 0, 0]]).cost.total
    True
    """
    answer = relax(Formulation(network(instance, rules)).program, checked_time_limit(time_limit))
    if answer.status == "interrupted":
        raise KeyboardInterrupt
    return max(answer.bound, 0.0)


def relax(program: Program, time_limit: float) -> Answer:
    if time_limit < inf:
        return solve_relaxation(program, time_limit, presolve="off")  # presolve would leave no prices when stopped
    return solve_relaxation(program, solver="ipm" if len(program.cost) > _INTERIOR_POINT_FROM else "simplex")


def checked_time_limit(time_limit: float | None) -> float:
    return inf if time_limit is None or time_limit == inf else require_number("time_limit", time_limit)
