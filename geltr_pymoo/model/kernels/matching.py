"""Match what the FDCs lend to what they borrow, over all of a day's lanes at once.

Lanes are filled in one order: by their cost, less the mean cost of the lanes at each of their two ends. A remote FDC
so gets its few good lanes before a central one, which has many, can take them.
"""

from typing import NamedTuple

import numpy as np

from ..fields import Array
from ..jit import step
from ..rules import EPS, SLIVER
from .network import Network

_MOST_DETOURS = 4


class LaneOrder(NamedTuple):
    """FDC j is node j when it lends and node n + j when it borrows. A node's lanes are listed in order of use."""

    first: Array  # node v's lanes are first[v] up to first[v + 1]
    other: Array  # the node at a lane's other end


class Matching(NamedTuple):
    first: Array
    other: Array
    cost: Array
    limit: Array
    whole_units: bool
    left: Array  # what each node has to lend or wants to borrow; the caller fills it
    next_lane: Array
    chain: Array
    source: Array  # the flows that are found
    sink: Array
    amount: Array


def lane_order(net: Network) -> LaneOrder:
    n_fdc = len(net.capacity)
    source, sink = np.nonzero(net.lateral_limit)
    cost, ends = net.lateral_cost[source, sink], np.stack([source, n_fdc + sink])
    counts = np.bincount(ends.ravel(), minlength=2 * n_fdc)
    mean_cost = np.bincount(ends.ravel(), np.tile(cost, 2), 2 * n_fdc) / np.maximum(counts, 1)
    ends = ends[:, np.argsort(cost - mean_cost[ends].sum(axis=0), kind="stable")]
    by_node = np.argsort(ends.ravel(), kind="stable")
    # Unsigned, so that numba does not test each for being an index from the end.
    return LaneOrder(np.append(0, counts.cumsum()).astype(np.uint32), ends[::-1].ravel()[by_node].astype(np.uint32))


def new_matching(net: Network, order: LaneOrder) -> Matching:
    nodes, lanes = len(order.first) - 1, len(net.lane_source)
    next_lane, chain = np.empty(nodes, np.uint32), np.empty(nodes, np.int64)
    source, sink = np.empty((2, lanes), np.int64)
    return Matching(
        *order,
        net.lateral_cost,
        net.lateral_limit,
        net.whole_units,
        np.zeros(nodes),
        next_lane,
        chain,
        source,
        sink,
        np.empty(lanes),
    )


@step
def match(m: Matching) -> int:
    """Send all that `m.left` and the limits allow. Returns the number of flows."""
    n_fdc = len(m.cost)
    lenders = count = 0
    for node in range(2 * n_fdc):
        m.left[node] = _whole(m, m.left[node])
        m.next_lane[node] = m.first[node]
    for node in range(n_fdc):
        lenders += m.left[node] > SLIVER
    # Follow each node's first open lane until two nodes name each other. That lane comes before all that touch it, so
    # this gives the flows of one pass over all lanes in order, without reading most of them.
    start, depth = n_fdc, 0
    while lenders and start < 2 * n_fdc:
        while not depth and start + 1 < 2 * n_fdc and m.left[start] <= SLIVER:
            start += 1
        node = m.chain[depth - 1] if depth else start
        other = _first_open(m, node)
        if other < 0:
            start, depth = start + (depth <= 1), max(depth - 1, 0)
        elif depth > 1 and other == m.chain[depth - 2]:
            source, sink = min(node, other), max(node, other) - n_fdc
            amount = min(m.left[node], m.left[other], _whole(m, m.limit[source, sink]))
            m.source[count], m.sink[count], m.amount[count] = source, sink, amount
            for end in (node, other):
                m.left[end] -= amount
                m.next_lane[end] += 1
            lenders -= m.left[source] <= SLIVER
            count, depth = count + 1, depth - 2
        else:
            m.chain[max(depth - 1, 0)], m.chain[max(depth, 1)] = node, other
            depth = max(depth, 1) + 1
    return _detour(m, count) if lenders else count


@step
def _whole(m: Matching, quantity: float) -> float:
    return np.floor(quantity + EPS) if m.whole_units else quantity


@step
def _first_open(m: Matching, node: int) -> int:
    """The node at the end of this one's first lane on which anything can still be sent; -1 if there is none."""
    if m.left[node] > SLIVER:
        for lane in range(m.next_lane[node], m.first[node + 1]):
            if m.left[m.other[lane]] > SLIVER:
                m.next_lane[node] = lane
                return int(m.other[lane])
        m.next_lane[node] = m.first[node + 1]
    return -1


@step
def _detour(m: Matching, count: int) -> int:
    """Where only a full lane parts a lender from a borrower, they change places with the ends of another flow."""
    full = 0
    for _ in range(_MOST_DETOURS):
        while full < count and min(m.left[m.source[full]], m.left[len(m.cost) + m.sink[full]]) <= SLIVER:
            full += 1
        if full == count:
            break
        lender, borrower = m.source[full], m.sink[full]
        chosen, cheapest, amount = -1, np.inf, 0.0
        for flow in range(count):
            source, sink = m.source[flow], m.sink[flow]
            extra = m.cost[lender, sink] + m.cost[source, borrower] - m.cost[source, sink]
            if extra < cheapest and m.limit[lender, sink] and m.limit[source, borrower]:
                room = min(m.amount[flow], _room(m, count, lender, sink), _room(m, count, source, borrower))
                if room > SLIVER:
                    chosen, cheapest, amount = flow, extra, room
        if chosen < 0:
            break
        amount = min(amount, m.left[lender], m.left[len(m.cost) + borrower])
        m.amount[chosen] -= amount
        m.left[lender] -= amount
        m.left[len(m.cost) + borrower] -= amount
        for source, sink in ((lender, m.sink[chosen]), (m.source[chosen], borrower)):
            flow = _find(m, count, source, sink)
            m.source[flow], m.sink[flow] = source, sink
            m.amount[flow] = amount + (m.amount[flow] if flow < count else 0.0)
            count = max(count, flow + 1)
    return count


@step
def _find(m: Matching, count: int, source: int, sink: int) -> int:
    """The place of a lane's flow, or `count` if it has none."""
    flow = 0
    while flow < count and (m.source[flow] != source or m.sink[flow] != sink):
        flow += 1
    return flow


@step
def _room(m: Matching, count: int, source: int, sink: int) -> float:
    flow = _find(m, count, source, sink)
    return _whole(m, m.limit[source, sink]) - (m.amount[flow] if flow < count else 0.0)
