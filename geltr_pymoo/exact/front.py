"""The Pareto front of cost against units not sold, by one MILP for each limit on those units."""

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.clock import monotonic
from ..model.errors import InputError, require_count, require_number
from ..model.fields import Array, as_numbers
from ..model.instance import Instance
from ..model.kernels.network import Network, network
from ..model.plan import Plan, relative_gap
from ..model.rules import DEFAULT_RULES, EPS, Rules
from ..model.simulate import simulate
from .bound import checked_time_limit
from .formulation import HAIR, Formulation
from .highs import solve_fixed, solve_integer
from .proof import prove

if TYPE_CHECKING:
    import pandas as pd

_REFERENCE = 1.1  # of the hypervolume, where the front spans 0 to 1 in each objective
_SLACK = 1e-3  # units beyond a limit, for plans that were moved a hair off a rounding edge
_POLISHING_SECONDS = 5.0
_MOST_POINTS = 10_000
_OTHER_COSTS = ("lateral_cost", "emergency_cost", "transport_cost", "holding_cost", "rdc_holding_cost")


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """Plans of which none beats another in both objectives, by rising units not sold.

    No plan leaves fewer than `least_unserved`, and none that leaves at most `limits[k]` costs less than `bounds[k]`.
    `status` is as for `solve_exact`. Where there is no plan, `explanation` says why.
    """

    plans: tuple[Plan, ...]
    least_unserved: float
    limits: Array
    bounds: Array
    status: str
    explanation: str = ""

    @property
    def F(self) -> Array:
        """A row for each plan, as in pymoo's `result.F`: its cost without the shortage charges, and units not sold."""
        return _objectives(self.plans)

    def hypervolume(self, found: Any = None) -> float:
        """Of this front, or of a result of `minimize` or its F. The front spans 0 to 1, and the reference is 1.1."""
        from pymoo.indicators.hv import HV

        if not self.plans:
            raise InputError(f"there is no front to measure by ({self.status}): {self.explanation}")
        own = self.F
        span = np.ptp(own, axis=0)
        points = own if found is None else objective_values(found)
        scaled = (points - own.min(axis=0)) / np.where(span > EPS, span, 1)
        return float(HV(ref_point=np.full(2, _REFERENCE))(scaled)) if len(scaled) else 0.0

    @property
    def hypervolume_bound(self) -> float:
        """What no set of plans can exceed. Plans between two limits may add to this front's own, but no more."""
        return self.hypervolume(np.column_stack([self.bounds, np.append(self.least_unserved, self.limits[:-1])]))

    def frame(self) -> "pd.DataFrame":
        """One row per plan. `gap` is how far its cost can be above the least for so few units not sold."""
        import pandas as pd

        rows = []
        for plan, (cost, unserved) in zip(self.plans, self.F):
            gap = relative_gap(cost, self.bounds[self.limits >= unserved - _SLACK].max())
            rows.append((unserved, cost, max(gap, 0), plan.fill_rate, plan.cost.total))
        return pd.DataFrame(rows, columns=["unserved", "cost", "gap", "fill_rate", "total_cost"])

    def __repr__(self) -> str:
        return f"<Front: {len(self.plans)} plans, {self.status}>"


def exact_front(
    instance: Instance,
    rules: Rules = DEFAULT_RULES,
    points: int | None = 21,
    time_limit: float | None = 120.0,
    gap: float = 1e-3,
) -> Front:
    """The least cost, shortage charges aside, for each of `points` evenly spaced limits on the units not sold.

    With `points=None` the limits are one unit apart, which in whole units gives the whole front. Each cost is proven to
    within `gap`, unless `time_limit` seconds, for all of them together, or Ctrl-C come first.

    >>> from geltr_pymoo import generate
    >>> front = exact_front(generate(3, days=2), points=4)
    >>> front.status, front.F.shape
    ('optimal', (4, 2))
    """
    if points is not None:
        require_count("points", points, least=2, most=_MOST_POINTS)
    search = _Search(instance, rules, monotonic() + checked_time_limit(time_limit), require_number("gap", gap))
    return search.run(points)


def objective_values(found: Any) -> Array:
    """(k, 2) from a Front, a result of `minimize`, or an array. A run that found nothing feasible has no rows."""
    values = getattr(found, "F", found)
    if values is None:
        return np.zeros((0, 2))
    values = np.atleast_2d(as_numbers("F", values))
    if values.ndim != 2 or values.shape[1] != 2:
        raise InputError(f'F has shape {values.shape}, but needs the two columns of objectives=("cost", "unserved")')
    reversed_ = getattr(getattr(found, "problem", None), "objectives", None) == ("unserved", "cost")
    return values[:, ::-1] if reversed_ else values


