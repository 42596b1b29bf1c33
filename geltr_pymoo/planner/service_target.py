"""Plan for a fill rate: find the shortage cost at which the cheapest plan is expected to reach it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..assortment.shared_limits import SharedLimits
from ..model.fields import Array
from ..model.plan import fill_rate
from ..running.runner import Runner
from .decision import Decision, Faults, decide
from .morning import Morning
from .outlook import DAILY, look_ahead
from .settings import Settings
from .tasks import Arrays

RECENT_PERIODS = 28
_CATCH_UP = 3  # a miss over the recent periods is made up in a third as many
_WIDEST_AIM = 2.0  # the share left unserved is never planned at more than this many times the target's, or less
_MOST_PLACES = 1_200  # a larger assortment is tried on a sample of its SKUs first
_STRIDE, _STRIDE_FROM_A_GOOD_GUESS = 4.0, 1.3
_RANGE = 4.0**6  # of the factors that are tried, either side of the first guess
_CLOSE_ENOUGH = 0.001
_WELL_ABOVE = 0.005
_MOST_REFINEMENTS = 8


class Trial(NamedTuple):
    factor: float
    fill_rate: float
    cost: float  # without shortage charges


class Targeted(NamedTuple):
    decision: Decision
    outlook: Arrays
    chosen: Trial
    curve: list[Trial]

    def frontier(self) -> pd.DataFrame:
        trials = sorted({*self.curve, self.chosen})
        frame = pd.DataFrame(trials).rename(columns={"factor": "shortage_cost_factor"})
        frame["chosen"] = [trial == self.chosen for trial in trials]
        return frame[["fill_rate", "cost", "shortage_cost_factor", "chosen"]]

    def warnings(self, settings: Settings) -> list[str]:
        target, (sold, demand) = settings.fill_rate or 1, _sold_and_demanded(self.decision, self.outlook)
        least, reached = min(aim(settings), target) - 3 * _CLOSE_ENOUGH, float(fill_rate(sold, demand))
        if reached >= least:
            return []
        is_met_otherwise = self.chosen.fill_rate >= least
        return [
            f"A fill rate of {100 * target:g}% is out of reach: this stock and supply, under these limits and this "
            f"policy, give about {reached:.1%}. "
            + ("The SKUs whose RDC has enough are planned for it." if is_met_otherwise else "The plan aims at that.")
        ]

    def notes(self, settings: Settings) -> list[str]:
        reached, implied = self.chosen.fill_rate, np.median(self.decision.morning.skus.products.shortage_cost)
        notes = [
            "From the first arrival on, and but for what an RDC that runs dry loses, the expected fill rate is "
            f"{reached:.1%}. Savings count a lost sale at the cost that this implies, typically {implied:.3g}."
        ]
        if settings.recent_fill_rate is not None:
            notes.append(
                f"After a recent fill rate of {settings.recent_fill_rate:.1%}, the aim is {aim(settings):.1%}."
            )
        if reached > aim(settings) + _WELL_ABOVE:
            notes.append("That is above the target: no leaner plan was found that meets it and costs less.")
        return notes


class _Trials:
    """The plans of one morning, each with all shortage costs times a factor."""

    def __init__(self, morning: Morning, policy: str, runner: Runner, faults: Faults) -> None:
        self.morning, self.policy, self.runner, self.faults = morning, policy, runner, faults
        self.done: list[Trial] = []
        self.last: tuple[Decision, Arrays] | None = None

    def run(self, factor: float) -> Trial:
        morning = self.morning.with_shortage_cost(factor * self.morning.skus.products.shortage_cost)
        decision = decide(morning, self.policy, self.runner, self.faults)
        if decision is None:
            raise _NothingToPlan
        outlook = look_ahead(decision, self.runner)
        self.last = decision, outlook
        sold, demand = _sold_and_demanded(decision, outlook)
        sold += outlook["short_of_supply"].sum()  # no shortage cost mends that, so it must not raise the other SKUs
        self.done.append(Trial(factor, float(fill_rate(sold, demand)), float(outlook["costs"][:, 2:].sum())))
        return self.done[-1]

    def search(self, target: float, first: float, stride: float, guess: float) -> Trial:
        trial = self.run(first)
        is_low = trial.fill_rate < target
        while abs(trial.fill_rate - target) > _CLOSE_ENOUGH and (trial.fill_rate < target) == is_low:
            if not guess / _RANGE < trial.factor < guess * _RANGE and (trial.factor > guess) == is_low:
                break
            before, trial = trial, self.run(trial.factor * stride if is_low else trial.factor / stride)
            is_flat = (
                min(trial.fill_rate, before.fill_rate) > 0 and abs(trial.fill_rate - before.fill_rate) < _CLOSE_ENOUGH
            )
            if is_flat and stride >= _STRIDE**2 and abs(np.log(trial.factor / guess)) > np.log(_STRIDE**3):
                break
            stride = min(stride**2, _STRIDE**2)
        for _ in range(_MOST_REFINEMENTS):
            high = min((each for each in self.done if each.fill_rate >= target), default=None)
            low = max((each for each in self.done if high and each.factor < high.factor), default=None)
            if high is None or low is None or min(abs(each.fill_rate - target) for each in self.done) <= _CLOSE_ENOUGH:
                break
            lacks_low, lacks_high, allowed = np.log(np.maximum(1 - np.array([low[1], high[1], target]), 1e-6))
            along = np.clip((lacks_low - allowed) / (lacks_low - lacks_high), 0.1, 0.9)
            self.run(float(low.factor * (high.factor / low.factor) ** along))
        return self.cheapest(target)

    def cheapest(self, target: float) -> Trial:
        """Of the plans that meet the target, or come as near to it as any."""
        enough = min(target, max(each.fill_rate for each in self.done)) - _CLOSE_ENOUGH
        meeting = [each for each in self.done if each.fill_rate >= enough]
        cheapest = min(each.cost for each in meeting)
        as_cheap = [each for each in meeting if each.cost <= (1 + _CLOSE_ENOUGH) * cheapest]
        return min(as_cheap) if cheapest == 0 else max(as_cheap)


def _sold_and_demanded(decision: Decision, outlook: Arrays) -> tuple[Array, Array]:
    """From the first arrival on, as no dispatch can change the days before."""
    counts = np.arange(outlook["daily"].shape[1]) >= decision.morning.skus.places.lead_time[:, None]
    sold, demand = (outlook["daily"][..., DAILY.index(name)][counts].sum() for name in ("sold", "demand"))
    return sold, demand


class _NothingToPlan(Exception):
    pass


def meet_target(
    morning: Morning, policy: str, runner: Runner, faults: Faults, yesterday: float | None = None, curve: bool = False
) -> Targeted | None:
    """Stated shortage costs keep their proportions, and a SKU without one is like the median SKU.

    `yesterday` is a factor to start from. With `curve`, more plans are tried on either side of the chosen one.
    """
    target, stated = aim(morning.settings), morning.skus.products.shortage_cost
    is_stated = stated > 0
    morning = morning.with_shortage_cost(
        np.where(is_stated, stated, np.median(stated[is_stated]) if is_stated.any() else 1)
    )
    guess, quiet = _first_guess(morning, target), replace(runner, progress=False, out=None, scheduler=None)
    sample, share = _sample(morning)
    on_sample, on_all = _Trials(sample, policy, quiet, faults), _Trials(morning, policy, runner, faults)
    try:
        chosen = on_sample.search(
            target, yesterday or guess, _STRIDE_FROM_A_GOOD_GUESS if yesterday else _STRIDE, guess
        )
        last, is_last = on_sample.last, on_sample.done[-1] == chosen
        for power in (-2, -1, -0.5, 0.5, 1, 2) if curve else ():
            on_sample.run(chosen.factor * _STRIDE**power)
        # Under full trucks the curve is jagged, and one of its plans may meet the target for less.
        is_last, chosen = is_last and on_sample.cheapest(target) == chosen, on_sample.cheapest(target)
        trials = [trial._replace(cost=trial.cost / share) for trial in on_sample.done]
        if sample is not morning:
            is_met = abs(chosen.fill_rate - target) <= 3 * _CLOSE_ENOUGH
            whole = (
                on_all.search(target, chosen.factor, _STRIDE_FROM_A_GOOD_GUESS, guess)
                if is_met
                else on_all.run(chosen.factor)
            )
            trials, chosen = _moved_through(trials, whole), whole
            last, is_last = on_all.last, on_all.done[-1] == chosen
        if not is_last:
            on_all.run(chosen.factor)
            last = on_all.last
    except _NothingToPlan:
        return None
    assert last is not None
    return Targeted(*last, chosen, trials)


def aim(settings: Settings) -> float:
    """The target, moved to make up for recent periods that fell short of it or went beyond it."""
    target, recent = settings.fill_rate, settings.recent_fill_rate
    assert target is not None
    if recent is None:
        return target
    unserved = 1 - target - _CATCH_UP * (target - recent)
    return 1 - float(np.clip(unserved, (1 - target) / _WIDEST_AIM, min(_WIDEST_AIM * (1 - target), 1 - target / 2)))


def _first_guess(morning: Morning, target: float) -> float:
    """The newsvendor's, as if the fill rate were the chance of not running out."""
    skus, sku = morning.skus, morning.skus.sku_of_place
    weights = morning.prediction.mean.sum(axis=1) * ~skus.is_rdc + 1e-12
    cost = skus.places.holding_cost * target / (1 - target) + skus.products.transport_cost[sku] * skus.places.distance
    return float(weights @ cost / (weights @ skus.products.shortage_cost[sku])) or 1.0


