"""Lateral flows that stop at each FDC's reserve, and the kernel that plays targets with reserves."""

from typing import NamedTuple

import numpy as np

from ..fields import Array
from ..instance import Instance
from ..jit import kernel, step
from ..plan import Plan
from ..rules import LIMITS, SLIVER, Rules
from ..simulate import simulate
from .day import LATERAL, arrive, close, dispatch, first_morning, fulfil_from_rdc, meet_demand, transship
from .horizon import add_totals, record_day
from .matching import Matching, lane_order, match, new_matching
from .network import Network, network
from .state import Day, Ledger, new_day, new_ledger
from .targets import choose_dispatch

TARGETS, RESERVES = range(2)
NO_FLOWS = np.zeros((0, 0, 0))


class KnownDays(NamedTuple):
    """One matching for each day, to use again: a local search's vectors lend the same on most days.

    Each is replaced by the next vector's until one has come twice.
    """

    lent: Array  # what was to be matched; less than 0 for a borrower
    was_used: Array
    inflow: Array
    outflow: Array
    cost: Array


def no_known_days(net: Network) -> KnownDays:
    """To begin with, each day is known to have no flows if nothing is lent."""
    lent, inflow, outflow = np.zeros((3, *net.forecast.shape))
    return KnownDays(lent, np.zeros(len(lent), bool), inflow, outflow, np.zeros(len(lent)))


@kernel
def play_reserves(
    net: Network,
    day: Day,
    matching: Matching,
    known: KnownDays,
    genes: Array,
    cost: Array,
    excess: Array,
    ledger: Ledger,
    flows: Array,
) -> None:
    """As `play_targets`, for (2, T, n) tables of targets and reserves. `flows`, unless empty, receives one's lanes."""
    for row in range(len(genes)):
        first_morning(net, day)
        for t in range(len(net.supply)):
            arrive(net, day, t)
            choose_dispatch(net, day, t, genes[row, TARGETS, t])
            dispatch(net, day, t)
            meet_demand(net, day, 0, t)
            _lend_above_reserves(net, day, matching, known, t, genes[row, RESERVES, t], flows)
            fulfil_from_rdc(net, day)
            close(net, day)
            if len(ledger.cost):
                record_day(day, ledger, 0, t)
        add_totals(day, 1.0, cost, excess, row)


@step
def _lend_above_reserves(
    net: Network, day: Day, matching: Matching, known: KnownDays, t: int, reserves: Array, flows: Array
) -> None:
    """Step 3: a donor keeps its reserve, and a short FDC leaves as many customers as its reserve to the RDC."""
    n_fdc, is_known = len(reserves), True
    for j in range(n_fdc):
        reserve = max(reserves[j], 0.0)
        spare, wanted = day.surplus[j] - reserve, day.waiting[j] - reserve
        spare, wanted = spare if spare > SLIVER else 0.0, wanted if wanted > SLIVER else 0.0
        matching.left[j], matching.left[n_fdc + j] = spare, wanted
        is_known &= known.lent[t, j] == spare - wanted
    earlier_cost, day.cost[LATERAL] = day.cost[LATERAL], 0.0  # so that a known day adds the very same number
    if is_known:
        known.was_used[t], day.cost[LATERAL] = True, known.cost[t]
        for j in range(n_fdc):
            day.inflow[j], day.outflow[j] = known.inflow[t, j], known.outflow[t, j]
    else:
        is_kept = not known.was_used[t]
        for j in range(n_fdc if is_kept else 0):
            known.lent[t, j] = matching.left[j] - matching.left[n_fdc + j]
        for flow in range(match(matching)):
            source, sink, amount = matching.source[flow], matching.sink[flow], matching.amount[flow]
            transship(net, day, source, sink, amount)
            if len(flows):
                flows[t, source, sink] = amount
        for j in range(n_fdc if is_kept else 0):
            known.inflow[t, j], known.outflow[t, j], known.cost[t] = day.inflow[j], day.outflow[j], day.cost[LATERAL]
    day.cost[LATERAL] += earlier_cost


def simulate_reserves(instance: Instance, genes: Array, rules: Rules) -> Plan:
    """The plan that a vector of targets and reserves stands for."""
    net = network(instance, rules)
    ledger, flows = new_ledger(net), np.zeros((instance.days, instance.n_fdc, instance.n_fdc))
    table = np.array(genes, float, order="C").reshape(1, 2, *net.forecast.shape)
    matching = new_matching(net, lane_order(net))
    play_reserves(
        net, new_day(net), matching, no_known_days(net), table, np.zeros(1), np.zeros((1, len(LIMITS))), ledger, flows
    )
    return simulate(instance, ledger.dispatch[0], flows, rules)
