"""Replay past mornings for all SKUs together, under policies that never see the demand to come."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..assortment import Assortment, Events
from ..model.fields import Array
from ..running.progress import Report
from ..running.runner import Runner
from .decision import Faults, decide, set_aside
from .morning import Morning, fractions, new_morning, todays_cover
from .policy.batch import new_batch, open_days
from .policy.rollout import N_COST_PARTS, cost_parts, mean_book, plain_numbers
from .policy.windows import next_day, window_sd, window_sums
from .service_target import RECENT_PERIODS, meet_target
from .settings import Settings

_OPENING_SAFETY = 1.0  # deviations
DAILY = np.dtype([(name, float) for name in ("sent", "unserved", "stockout", "overflowed")])


@dataclass
class Ledger:
    """What happened under one policy. On the RDC's row, `sent` is what it ordered."""

    days: Array  # (places, days) of DAILY
    costs: Array  # by place, as `cost_parts` gives them
    service: list[tuple[float, float]] = field(default_factory=list)  # each day's unserved units and demand
    factor: float | None = None  # of the shortage costs, under a service target


class Replay:
    """`opening` has the stock of the first morning. The tables are (its places, days).

    A SKU that fails on any morning is added to `faults`, and left out under every policy, so that totals compare.
    """

    def __init__(
        self, opening: Assortment, days: range, goes_on: bool, policies: list[str], settings: Settings, faults: Faults
    ) -> None:
        self.opening, self.days, self.settings, self.faults = opening, days, settings, faults
        self.goes_on, self.last = goes_on, None if goes_on else days[-1]
        self.forecast = np.zeros((opening.start[-1], len(days)))
        self.ledgers = {
            policy: Ledger(np.zeros(self.forecast.shape, DAILY), np.zeros((len(self.forecast), N_COST_PARTS)))
            for policy in policies
        }
        is_whole = fractions(opening, opening.series.demand[:, : days.stop]) == ""
        self.whole = is_whole if settings.whole_units is None else np.full(len(opening), settings.whole_units)

    def run(self, runner: Runner, report: Report) -> None:
        sound, states = np.arange(len(self.opening)), dict.fromkeys(self.ledgers, self.opening)
        for t, today in enumerate(self.days):
            report(t / len(self.days), f"{t} of {len(self.days)} mornings")
            morning, failed = new_morning(next(iter(states.values())), today, self.settings, self.last)
            set_aside(morning, failed, self.faults)
            self.forecast[self.opening.places_of(sound), t] = morning.prediction.mean[:, 0]
            for policy, skus in states.items():
                blind = replace(skus, series=morning.skus.series, inherited=morning.skus.inherited)
                quantity = self._decide(replace(morning, skus=blind, settings=self._settings(policy)), policy, runner)
                states[policy] = self._play(skus, sound, t, quantity, self.ledgers[policy])
            kept = self.sound(morning.skus)
            if not len(kept):
                return
            if len(kept) < len(sound):
                sound, states = sound[kept], {policy: skus.take(kept) for policy, skus in states.items()}
        report(1, f"{len(self.days)} mornings")

    def sound(self, skus: Assortment) -> Array:
        return np.flatnonzero([name not in self.faults for name in skus.products.sku])

    def _settings(self, policy: str) -> Settings:
        """With a target, each morning is told the fill rate of the days before. Those before the replay met it."""
        recent, target = self.ledgers[policy].service[-RECENT_PERIODS:], self.settings.fill_rate
        if target is None or not any(demand for _, demand in recent):
            return self.settings
        (unserved, demand), share = np.sum(recent, axis=0), len(recent) / RECENT_PERIODS
        before = target if self.settings.recent_fill_rate is None else self.settings.recent_fill_rate
        return replace(self.settings, recent_fill_rate=share * max(1 - unserved / demand, 0) + (1 - share) * before)

    def _decide(self, morning: Morning, policy: str, runner: Runner) -> Array:
        quantity, sound = np.zeros(morning.skus.start[-1]), morning.take(self.sound(morning.skus))
        decision, ledger = None, self.ledgers[policy]
        if len(sound) and self.settings.fill_rate is None:
            decision = decide(sound, policy, runner, self.faults)
        elif len(sound) and (targeted := meet_target(sound, policy, runner, self.faults, ledger.factor)):
            decision, ledger.factor = targeted.decision, targeted.chosen.factor
        if decision is not None:
            planned = np.isin(morning.skus.products.sku.astype(str), decision.morning.skus.products.sku.astype(str))
            quantity[morning.skus.places_of(np.flatnonzero(planned))] = decision.sent_and_bought
        return quantity

    def _play(self, skus: Assortment, sound: Array, t: int, quantity: Array, ledger: Ledger) -> Assortment:
        """Meet the day's real demand, and return the next morning's state."""
        today, rows, none = self.days[t], self.opening.places_of(sound), np.zeros((len(quantity), 1))
        batch = new_batch(skus, today, none, none, self.whole[sound], replace(self.settings, forecast_cap=False))
        demand = np.nan_to_num(skus.series.demand[:, today])
        book = mean_book(batch, demand[:, None, None], quantity, plain_numbers(len(skus)))
        ledger.costs[rows] += cost_parts(batch, book)
        for name in DAILY.names or ():
            ledger.days[name][rows, t] = book[name][:, 0]
        # No shortage cost mends an empty RDC without a supplier, so its SKU must not raise the aim of the others.
        counts = (batch.is_bought | (book["ran_dry"][batch.rdc, 0] == 0))[skus.sku_of_place]
        ledger.service.append((book["unserved"][counts].sum(), demand[counts].sum()))

        due, awaited = today + batch.places["lead_time"], -book["taken"][:, 0]
        on_the_road = quantity * ~skus.is_rdc * (due > today)
        return replace(
            skus,
            places=skus.places._replace(initial_stock=np.maximum(book["stock"][:, 0], 0)),
            arrivals=_still_due(skus.arrivals, today, (due, on_the_road), (np.full(len(due), today + 1), awaited)),
            open_orders=_still_due(skus.open_orders, today, (due, quantity * skus.is_rdc)),
        )


