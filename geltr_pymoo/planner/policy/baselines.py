"""The policies' names, and the simple ones that fill each FDC to a target: a (places, days) level of position."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...model.fields import Array
from ...model.instance import Instance
from ..settings import Settings
from .batch import Batch
from .buying import first_safety_factor
from .rollout import RDC_SAFETY, SAFETY, SMOOTHING, plain_numbers, rule_costs
from .tuning import few_samples, numbers_that_matter, tuned
from .windows import next_day

NODE_LIMIT = 50  # for the planner's MILPs: unlike a time limit, it gives the same answer on every machine
SAFETY_FACTORS = np.array([-2, -1, -0.5, -0.25, *np.arange(0, 3, 0.25), 3, 3.5, 4, 5, 6, 8])
_EVALUATIONS_PER_TARGET = 20
_SOLVED_BEYOND_COVER, _FEWEST_SOLVED = 2, 7  # periods
_EVERYTHING = 1e12
_NEARLY_ONE = 0.999


def order_up_to(batch: Batch, demand: Array) -> Array:
    """The forecast until the next dispatch can arrive, rounded up to a pack where there are packs."""
    cover, pack = batch.cover, batch.skus.products.pack_size[batch.skus.sku_of_place]
    return cover + _NEARLY_ONE * pack[:, None] * (cover > 0)


def safety_factor(batch: Batch, demand: Array) -> Array:
    """That forecast plus one number of standard deviations, the best on the samples that `scenarios` uses."""
    trying, cover, fdcs = batch.copy(), order_up_to(batch, demand), ~batch.skus.is_rdc
    trying.planned["reorder"][fdcs] = trying.planned["level"][fdcs] = cover[fdcs]
    numbers = np.tile(plain_numbers(len(batch.skus)), (len(SAFETY_FACTORS), 1, 1))
    numbers[..., SAFETY] = SAFETY_FACTORS[:, None]
    cost = rule_costs(trying, demand, numbers)
    factor = SAFETY_FACTORS[cost.argmin(axis=0)][batch.skus.sku_of_place]
    return np.maximum(cover + factor[:, None] * batch.planned["spread"], 0)


def point_forecast(batch: Batch, demand: Array) -> Array:
    """The optimum if the forecast were the demand, over a week or a little beyond what today's dispatch covers."""
    from ...exact.proof import prove

    targets = order_up_to(batch, demand)
    for k, (first, rdc) in enumerate(zip(batch.skus.start, batch.rdc)):
        days = min(max(batch.reach[first:rdc, 0].max() + 1 + _SOLVED_BEYOND_COVER, _FEWEST_SOLVED), batch.horizon)
        whole, certain = bool(batch.places["whole"][rdc]), batch.mean[first : rdc + 1, :days].T
        if whole:
            # Rounding the running total keeps a slow mover's 0.3 a day from becoming no demand at all.
            certain = np.diff(np.rint(certain.cumsum(axis=0)), axis=0, prepend=0)
        result = prove(_instance(batch, k, certain), batch.settings.rules(whole), None, node_limit=NODE_LIMIT)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        # Without a plan, the RDC overflows whatever is sent, so send all that can be.
        solved = _EVERYTHING if result.plan is None else (result.plan.position + result.plan.dispatch).T
        targets[first:rdc, :days] = solved + _due_from(batch, days)[first:rdc]
    return targets


def searched_targets(batch: Batch, demand: Array) -> Array:
    """What the user's pymoo algorithm finds on each SKU's ScenarioProblem."""
    from pymoo.optimize import minimize

    from .scenario_problem import ScenarioProblem

    targets, settings = np.zeros(batch.mean.shape), batch.settings
    for k, (first, rdc) in enumerate(zip(batch.skus.start, batch.rdc)):
        instance = _instance(batch, k, np.full((batch.horizon, rdc + 1 - first), np.nan))
        rules = settings.rules(bool(batch.places["whole"][rdc]))
        problem = ScenarioProblem(instance, rules, samples=demand[first : rdc + 1].transpose(2, 1, 0))
        budget = ("n_eval", settings.evaluations or _EVALUATIONS_PER_TARGET * max(problem.n_var, 20))
        result = minimize(problem, copy.deepcopy(settings.algorithm), budget, copy_algorithm=False, seed=settings.seed)
        targets[first:rdc] = result.algorithm.opt[0].X.reshape(batch.horizon, -1).T
    return targets + _due_from(batch, batch.horizon)


def buying_the_forecast(batch: Batch, demand: Array) -> Array:
    """The numbers of a rule that buys no safety stock."""
    numbers = plain_numbers(len(batch.skus))
    numbers[:, RDC_SAFETY] = -first_safety_factor(batch)
    return numbers


def tuned_buying(batch: Batch, demand: Array) -> Array:
    numbers = plain_numbers(len(batch.skus))
    is_free = numbers_that_matter(batch, numbers)
    is_free[:, [SAFETY, SMOOTHING]] = False
    return tuned(batch, few_samples(demand), numbers, is_free)


class Baseline(NamedTuple):
    targets: Callable[[Batch, Array], Array]
    buying: Callable[[Batch, Array], Array]


DEFAULT_POLICY, MIN_MAX = "scenarios", "min-max"
BASELINES = {
    DEFAULT_POLICY: Baseline(searched_targets, tuned_buying),  # with the user's algorithm
    "point-forecast": Baseline(point_forecast, buying_the_forecast),
    "order-up-to": Baseline(order_up_to, buying_the_forecast),
    "safety-factor": Baseline(safety_factor, tuned_buying),
}
BLIND_TO_ERROR = ("point-forecast", "order-up-to")
POLICIES = (*BASELINES, MIN_MAX)


def is_own_search(policy: str, settings: Settings) -> bool:
    return policy == DEFAULT_POLICY and settings.algorithm is None


def runs_in_python(policy: str, settings: Settings) -> bool:
    return policy in (DEFAULT_POLICY, "point-forecast") and not is_own_search(policy, settings)


def _due_from(batch: Batch, day: int) -> Array:
    """What is on the road and arrives on this day or later, which an instance of the days before has no place for."""
    return batch.due_after(np.full((len(batch.places), 1), day - 1))


def _instance(batch: Batch, k: int, demand: Array) -> Instance:
    """SKU k for as many days as `demand` has."""
    rdc, days = batch.rdc[k], len(demand)
    fdcs, mean, sd = slice(batch.skus.start[k], rdc), batch.mean[:, :days], batch.sd[:, :days]
    fields: dict[str, Any] = {"demand": demand[:, :-1], "forecast": mean[fdcs].T, "forecast_sd": sd[fdcs].T}
    fields |= {"rdc_demand": demand[:, -1], "rdc_forecast": mean[rdc], "rdc_forecast_sd": sd[rdc]}
    # An FDC that is above its capacity gets nothing today, whatever its target.
    fields["capacity"] = np.maximum(batch.places["capacity"], batch.places["position"])[fdcs]
    fields["dispatch_days"] = batch.days["limit"][fdcs, :days].T > 0
    if batch.is_bought[k]:  # an instance cannot buy, so more than can sell comes on the eve of the first arrival
        supply = batch.days["supply"][rdc, :days] + batch.days["arrival"][rdc, 1 : days + 1]
        eve = next_day(batch.planned["limit"][[rdc]] > 0)[0, 0] + batch.places["lead_time"][rdc] - 1
        supply[eve : eve + 1] += np.ceil(2 * (mean[fdcs].sum() + mean[rdc].sum()))
        fields |= {"supply": supply, "rdc_capacity": np.inf}
    return batch.skus.instance(k, batch.today, batch.today + days, **fields)
