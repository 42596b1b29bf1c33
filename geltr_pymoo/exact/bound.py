"""A quick lower bound."""

from math import inf

from ..model.clock import monotonic
from ..model.errors import require_number
from ..model.instance import Instance
from ..model.kernels.network import network
from ..model.plan import Plan
from ..model.rules import DEFAULT_RULES, Rules
from .cuts import with_cuts
from .infeasibility import overfull_fdc
from .tree import MOST_STEPS, Tree


def lower_bound(
    instance: Instance, rules: Rules = DEFAULT_RULES, time_limit: float = inf, *, branch: bool = False
) -> float:
    """No feasible plan costs less than this: the LP relaxation of the MILP, or `inf` if even that is infeasible.

    With `branch`, it goes on to branch on the days on which the RDC runs out, which closes most of the gap where
    supply is scarce. When `time_limit` seconds run out, the bound is weaker and still valid.

    >>> from geltr_pymoo import generate, simulate
    >>> instance = generate(3, days=2)
    >>> 0 < lower_bound(instance) < simulate(instance, [[0, 0, 0], [0, 0, 0]]).cost.total
    True
    """
    return _bound(instance, rules, checked_time_limit(time_limit), branch, inf)


def bound_below(plan: Plan, time_limit: float) -> float:
    """As `lower_bound` with branching, and quicker for knowing a feasible plan."""
    return min(_bound(plan.instance, plan.rules, time_limit, True, plan.cost.total), plan.cost.total)


def _bound(instance: Instance, rules: Rules, time_limit: float, branch: bool, cutoff: float) -> float:
    deadline, net = monotonic() + time_limit, network(instance, rules)
    if overfull_fdc(instance):
        return inf
    tree = Tree(with_cuts(net))
    for _ in range(MOST_STEPS if branch else 1):
        if not tree.step(deadline, cutoff):
            break
    return tree.bound


def checked_time_limit(time_limit: float | None) -> float:
    return inf if time_limit is None or time_limit == inf else require_number("time_limit", time_limit)
