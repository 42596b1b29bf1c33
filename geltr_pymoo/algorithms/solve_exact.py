"""The optimal plan, with proof: TargetSearch finds a good plan, and HiGHS goes on from it."""

from dataclasses import replace

from ..exact.bound import checked_time_limit
from ..exact.incumbent import Incumbent
from ..exact.proof import ExactResult, prove
from ..model.clock import monotonic
from ..model.errors import require_count
from ..model.instance import Instance
from ..model.plan import Plan
from ..model.rules import DEFAULT_RULES, Rules

_SMALL = 50  # days x FDCs. HiGHS often needs no branch there, and then nobody waits for the search to compile.
_EVALUATIONS = 15_000
_SEARCH_SHARE = 1 / 3  # of the time


def solve_exact(
    instance: Instance,
    rules: Rules = DEFAULT_RULES,
    time_limit: float | None = 60.0,
    gap: float = 1e-3,
    *,
    start: Plan | None = None,
    node_limit: int | None = None,
) -> ExactResult:
    """Solve the MILP until cost / bound - 1 <= `gap`, or for `time_limit` seconds. Ctrl-C also stops it.

    HiGHS starts from the best of `start`, a few simple rules and a short run of `TargetSearch`. A stop returns the best
    plan so far with its bound. `node_limit` is a limit that, unlike time, gives the same result on every run.

    >>> from geltr_pymoo import generate
    >>> result = solve_exact(generate(3, days=2))
    >>> result.status, result.plan.feasible, result.gap <= 0.001
    ('optimal', True, True)
    """
    seconds, bound = checked_time_limit(time_limit), 0.0
    if node_limit is not None:
        require_count("node_limit", node_limit)
    if instance.demand.size <= _SMALL:
        started = monotonic()
        result = prove(instance, rules, seconds / 2, gap, start=start, node_limit=1)
        if result.status not in ("time_limit", "node_limit"):
            return result
        start, bound, seconds = result.plan, result.bound, max(seconds - (monotonic() - started), 0)
    result = prove(instance, rules, seconds, gap, start=start, node_limit=node_limit, heuristic=_search)
    return replace(result, bound=max(result.bound, min(bound, result.plan.cost.total))) if result.plan else result


def _search(best: Incumbent, seconds: float) -> None:
    from ..problems.inventory import InventoryProblem  # pymoo is imported only by a solve that uses it
    from .base import budget
    from .target_search import TargetSearch

    problem, search = InventoryProblem(best.instance, best.rules, "reserve"), TargetSearch()
    search.setup(problem, termination=budget(_EVALUATIONS, _SEARCH_SHARE * seconds), seed=0)
    try:
        search.run()
    finally:  # also on Ctrl-C
        if search.opt is not None:
            best.offer(problem.plan(search.opt[0].X))
