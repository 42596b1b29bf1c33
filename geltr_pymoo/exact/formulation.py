"""The model as a MILP: the only statement of a day's rules besides the kernels. docs/exact.md explains it."""

import numpy as np

from ..model.fields import Array
from ..model.kernels.day import who_wait
from ..model.kernels.network import Network
from ..model.plan import Plan
from ..model.reach import reach
from ..model.rules import EPS, SLIVER
from .program import Program

HAIR = 2e-5  # well above HiGHS's tolerances, well below anything that shows in a cost
LONGEST_LEAD_IN_A_CUT = 14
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
        self._road()
        self._surplus_or_shortage()
        self._cancel_or_wait(hair)
        self._wait_for_arrivals()
        self._lateral_and_emergency()
        self._rdc_day()
        self._rdc_dispatch_limit()
        if net.forecast_cap:
            self._forecast_cap()
        if net.whole_units:
            self._daily_totals()
        self.described = len(self.program.cost)  # the columns after these belong to cuts

    def flows(self, x: Array) -> tuple[Array, Array]:
        """The dispatch and the lateral flows of a solution."""
        days, n_fdc = self.demand.shape
        x = np.round(x) + 0.0 if self.net.whole_units else np.where(x > SLIVER, x, 0)
        lateral = np.zeros((days, n_fdc, n_fdc))
        lateral[self.lanes] = x[self.lateral]
        if self.net.pack_size:
            return np.round(x[self.dispatch] / self.net.pack_size) * self.net.pack_size, lateral
        return x[self.dispatch], lateral

    def solution_of(self, plan: Plan) -> Array:
        """A feasible plan as values for the columns, to start from. Those of the cuts are left at 0."""
        net, x = self.net, np.zeros(len(self.program.cost))
        stock, rdc_stock = np.vstack([net.initial_stock, plan.stock]), np.append(net.rdc_initial_stock, plan.rdc_stock)
        x[self.stock], x[self.rdc_stock], x[self.dispatch] = stock, rdc_stock, plan.dispatch
        x[self.arrived], x[self.position] = plan.arrived, plan.position
        x[self.surplus] = np.maximum(stock[:-1] + plan.arrived - self.demand, 0)
        x[self.shortage], x[self.is_short] = plan.shortage, plan.shortage > SLIVER
        x[self.cancelled], x[self.waiting] = plan.cancelled, who_wait(net.abandon_rate, plan.shortage)  # type: ignore[arg-type]
        x[self.lateral], x[self.emergency], x[self.lost] = plan.lateral[self.lanes], plan.emergency, plan.lost
        x[self.rdc_lost], x[self.rdc_is_short] = plan.rdc_lost, plan.rdc_lost > SLIVER
        x[self.rdc_is_empty] = plan.rdc_stock <= SLIVER
        x[self.rdc_may_dispatch] = rdc_stock[:-1] >= net.rdc_forecast
        if net.whole_units:
            x[self.daily_totals] = plan.dispatch.sum(axis=1), plan.cancelled.sum(axis=1)
        if net.pack_size:
            x[self.lots] = np.round(plan.dispatch / net.lot).cumsum(axis=0)
        if net.wait_for_arrivals:
            x[self.awaited], x[self.takes_all_due] = plan.awaited, x[self.waiting] - plan.awaited > SLIVER
        if net.forecast_cap:
            x[self.above_forecast] = np.maximum(plan.position - net.cover, 0)
            x[self.is_above_forecast] = plan.position > net.cover + SLIVER
        return np.clip(x, self.program.lower, self.program.upper)

    def _binary(self, may_be_on: Array, must_be_on: Array) -> Array:
        return self.program.variables(1.0 * (may_be_on | must_be_on), lower=1.0 * must_be_on, integer=True)

    def _stocks_and_dispatch(self) -> None:
        net, most, new = self.net, self.most, self.program.variables
        overnight = np.arange(len(self.demand) + 1) > 0
        self.stock = new(most.most_stock, overnight[:, None] * net.holding_cost, most.least_stock)
        self.rdc_stock = new(most.most_rdc_stock, overnight * net.rdc_holding_cost, most.least_rdc_stock)
        upper = np.floor(most.most_dispatch + EPS) if net.whole_units else most.most_dispatch
        self.dispatch = new(upper, net.transport_cost * net.distance, integer=net.whole_units)
        self.lots = self.dispatch
        if net.pack_size:
            # Packs are counted from the first day on, since the stock follows that sum.
            self.lots = packs = new(np.round(most.most_dispatch / net.pack_size).cumsum(axis=0), integer=True)
            self.program.equate((1, packs), _earlier(-1, packs, 1), (-1 / net.pack_size, self.dispatch), defines=packs)

    def _daily_totals(self) -> None:
        """In whole units, a branch on a day's dispatch or cancellations settles more than one on any FDC's."""
        parts = np.stack([self.dispatch, self.cancelled])
        self.daily_totals = self.program.variables(self.program.upper[parts].sum(axis=2), integer=True)
        self.program.equate((1, self.daily_totals), (-1, parts), defines=self.daily_totals)

    def _road(self) -> None:
        """Step 0, and each FDC's position before dispatch. With no road, these are its dispatch and its stock."""
        net, most, program = self.net, self.most, self.program
        if not net.has_road:
            self.arrived, self.position = self.dispatch, self.stock[:-1]
            return
        sent = _earlier(1, self.dispatch, net.lead_time)
        self.arrived = program.variables(net.incoming + sent[0] * program.upper[sent[1]])
        most_position = np.vstack([most.least_position[:1], most.most_position[:-1]])  # it rises only by dispatch
        self.position = program.variables(most_position, lower=most.least_position)
        self._arrival_rows = program.equate(
            (1, self.arrived), _earlier(-1, self.dispatch, net.lead_time), to=net.incoming, defines=self.arrived
        )
        self._on_road_rows = program.equate(
            (1, self.position[1:]), (-1, self.stock[1:-1]),
            (-1, self.position[:-1]), (1, self.stock[:-2]), (-1, self.dispatch[:-1]), (1, self.arrived[:-1]),
        )  # fmt: skip
        program.constrain((1, self.position), (1, self.dispatch), most=net.capacity)

    def _surplus_or_shortage(self) -> None:
        """Step 2. With no road, the surplus's upper bound also keeps each FDC within its capacity."""
        program = self.program
        most_surplus, most_shortage = self.most.most_stock[1:], self.most.most_shortage
        self.surplus = program.variables(most_surplus)
        self.shortage = program.variables(most_shortage, lower=np.maximum(self.demand - self.most.most_level, 0))
        self.is_short = self._binary(most_shortage > 0, self.most.most_level < self.demand - EPS)
        program.equate((1, self.stock[:-1]), (1, self.arrived), (-1, self.surplus), (1, self.shortage), to=self.demand)
        program.constrain((1, self.shortage), (-most_shortage, self.is_short), most=0)
        program.constrain((1, self.surplus), (most_surplus, self.is_short), most=most_surplus, binding=True)

    def _cancel_or_wait(self, hair: float) -> None:
        net, program, alpha = self.net, self.program, self.net.abandon_rate
        self.cancelled = program.variables(np.ceil(alpha * self.most.most_shortage), net.shortage_cost, integer=True)
        self.waiting = program.variables(self.most.most_waiting, integer=True)
        if net.whole_units:
            # Whole shortages split exactly, and none comes nearer the floor's edge than the largest fraction seen.
            program.equate((1, self.cancelled), (1, self.waiting), (-1, self.shortage), defines=self.cancelled)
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

    def _due_tomorrow(self) -> tuple[Array, Array, Array]:
        """What left before the first day, and the term for the dispatch."""
        net = self.net
        incoming = np.vstack([net.incoming[1:], np.zeros_like(net.incoming[:1])])
        return incoming, *_earlier(net.lead_time > 0, self.dispatch, np.maximum(net.lead_time - 1, 0))

    def _wait_for_arrivals(self) -> None:
        """Those who wait take what is due tomorrow, until there are no more of them or there is no more of it."""
        net, most, program = self.net, self.most, self.program
        if not net.wait_for_arrivals:
            return
        self.awaited = program.variables(most.most_awaited)
        program.add(self._arrival_rows[1:], 1, self.awaited[:-1])
        program.add(self._on_road_rows, 1, self.awaited[:-1])
        incoming, is_due, sent = self._due_tomorrow()
        most_due = incoming + is_due * program.upper[sent]
        self.takes_all_due = takes_all = self._binary(most.most_waiting > 0, most_due <= 0)
        program.constrain((1, self.awaited), (-is_due, sent), most=incoming)
        program.constrain((1, self.awaited), (-is_due, sent), (-most_due, takes_all), least=incoming - most_due)
        program.constrain((1, self.waiting), (-1, self.awaited), (-most.most_waiting, takes_all), most=0)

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
        self.lateral = program.variables(limit[t, lane], net.lateral_cost[k, j], integer=net.whole_units, rare=True)
        self.emergency = program.variables(most.most_waiting, net.emergency_cost)
        self.lost = program.variables(most.most_waiting, net.shortage_cost)
        kept = program.equate((1, self.stock[1:]), (-1, self.surplus), defines=self.surplus)
        program.add(kept[t, k], 1, self.lateral)
        served = program.equate((1, self.emergency), (1, self.lost), (-1, self.waiting))
        program.add(served[t, j], 1, self.lateral)
        if net.wait_for_arrivals:
            program.add(served, 1, self.awaited)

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
        program.constrain((1, closing), (most_closing, self.rdc_is_empty), most=most_closing, binding=True)
        program.constrain((-most.most_waiting.sum(axis=1), self.rdc_is_empty), (1, self.lost), most=0, binding=True)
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
        program.constrain(
            (set_aside - floor, on), (1, self.dispatch), (-1, self.rdc_stock[:-1]), most=-floor, binding=True
        )
        program.constrain((-most_total, on), (1, self.dispatch), most=0)

    def _forecast_cap(self) -> None:
        """sum w <= sum (forecast - P)+ (14), where (forecast - P)+ = forecast - P + the position above the forecast."""
        program, forecast, position = self.program, self.net.cover, self.position
        least, most = program.lower[position], program.upper[position]
        most_above = np.maximum(most - forecast, 0)
        self.above_forecast = above = program.variables(most_above)
        self.is_above_forecast = is_above = self._binary(most > forecast, least > forecast)
        floor = np.minimum(least, forecast)
        program.constrain((1, above), (-most_above, is_above), most=0, defines=is_above)
        program.constrain((1, position), (-1, above), (floor - forecast, is_above), least=floor, defines=position)
        program.constrain(
            (0, self.rdc_stock[:-1]),
            (1, self.dispatch),
            (1, position),
            (-1, above),
            most=forecast.sum(axis=1),
            binding=True,
        )
        self._excess_stays()

    def _excess_stays(self) -> None:
        """The cut that matters most: what is above the forecast is still there, or sent on, after that much demand."""
        net, program, days = self.net, self.program, len(self.demand)
        lead_time = np.broadcast_to(net.lead_time, self.demand.shape)
        t, j = np.nonzero((np.arange(days)[:, None] + lead_time < days) & (lead_time <= LONGEST_LEAD_IN_A_CUT))
        last = t + net.lead_time[j]
        demanded = np.cumsum(self.demand, axis=0)
        still_incoming = net.incoming.sum(axis=0) - np.cumsum(net.incoming, axis=0)
        gone = demanded[last, j] - demanded[t, j] + self.demand[t, j] + still_incoming[last, j]
        rows = program.constrain(
            (1, self.surplus[last, j]), (-1, self.above_forecast[t, j]),
            (gone - net.cover[t, j], self.is_above_forecast[t, j]), least=0, binding=True,
        )  # fmt: skip
        for day in range((last - t).max(initial=0)):
            before = t + day < last
            program.add(rows[before], 1, self.surplus[t[before] + day, j[before]])
            program.add(rows[before], -1, self.stock[t[before] + day + 1, j[before]])


def _earlier(coefficient: Array | float, columns: Array, lag: Array | int) -> tuple[Array, Array]:
    """The term for each FDC's column of `lag` days before. It is 0 where that is before the first day."""
    day = np.broadcast_to(np.arange(len(columns))[:, None] - lag, columns.shape)
    return np.where(day >= 0, 1.0 * coefficient, 0), np.take_along_axis(columns, np.maximum(day, 0), axis=0)


def _largest_fraction(shares: Array, most_units: Array) -> Array:
    """For each share, the most that rounding down takes from share x a whole number up to `most_units`."""
    largest = np.ones(len(shares))
    for j in np.flatnonzero(most_units <= _MOST_UNITS_LISTED):
        exact = shares[j] * np.arange(int(most_units[j]) + 2)
        largest[j] = (exact - np.floor(exact + EPS)).max()
    return np.where(largest > SLIVER, largest, 0)
