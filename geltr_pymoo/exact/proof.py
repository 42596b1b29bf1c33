"""Prove a plan near the optimum: branch on the RDC's days, and hand each branch that stays open to HiGHS."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

from ..model.clock import monotonic
from ..model.errors import require_number
from ..model.fields import Array
from ..model.instance import Instance
from ..model.kernels.network import network
from ..model.plan import Plan, relative_gap
from ..model.rules import DEFAULT_RULES, Rules
from ..model.simulate import simulate
from .bound import checked_time_limit
from .cuts import with_cuts
from .formulation import Formulation
from .highs import solve_integer
from .incumbent import Incumbent
from .infeasibility import explain, overfull_fdc
from .tree import MOST_STEPS, Tree

_TIDYING_SECONDS = 5.0  # granted beyond the time limit, to polish a plan or explain that there is none
_TREE_SHARE = 0.5  # of the time, once the first LP is solved
_STEPS_ON_TOTALS = 30  # in whole units, where HiGHS's cuts do more than further branches
_MOST_NODES = 2**31 - 1  # that HiGHS can be told, and its default
_MOST_LEAVES = 8  # that are handed to HiGHS one by one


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


def prove(
    instance: Instance,
    rules: Rules = DEFAULT_RULES,
    time_limit: float | None = 60.0,
    gap: float = 1e-3,
    *,
    start: Plan | None = None,
    node_limit: int | None = None,
    heuristic: Callable[[Incumbent, float], None] | None = None,
) -> ExactResult:
    """As `solve_exact`. A `heuristic` is told the seconds that are left, and offers plans to start from."""
    time_limit, gap = checked_time_limit(time_limit), require_number("gap", gap)
    proof = _Proof(Incumbent(instance, rules), monotonic() + time_limit, gap, node_limit)
    best = proof.best
    best.offer_simple_rules()
    if start is not None:
        best.offer(simulate(instance, start.dispatch, start.lateral, rules))
    if overfull := overfull_fdc(instance):
        return ExactResult(None, inf, "infeasible", overfull)
    try:
        status = proof.run(heuristic)
    except KeyboardInterrupt:
        status = "interrupted"

    if best.plan is not None and proof.bound == inf:  # it leans on the model's tolerance, which the MILP does not grant
        return ExactResult(best.plan, 0.0, "failed")
    if best.plan is not None:
        return ExactResult(best.plan, min(proof.bound, best.cost), status)
    if proof.bound == inf:
        seconds = max(proof.seconds_left, _TIDYING_SECONDS)
        return ExactResult(None, inf, "infeasible", explain(instance, rules, seconds))
    return ExactResult(None, proof.bound, status, "the search ended before it found a plan within rdc_capacity")


class _Proof:
    def __init__(self, best: Incumbent, deadline: float, gap: float, node_limit: int | None) -> None:
        self.best, self.deadline, self.gap, self.node_limit = best, deadline, gap, node_limit
        self._tree: Tree | None = None
        self._whole_bound = 0.0  # from HiGHS on all plans at once

    @property
    def bound(self) -> float:
        return max(self._tree.bound if self._tree else 0.0, self._whole_bound)

    @property
    def closed(self) -> bool:
        return self.bound == inf or self.best.within(self.gap, self.bound)

    @property
    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    def run(self, heuristic: Callable[[Incumbent, float], None] | None) -> str:
        best = self.best
        if heuristic and self.seconds_left > 0:
            heuristic(best, self.seconds_left)
            if best.plan and self.seconds_left > 0:
                best.polish(best.plan, self.seconds_left)
        tree = self._tree = Tree(with_cuts(network(best.instance, best.rules)))
        self._branch(tree)
        status = "optimal" if self.closed else self._branch_and_cut(tree)
        if status == "optimal" and not self.closed:
            # The closed model's plan sat on an edge that simulation does not allow.
            status = self._solve(best.strict, None, self.seconds_left)[0]
        return "optimal" if self.closed and status != "interrupted" else status

    def _branch(self, tree: Tree) -> None:
        handover = monotonic() + _TREE_SHARE * self.seconds_left
        steps = _STEPS_ON_TOTALS if self.best.rules.whole_units else MOST_STEPS
        for _ in range(min(steps, self.node_limit or steps)):
            if not tree.step(self.deadline, self.best.cost) or self.closed or monotonic() > handover:
                return

    def _branch_and_cut(self, tree: Tree) -> str:
        status = "optimal"
        waiting = sorted(node for node in tree.nodes if not self.best.within(self.gap, node.bound))
        if len(waiting) > _MOST_LEAVES or (self.node_limit and len(waiting) > 1):
            status, bound = self._solve(tree.model, None, self.seconds_left)
            self._whole_bound = max(bound, 0.0)
            return status
        for place, node in enumerate(waiting):
            if self.best.within(self.gap, node.bound):
                continue
            # The lowest bound is the result, so its node has half of what is left.
            share = 1 if place == len(waiting) - 1 else 0.5
            ended, bound = self._solve(tree.model, tree.bounds_of(node), share * self.seconds_left)
            node.bound = max(node.bound, bound)
            if ended == "interrupted":
                return ended
            status = status if ended == "optimal" else ended
        return status

    def _solve(self, model: Formulation, bounds: Array | None, seconds: float) -> tuple[str, float]:
        """The status and the bound of the plans within `bounds`, or of all."""
        best, cutoff = self.best, self.best.cost
        program = model.program if bounds is None else model.program.within(*bounds)
        options: dict[str, Any] = {"mip_max_nodes": min(self.node_limit or _MOST_NODES, _MOST_NODES)}
        start = model.solution_of(best.plan) if best.plan else None
        if start is not None and not ((program.lower <= start) & (start <= program.upper)).all():
            start, options["objective_bound"] = None, cutoff
        answer = solve_integer(program, seconds, 0.99 * self.gap, start, **options)
        if answer.x is not None and program.cost @ answer.x < best.cost * (1 - 1e-9):
            best.offer_solution(best.strict, answer.x, _TIDYING_SECONDS)
        return "optimal" if answer.status == "infeasible" else answer.status, min(answer.bound, cutoff)
