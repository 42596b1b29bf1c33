"""The model as a MILP: the only statement of a day's rules besides the kernels. docs/exact.md explains it."""

import numpy as np

from ..model.day import who_wait
from ..model.fields import Array
from ..model.network import Network
from ..model.plan import Plan
from ..model.reach import reach
from ..model.rules import EPS, SLIVER
from .program import Program

_MOST_UNITS_LISTED = 10_000


class Formulation:
    """Columns by name, and the program that holds them.

    The floor in the number who wait has an open edge. With `hair` 0 that edge is closed, which gives a valid bound;
    with more, plans keep that far inside it, and survive simulation.
    """

    def __init__(self, net: Network, hair: float = 0.0) -> None:
        self.net, self.most, self.program = net, reach(net), Program()
        self.demand = net.demand[0]
        self._stocks_and_dispatch()
        self._surplus_or_shortage()
        self._cancel_or_wait(hair)
        self._lateral_and_emergency()
        self._rdc_day()
        self._rdc_dispatch_limit()
        if net.forecast_cap:
            self._forecast_cap()

    def flows(self, x: Array) -> tuple[Array, Array]:
        """The dispatch and the lateral flows of a solution."""
        days, n_fdc = self.demand.shape
        x = np.round(x) + 0.0 if self.net.whole_units else np.where(x > SLIVER, x, 0)
        lateral = np.zeros((days, n_fdc, n_fdc))
        lateral[self.lanes] = x[self.lateral]
        return x[self.dispatch], lateral

    def solution_of(self, plan: Plan) -> Array:
        """A feasible plan as values for every column, to start from."""
        net, x = self.net, np.zeros(len(self.program.cost))
        stock, rdc_stock = np.vstack([net.initial_stock, plan.stock]), np.append(net.rdc_initial_stock, plan.rdc_stock)
        x[self.stock], x[self.rdc_stock], x[self.dispatch] = stock, rdc_stock, plan.dispatch
        x[self.surplus] = np.maximum(stock[:-1] + plan.dispatch - self.demand, 0)
        x[self.shortage], x[self.is_short] = plan.shortage, plan.shortage > SLIVER
        x[self.cancelled], x[self.waiting] = plan.cancelled, who_wait(net.abandon_rate, plan.shortage)  # type: ignore[arg-type]
        x[self.lateral], x[self.emergency], x[self.lost] = plan.lateral[self.lanes], plan.emergency, plan.lost
        x[self.rdc_lost], x[self.rdc_is_short] = plan.rdc_lost, plan.rdc_lost > SLIVER
        x[self.rdc_is_empty] = plan.rdc_stock <= SLIVER
        x[self.rdc_may_dispatch] = rdc_stock[:-1] >= net.rdc_forecast
        if net.forecast_cap:
            x[self.above_forecast] = np.maximum(stock[:-1] - net.forecast, 0)
            x[self.is_above_forecast] = stock[:-1] > net.forecast
        return np.clip(x, self.program.lower, self.program.upper)

    @property
    def rdc_binaries(self) -> Array:
        return np.concatenate([self.rdc_is_empty, self.rdc_is_short, self.rdc_may_dispatch])

    def withholds_rdc_stock(self, x: Array) -> bool:
        """Whether a relaxed solution loses customers on a day when the RDC closes with stock."""
        return bool((np.minimum(x[self.lost].sum(axis=1) + x[self.rdc_lost], x[self.rdc_stock[1:]]) > EPS).any())

    def _binary(self, may_be_on: Array, must_be_on: Array) -> Array:
        return self.program.variables(1.0 * (may_be_on | must_be_on), lower=1.0 * must_be_on, integer=True)

    def _stocks_and_dispatch(self) -> None:
        net, most, new = self.net, self.most, self.program.variables
        overnight = np.arange(len(self.demand) + 1) > 0
        self.stock = new(most.most_stock, overnight[:, None] * net.holding_cost, most.least_stock)
        self.rdc_stock = new(most.most_rdc_stock, overnight * net.rdc_holding_cost, most.least_rdc_stock)
        upper = np.floor(most.most_dispatch + EPS) if net.whole_units else most.most_dispatch
        self.dispatch = new(upper, net.transport_cost * net.distance, integer=net.whole_units)

    def _surplus_or_shortage(self) -> None:
        """Step 2. The surplus's upper bound also keeps each FDC within its capacity."""
        program = self.program
        most_surplus, most_shortage = self.most.most_stock[1:], self.most.most_shortage
        self.surplus = program.variables(most_surplus)
        self.shortage = program.variables(most_shortage, lower=np.maximum(self.demand - self.most.most_level, 0))
        self.is_short = self._binary(most_shortage > 0, self.most.most_level < self.demand - EPS)
        program.equate((1, self.stock[:-1]), (1, self.dispatch), (-1, self.surplus), (1, self.shortage), to=self.demand)
        program.constrain((1, self.shortage), (-most_shortage, self.is_short), most=0)
        program.constrain((1, self.surplus), (most_surplus, self.is_short), most=most_surplus)

    def _cancel_or_wait(self, hair: float) -> None:
        net, program, alpha = self.net, self.program, self.net.abandon_rate
        self.cancelled = program.variables(np.ceil(alpha * self.most.most_shortage), net.shortage_cost, integer=True)
        self.waiting = program.variables(self.most.most_waiting, integer=True)
        if net.whole_units:
            # Whole shortages split exactly, and none comes nearer the floor's edge than the largest fraction seen.
            program.equate((1, self.cancelled), (1, self.waiting), (-1, self.shortage))
            program.constrain((1 - alpha, self.shortage), (-1, self.waiting), least=-EPS)
            dropped = np.minimum(_largest_fraction(1 - alpha, self.most.most_shortage.max(axis=0)), 1 - EPS - hair)
            program.constrain((1 - alpha, self.shortage), (-1, self.waiting), (-dropped, self.is_short), most=0)
            return
        tolerance = 0 if hair else EPS
        program.constrain((alpha, self.shortage), (-1, self.cancelled), most=tolerance)
        program.constrain((1 - alpha, self.shortage), (-1, self.waiting), least=-tolerance)
        program.constrain((1 - alpha, self.shortage), (-1, self.waiting), (hair + EPS - 1, self.is_short), most=0)
        # A cut: the floor can drop part of a unit only where the ceiling has charged for a whole one.
        program.constrain(
            (1 - alpha, self.shortage),
            (-1, self.waiting),
            (-1, self.cancelled),
            most=np.where(alpha > 0, EPS / np.maximum(alpha, EPS), 1),
        )

    def _lateral_and_emergency(self) -> None:
        """Steps 3 and 4. All losses cost the same, so the optimum serves the cheapest FDCs first unprompted."""
        net, most, program = self.net, self.most, self.program
        source, sink = np.nonzero(net.lateral_limit)
        limit = np.minimum(
            np.minimum(most.most_stock[1:, source], most.most_waiting[:, sink]), net.lateral_limit[source, sink]
        )
        limit = np.floor(limit + EPS) if net.whole_units else limit
        t, lane = np.nonzero(limit)
        self.lanes = t, k, j = t, source[lane], sink[lane]
        self.lateral = program.variables(limit[t, lane], net.lateral_cost[k, j], integer=net.whole_units)
        self.emergency = program.variables(most.most_waiting, net.emergency_cost)
        self.lost = program.variables(most.most_waiting, net.shortage_cost)
        kept = program.equate((1, self.stock[1:]), (-1, self.surplus))
        program.add(kept[t, k], 1, self.lateral)
        served = program.equate((1, self.emergency), (1, self.lost), (-1, self.waiting))
        program.add(served[t, j], 1, self.lateral)

    def _rdc_day(self) -> None:
        """The RDC serves its own area first, then those who wait, for as long as it has stock."""
        net, most, program = self.net, self.most, self.program
        net_supply = net.supply - net.rdc_demand[0]
        least_left = np.minimum(most.least_rdc_stock[:-1], net.rdc_forecast)
        most_rdc_lost = np.maximum(-net_supply - least_left, 0)
        self.rdc_lost = program.variables(most_rdc_lost, net.shortage_cost)
        closing, most_closing = self.rdc_stock[1:], most.most_rdc_stock[1:]
        program.equate(
            (1, closing), (-1, self.rdc_stock[:-1]), (1, self.dispatch), (1, self.emergency), (-1, self.rdc_lost),
            to=net_supply,
        )  # fmt: skip
        self.rdc_is_empty = self._binary(most.least_rdc_stock[1:] <= EPS, most_closing <= 0)
        self.rdc_is_short = self._binary(most_rdc_lost > 0, np.zeros(len(closing), bool))
        program.constrain((1, closing), (most_closing, self.rdc_is_empty), most=most_closing)
        every_fdc = np.broadcast_to(self.rdc_is_empty[:, None], self.lost.shape)
        program.constrain((1, self.lost), (-most.most_waiting, every_fdc), most=0)
        program.constrain((1, self.rdc_lost), (-most_rdc_lost, self.rdc_is_short), most=0)
        program.constrain((1, self.rdc_is_short), (-1, self.rdc_is_empty), most=0)
        most_served = np.minimum(most.most_waiting.sum(axis=1), np.maximum(most.most_rdc_stock[:-1] + net_supply, 0))
        program.constrain((most_served, self.rdc_is_short), (1, self.emergency), most=most_served)

    def _rdc_dispatch_limit(self) -> None:
        """sum w <= (R - forecast)+ (14)."""
        program, set_aside = self.program, self.net.rdc_forecast
        least, most = self.most.least_rdc_stock[:-1], self.most.most_rdc_stock[:-1]
        self.rdc_may_dispatch = on = self._binary(most >= set_aside, least >= set_aside)
        most_total = np.minimum(np.maximum(most - set_aside, 0), self.most.most_dispatch.sum(axis=1))
        floor = np.minimum(least, set_aside)
        program.constrain((set_aside - floor, on), (1, self.dispatch), (-1, self.rdc_stock[:-1]), most=-floor)
        program.constrain((-most_total, on), (1, self.dispatch), most=0)

    def _forecast_cap(self) -> None:
        """sum w <= sum (forecast - I)+ (14), where (forecast - I)+ = forecast - I + the stock above the forecast."""
        program, forecast, stock = self.program, self.net.forecast, self.stock[:-1]
        least, most = self.most.least_stock[:-1], self.most.most_stock[:-1]
        most_above = np.maximum(most - forecast, 0)
        self.above_forecast = above = program.variables(most_above)
        self.is_above_forecast = is_above = self._binary(most > forecast, least > forecast)
        floor = np.minimum(least, forecast)
        program.constrain((1, above), (-most_above, is_above), most=0)
        program.constrain((1, stock), (-1, above), (floor - forecast, is_above), least=floor)
        # A cut, and the one that matters most: stock above the forecast is still there after the day's demand.
        program.constrain((1, self.surplus), (-1, above), (self.demand - forecast, is_above), least=0)
        program.constrain(
            (0, self.rdc_stock[:-1]), (1, self.dispatch), (1, stock), (-1, above), most=forecast.sum(axis=1)
        )


def _largest_fraction(shares: Array, most_units: Array) -> Array:
    """For each share, the most that rounding down takes from share x a whole number up to `most_units`."""
    largest = np.ones(len(shares))
    for j in np.flatnonzero(most_units <= _MOST_UNITS_LISTED):
        exact = shares[j] * np.arange(int(most_units[j]) + 2)
        largest[j] = (exact - np.floor(exact + EPS)).max()
    return np.where(largest > SLIVER, largest, 0)
