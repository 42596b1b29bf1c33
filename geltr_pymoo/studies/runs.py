"""The tasks of a comparison: one contender's run, and one instance's bound."""

from contextlib import suppress
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

from ..algorithms.contender import Contender
from ..files.bundled import stored_record
from ..model.instance import Instance
from ..model.rules import Rules
from ..running.runner import Result

BOUNDS = ("proven", "lp", "none")
_NODE_LIMIT = 200  # not a time limit, which would make the gaps depend on the machine
_LARGEST_MILP = 600  # days x FDCs


def run_once(
    entrant: Contender, entrant_key: str, instance: Instance, rules: Rules, termination: Any, seed: int
) -> Result:
    if entrant_key not in _warm():
        with suppress(Exception):  # if it matters, the run itself raises it
            entrant.warm_up(instance, rules)
        _warm().add(entrant_key)
    with threadpool_limits(1):  # as in a worker: the last bit of CMA-ES's algebra depends on the number of threads
        run = entrant.solve(instance, rules, termination, seed)
    plan, effort = run.plan, {"evaluations": run.evaluations, "seconds": run.seconds}
    if not plan.feasible:
        return {"status": "infeasible", "message": run.remark or plan.describe(plan.violations[0]), **effort}
    return {
        "status": "feasible",
        "message": run.remark,
        "cost": plan.cost.total,
        **plan.cost._asdict(),
        **effort,
        "fill_rate": plan.fill_rate,
        "dispatch_units": plan.dispatch.sum(),
        "lateral_units": plan.lateral.sum(),
        "emergency_units": plan.emergency.sum(),
        "daily_dispatch": plan.dispatch.sum(axis=1).tolist(),
        "trace": run.trace,
    }


def prove_bound(instance: Instance, rules: Rules, kind: str) -> Result:
    from ..exact.bound import lower_bound
    from ..exact.proof import prove

    if kind == "proven" and (record := stored_record(instance, rules)):
        return {"bound": record.bound}
    if kind == "lp" or instance.demand.size > _LARGEST_MILP:
        return {"bound": lower_bound(instance, rules)}
    result = prove(instance, rules, time_limit=None, node_limit=_NODE_LIMIT)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return {"bound": result.bound}


@cache
def _warm() -> set[str]:
    """The contenders that have run in this process."""
    return set()