def _still_due(events: Events, today: int, *added: tuple[Array, Array]) -> Events:
    """Those after today, and more that are given as a period and a quantity for each place."""
    parts = [[column[events.period > today] for column in events]]
    parts += [[np.flatnonzero(quantity), period[quantity != 0], quantity[quantity != 0]] for period, quantity in added]
    place, period, quantity = map(np.concatenate, zip(*parts))
    order = np.argsort(place, kind="stable")
    return Events(place[order], period[order], quantity[order])


def with_assumed_stock(skus: Assortment, days: range, settings: Settings) -> Assortment:
    """An opening stock for tables that hold only this morning's, from what was known before the first replayed day.

    Each FDC has its forecast until a second dispatch can arrive, plus one deviation, and nothing on the road. An RDC
    with a supplier has the same until a first order can arrive, and nothing on order. Any other RDC has what it has
    now, plus the forecast demand less the supply of the days between.
    """
    morning, _ = new_morning(skus, days.start, replace(settings, horizon=None))
    mean, sd, places, is_rdc = morning.prediction.mean, morning.prediction.sd, skus.places, skus.is_rdc
    is_bought = skus.suppliers.is_bought[skus.sku_of_place]

    def through(last: Array) -> tuple[Array, Array]:
        return window_sums(mean, last[:, None])[:, 0], window_sd(sd, last[:, None])[:, 0]

    expected, deviation = through(todays_cover(skus, days.start))
    stock = expected + _OPENING_SAFETY * deviation + places.min_stock
    is_open, lead_time = open_days(skus, days.start, days.start + 7)
    expected, deviation = through((next_day(is_open)[:, 0] + lead_time - 1)[skus.rdc_of_place])
    expected, variance = (np.add.reduceat(each, skus.start[:-1]) for each in (expected, deviation**2))
    daily, since = morning.expected_demand / morning.horizon, skus.products.today - days.start
    supply = skus.arrivals.table(len(stock), days.start, int(skus.products.today.max()))[is_rdc].sum(axis=1)
    worked_back = np.maximum(places.initial_stock[is_rdc] + daily * since - supply, daily)
    stock[is_rdc] = np.where(is_bought[is_rdc], expected + _OPENING_SAFETY * np.sqrt(variance), worked_back)

    def listed(events: Events) -> Events:
        return Events(*(column[(is_rdc & ~is_bought)[events.place]] for column in events))

    places = places._replace(initial_stock=np.minimum(np.ceil(stock), np.floor(places.capacity)))
    return replace(skus, places=places, arrivals=listed(skus.arrivals), open_orders=listed(skus.open_orders))
