"""The optimal plan, with proof."""

from dataclasses import dataclass
from math import inf
from time import monotonic

import numpy as np

from ..model.errors import require_count, require_number
from ..model.fields import Array
from ..model.instance import Instance
from ..model.network import network
from ..model.plan import Plan, relative_gap
from ..model.rules import DEFAULT_RULES, Rules
from ..model.simulate import simulate, simulate_targets
from .bound import checked_time_limit, relax
from .formulation import Formulation
from .highs import solve_integer, solve_relaxation
from .infeasibility import explain

_HAIR = 2e-5  # well above HiGHS's tolerances, well below anything that shows in a cost
_TIDYING_SECONDS = 5.0  # granted beyond the time limit, to polish a plan or explain that there is none


@dataclass(frozen=True)
class ExactResult:
    """`status` is "optimal", "time_limit", "node_limit", "interrupted", "infeasible" or "failed".

    "optimal" means that the search finished. On round data the gap can then still exceed the one asked for,
    because the best cost is approached but never reached. `plan` is None if no feasible plan was found.
    """

    plan: Plan | None
    bound: float
    status: str
    explanation: str = ""

    @property
    def gap(self) -> float:
        return relative_gap(self.plan.cost.total, self.bound) if self.plan else inf

    def summary(self) -> str:
        if self.plan is None:
            return f"No feasible plan ({self.status}): {self.explanation}"
        return f"{self.plan}\nAt most {self.gap:.3%} above the optimum (bound {self.bound:,.2f}, {self.status})."

    __str__ = summary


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

    The search starts from the best of `start` and a few simple rules, so a stop returns a plan with its bound.
    `node_limit` is a limit that, unlike time, gives the same result on every run.

    >>> from geltr_pymoo import generate
    >>> result = solve_exact(generate(3, days=2))
    >>> result.status, result.plan.feasible, result.gap <= 0.001
    ('optimal', True, True)
    """
    time_limit, gap = checked_time_limit(time_limit), require_number("gap", gap)
    options = {} if node_limit is None else {"mip_max_nodes": require_count("node_limit", node_limit)}
    deadline = monotonic() + time_limit
    net = network(instance, rules)
    best = _Incumbent(instance, rules)
    for targets in (instance.demand, instance.forecast, np.zeros_like(instance.demand), net.demand[0] + 1e12):
        best.offer(simulate_targets(instance, targets, rules))
    if start is not None:
        best.offer(simulate(instance, start.dispatch, start.lateral, rules))

    bound, status = 0.0, "optimal"
    try:
        closed, strict = Formulation(net), Formulation(net, _HAIR)
        relaxed = relax(closed.program, max(deadline - monotonic(), 0))
        bound, status = max(relaxed.bound, bound), relaxed.status
        if relaxed.x is not None and closed.withholds_rdc_stock(relaxed.x) and not best.within(gap, bound):
            # A few binaries then hold most of the gap, and HiGHS would not branch on them first.
            coarse = closed.program.with_only_integers(closed.rdc_binaries)
            answer = solve_integer(coarse, (deadline - monotonic()) / 2, gap / 10, None, **options)
            bound = max(answer.bound, bound)
            status = answer.status if answer.status in ("interrupted", "infeasible") else status
        # The strict model is searched only if the closed one's plan sat on an edge that simulation does not allow.
        for model in (closed, strict):
            if status != "optimal" or best.within(gap, bound):
                break
            first = model.solution_of(best.plan) if best.plan else None
            answer = solve_integer(model.program, deadline - monotonic(), 0.99 * gap, first, **options)
            if model is closed:
                bound, status = max(answer.bound, bound), answer.status
            elif answer.status != "infeasible":
                status = answer.status
            if answer.x is not None:
                best.offer_solution(strict, answer.x)
    except KeyboardInterrupt:
        status = "interrupted"

    if best.plan is None:
        if status == "infeasible":
            return ExactResult(
                None, inf, status, explain(instance, rules, max(deadline - monotonic(), _TIDYING_SECONDS))
            )
        return ExactResult(None, bound, status, "the search ended before it found a plan within rdc_capacity")
    if status == "infeasible":  # the plan leans on the model's tolerance, which the MILP does not grant
        return ExactResult(best.plan, 0.0, "failed")
    return ExactResult(best.plan, min(bound, best.plan.cost.total), status)


class _Incumbent:
    """The cheapest plan so far that `simulate` finds feasible."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        self.instance, self.rules = instance, rules
        self.plan: Plan | None = None

    def offer(self, plan: Plan) -> None:
        if plan.feasible and (self.plan is None or plan.cost.total < self.plan.cost.total - 1e-9):
            self.plan = plan

    def offer_solution(self, strict: Formulation, x: Array) -> None:
        """Solving again with the integers fixed sheds the solver's tolerance, and moves a hair off the edges."""
        polished = solve_relaxation(strict.program, _TIDYING_SECONDS, fixed=x).x
        self.offer(simulate(self.instance, *strict.flows(x if polished is None else polished), self.rules))

    def within(self, gap: float, bound: float) -> bool:
        return self.plan is not None and relative_gap(self.plan.cost.total, bound) <= gap + 1e-9