class _Search:
    def __init__(self, instance: Instance, rules: Rules, deadline: float, gap: float) -> None:
        self.instance, self.rules, self.deadline, self.gap = instance, rules, deadline, gap
        self.plans: list[Plan] = []
        self.status = "optimal"

    def run(self, points: int | None) -> Front:
        instance, shares = self.instance, (points or 21) + 1
        without_charges = instance.replace(shortage_cost=0)
        cheapest = self._solve_end(without_charges, shares / 2)
        if cheapest.plan is None:
            return Front((), 0.0, np.zeros(0), np.zeros(0), cheapest.status, cheapest.explanation)
        least_unserved, bounds = 0.0, {inf: cheapest.bound}
        try:
            self._stop_if_interrupted()
            only_charges = instance.replace(shortage_cost=1, **dict.fromkeys(_OTHER_COSTS, 0))
            least_unserved = self._solve_end(only_charges, shares / 2).bound
            self._stop_if_interrupted()
            limits = self._limits(points)
            net = network(without_charges, self.rules)
            models = _Limited(net, 0.0), _Limited(net, HAIR)
            for place, limit in enumerate(limits):
                bounds[limit] = self._solve_within(models, limit, len(limits) - place)
        except KeyboardInterrupt:
            self.status = "interrupted"
        limits, least_costs = np.array(sorted(bounds.items())).T
        # A bound for a wider limit holds for a narrower one too.
        least_costs = np.maximum.accumulate(least_costs[::-1])[::-1]
        return Front(_undominated(self.plans), least_unserved, limits, least_costs, self.status)

    def _limits(self, points: int | None) -> list[float]:
        """All but the last, for which the cheapest plan of all stands."""
        least, most = min(plan.unserved for plan in self.plans), self.plans[0].unserved
        if points is None and most - least > _MOST_POINTS:
            raise InputError(f"the front spans {most - least:,.0f} units, too many for one point each; give `points`")
        limits = np.arange(least, most - _SLACK) if points is None else np.linspace(least, most, points)[:-1]
        return np.unique(np.floor(limits + EPS) if self.rules.whole_units else limits).tolist()

    def _solve_end(self, changed: Instance, shares: float) -> Any:
        result = prove(changed, self.rules, None if self.deadline == inf else self._seconds(shares), self.gap)
        self._note(result.status)
        if result.plan:
            self._offer(result.plan.dispatch, result.plan.lateral)
        return result

    def _solve_within(self, models: tuple["_Limited", "_Limited"], limit: float, shares: int) -> float:
        """Returns the bound. The strict model is solved too if the closed one's plan sat on a rounding edge."""
        closed, strict = models
        bound = 0.0
        for model in models:
            start = model.start_from(self._best(limit))
            answer = solve_integer(model.within(limit), self._seconds(shares), 0.99 * self.gap, start)
            if answer.x is not None:
                polished = solve_fixed(strict.within(limit + _SLACK / 2), answer.x, _POLISHING_SECONDS)
                self._offer(*strict.flows(answer.x if polished is None else polished))
            cost = self._best(limit).cost.without_shortage
            if model is closed and answer.status != "infeasible":
                bound = min(max(answer.bound, 0.0), cost)
            if answer.status != "infeasible":  # a plan at the limit may lean on the model's tolerance
                self._note(answer.status)
            self._stop_if_interrupted()
            if answer.status != "optimal" or relative_gap(cost, bound) <= self.gap + 1e-6:
                break
        return bound

    def _best(self, limit: float) -> Plan:
        within = (plan for plan in self.plans if plan.unserved <= limit + _SLACK)
        return min(within, key=lambda plan: plan.cost.without_shortage)

    def _offer(self, dispatch: Array, lateral: Array) -> None:
        plan = simulate(self.instance, dispatch, lateral, self.rules)
        if plan.feasible:
            self.plans.append(plan)

    def _seconds(self, shares: float) -> float:
        return max(self.deadline - monotonic(), 0) / shares

    def _note(self, status: str) -> None:
        self.status = self.status if status == "optimal" else status

    def _stop_if_interrupted(self) -> None:
        if self.status == "interrupted":
            raise KeyboardInterrupt


class _Limited(Formulation):
    """The MILP with one more column, for the units not sold."""

    def __init__(self, net: Network, hair: float) -> None:
        super().__init__(net, hair)
        parts = np.concatenate([self.cancelled.ravel(), self.lost.ravel(), self.rdc_lost])
        self.unserved = self.program.variables([self.program.upper[parts].sum()])
        self.program.equate((-1, self.unserved), (1, parts[None]))

    def within(self, limit: float) -> Any:
        upper = self.program.upper.copy()
        upper[self.unserved] = limit + EPS
        return self.program.within(self.program.lower, upper)

    def start_from(self, plan: Plan) -> Array:
        x = self.solution_of(plan)
        x[self.unserved] = plan.unserved
        return x


def _objectives(plans: Any) -> Array:
    return np.reshape([(plan.cost.without_shortage, plan.unserved) for plan in plans], (-1, 2))


def _undominated(plans: list[Plan]) -> tuple[Plan, ...]:
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (round(plan.unserved / _SLACK), plan.cost.without_shortage)):
        if not kept or plan.cost.without_shortage < kept[-1].cost.without_shortage * (1 - 1e-9):
            kept.append(plan)
    return tuple(kept)