def _sample(morning: Morning) -> tuple[Morning, float]:
    """SKUs from the slowest to the fastest, with their share of the demand and so of the limits."""
    every = -(-morning.skus.start[-1] // _MOST_PLACES)
    if every == 1 or len(morning) < 2 * every:
        return morning, 1.0
    size = morning.expected_demand + 1e-12
    taken = np.sort(np.argsort(size, kind="stable")[every // 2 :: every])
    sample, share = morning.take(taken), float(size[taken].sum() / size.sum())
    if (limits := sample.skus.limits) is not None:
        limits = SharedLimits(limits.weekly * share, {day: table * share for day, table in limits.dated.items()})
        sample = replace(sample, skus=replace(sample.skus, limits=limits))
    terms = sample.skus.suppliers
    return replace(
        sample, skus=replace(sample.skus, suppliers=terms._replace(min_order_value=terms.min_order_value * share))
    ), share


def _moved_through(trials: list[Trial], whole: Trial) -> list[Trial]:
    """The sample's curve, scaled to pass through the plan of all SKUs."""
    factors, rates, costs = np.array(sorted(trials)).T

    def there(values: Array) -> float:
        return max(float(np.interp(np.log(whole.factor), np.log(factors), values)), 1e-12)

    unserved, cost = (1 - whole.fill_rate) / there(1 - rates), whole.cost / there(costs)
    moved = [Trial(each.factor, max(1 - (1 - each.fill_rate) * unserved, 0), each.cost * cost) for each in trials]
    return [trial for trial in moved if trial.factor != whole.factor]
