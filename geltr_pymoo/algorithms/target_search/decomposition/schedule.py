"""One FDC's cheapest schedule at given prices, by dynamic programming over its stock.

A label is one way to get to a morning. Each day extends it by a few telling dispatches, and then by a few amounts to
lend. Of the labels that end with about the same stock, only the best is kept. The last slot is for the schedule that
the FDC has now, which is so never lost. Unlike an exchange, this sees fixed charges: whole packs, whole customers, and
the demand that a hub must meet before it may lend.
"""

import numpy as np

from ....model.fields import Array
from ....model.jit import kernel, step
from ....model.kernels.day import who_cancel, who_wait
from ....model.rules import EPS
from ..state import Row, Table
from .prices import count, follow_overuse, measure_overuse, quote, surcharge
from .tables import Tables

_AS_NOW = -1  # the slot
_DAYS_OF_STOCK = 4  # all stocks above so many days' demand share a level


@kernel
def visit(tables: Tables, order: Array, nudges: Array, penalty: float, rate: float) -> None:
    """Give the FDCs new schedules in this order, while the prices follow the overuse at this `rate`.

    Besides the telling amounts, each tries a share of its mean demand more and less than now: its entry in `nudges`.
    """
    for j in order:
        measure_overuse(tables)
        if rate:
            follow_overuse(tables, rate)
        quote(tables)
        _find_labels(tables, j, penalty, max(nudges[j] * tables.fdcs[j].mean_demand, tables.lot))
        count(tables, j, -1)
        _take_the_cheapest(tables, j)
        count(tables, j, 1)


@step
def _find_labels(tables: Tables, j: int, penalty: float, nudge: float) -> None:
    fdc = tables.fdcs[j]
    _clear(tables.labels[0])
    first = tables.labels[0, _AS_NOW]
    first.merit = first.cost = 0.0
    first.stock, first.position = fdc.initial_stock, fdc.initial_position
    for t in range(tables.horizon + fdc.lead_time + 1):
        _clear(tables.shelves)
        _clear(tables.labels[t + 1])
        for slot in range(-1, len(tables.shelves) - 1):
            if tables.labels[t, slot].merit < np.inf:
                _receive(tables, j, t, slot, penalty, nudge)
        for slot in range(-1, len(tables.shelves) - 1):
            if tables.shelves[slot].merit < np.inf:
                _lend(tables, j, t, slot, penalty, nudge)


@step
def _clear(labels: Table) -> None:
    for slot in range(len(labels)):
        labels[slot].merit = np.inf


@step
def _slot(tables: Tables, j: int, stock: float) -> int:
    """0 for an empty shelf. The levels above lie closer together near it, and no closer than one unit."""
    if stock <= EPS:
        return 0
    fdc, levels = tables.fdcs[j], len(tables.shelves) - 2
    high = min(fdc.capacity + EPS, _DAYS_OF_STOCK * fdc.mean_demand)
    return 1 + int(min(levels * np.sqrt(stock / high), stock - EPS, levels - 1))


@step
def _is_worth_trying(choice: int, amount: float, most: float) -> bool:
    """The first three choices are as now, none and the most. The others count only between those two."""
    return choice < 2 or (choice == 2 and most > 0) or 0 < amount < most


@step
def _morning(tables: Tables, j: int, t: int, slot: int) -> tuple[float, float]:
    """The position and the extra draw on the morning on which day t's arrival leaves."""
    label, left = tables.labels[t, slot], t - tables.fdcs[j].lead_time
    if left <= 0:
        return label.position, 0.0
    for day in range(t, left, -1):
        slot = tables.labels[day, slot].parent
    eve, now = tables.labels[left, slot], tables.cells[j, left - 1]
    drawn = label.drawn + (label.sent + eve.unserved - eve.lent) - (now.sent + now.unserved - now.lent)
    return label.position + label.sent - eve.gone, 0.0 if tables.days[left - 1].is_dry else drawn


@step
def _dispatches(tables: Tables, j: int, t: int, need: float, room: float, nudge: float) -> tuple[float, ...]:
    """What might arrive on day t, if `need` would just meet its demand."""
    tomorrow, day = tables.cells[j, t + 1], tables.days[max(t - tables.fdcs[j].lead_time, 0)]
    as_now, for_two_days = need + tables.cells[j, t].net_stock, need + tomorrow.demand - tomorrow.incoming
    just_fits = need - tables.lot if tables.lot else as_now - max(day.cap_overuse, day.stock_overuse)
    return min(max(as_now, 0.0), room), 0.0, room, need, for_two_days, just_fits, as_now + nudge, as_now - nudge


@step
def _receive(tables: Tables, j: int, t: int, slot: int, penalty: float, nudge: float) -> None:
    """Extend a label by the dispatch that arrives on day t, and by that day's demand."""
    fdc, label, cell, left = tables.fdcs[j], tables.labels[t, slot], tables.cells[j, t], t - tables.fdcs[j].lead_time
    day, leaving = tables.days[max(left, 0)], tables.cells[j, max(left, 0)]
    position, drawn = _morning(tables, j, t, slot)
    room = min(leaving.most_sent, fdc.capacity - position) if left >= 0 and t < tables.horizon and day.is_open else 0.0
    room = max(tables.lot * np.floor((room + EPS) / tables.lot) if tables.lot else room, 0.0)
    need, price = cell.demand - cell.incoming - label.stock, fdc.transport + day.send_price
    for choice, amount in enumerate(_dispatches(tables, j, t, need, room, nudge)):
        sent = tables.lot * np.ceil((amount - EPS) / tables.lot) if tables.lot else amount
        if not _is_worth_trying(choice, sent, room):
            continue
        cost, net_stock, is_as_now = label.cost, sent - need, slot == _AS_NOW and choice == 0
        if left >= 0:
            cost += price * sent + _surcharges(day, leaving, position, drawn, sent, penalty)
        lent = unserved = stock = 0.0
        if t >= tables.horizon:
            net_stock, new = 0.0, tables.labels[t + 1, slot]
        elif net_stock > EPS:
            stock, new = net_stock, tables.shelves[_AS_NOW if is_as_now else _slot(tables, j, net_stock)]
        else:
            lent, unserved, loss = _borrow(tables, j, t, max(-net_stock, 0.0), penalty)
            cost, new = cost + loss, tables.labels[t + 1, _AS_NOW if is_as_now else 0]
        if cost - price * stock < new.merit:
            new.merit, new.cost, new.stock, new.parent = cost - price * stock, cost, stock, slot
            new.sent, new.lent, new.unserved, new.net_stock = sent, lent, unserved, net_stock
            new.position, new.drawn, new.gone = position, drawn, cell.demand + min(net_stock, 0.0)


@step
def _surcharges(day: Row, now: Row, position: float, drawn: float, sent: float, penalty: float) -> float:
    """What a morning's limits charge, beyond the prices that a unit pays in advance as it is sent or drawn."""
    more_sent, more_lacking = sent - now.sent, max(now.cover - position, 0.0) - now.lacking
    return (
        surcharge(day.cap_price, penalty, day.cap_overuse + more_sent - more_lacking)
        - day.cap_price * (position + sent)
        + surcharge(day.stock_price, penalty, day.stock_overuse + drawn + more_sent)
        - day.stock_price * (drawn + more_sent)
        + surcharge(day.space_price, penalty, day.space_overuse - drawn)
        + day.space_price * drawn
    )


@step
def _borrow(tables: Tables, j: int, t: int, shortage: float, penalty: float) -> tuple[float, float, float]:
    """Split those who wait between the pool and the RDC. Gives what is lent, below 0, those unserved, and the cost."""
    fdc, cell, day = tables.fdcs[j], tables.cells[j, t], tables.days[t]
    waiting, on_offer = who_wait(fdc.abandon_rate, shortage), day.lent - cell.lent
    by_lane, by_rdc = day.rdc_worth + day.pool_price + cell.borrow_premium, day.rdc_worth + fdc.fee
    if day.is_dry:
        by_rdc = min(by_rdc, tables.shortage_cost)
    borrowed = min(max(on_offer + (by_rdc - by_lane) / penalty, 0.0), waiting, fdc.most_borrowed)
    if tables.whole_units:
        borrowed = np.rint(borrowed)
    cost = tables.shortage_cost * who_cancel(fdc.abandon_rate, shortage) + by_rdc * (waiting - borrowed)
    cost += by_lane * borrowed + penalty / 2 * (on_offer - borrowed) ** 2
    return -borrowed, waiting - borrowed, cost - day.later_cap_price * (cell.demand - shortage)


@step
def _lend(tables: Tables, j: int, t: int, slot: int, penalty: float, nudge: float) -> None:
    """Extend a surplus by what is lent of it, and by the night."""
    fdc, shelf, cell, tomorrow = tables.fdcs[j], tables.shelves[slot], tables.cells[j, t], tables.cells[j, t + 1]
    day, on_offer, most = tables.days[t], tables.days[t].lent - cell.lent, min(shelf.stock, fdc.most_lent)
    price = day.rdc_worth + day.pool_price + cell.lend_premium + day.later_cap_price
    worth = fdc.transport + tables.days[max(t + 1 - fdc.lead_time, 0)].send_price if t + 1 < tables.horizon else 0.0
    sent_at = fdc.transport + tables.days[max(t - fdc.lead_time, 0)].send_price
    if slot != _AS_NOW and not tables.lot and shelf.sent >= shelf.stock and price - penalty * on_offer < sent_at:
        most = 0.0  # to lend would bring in less than to send less
    as_now, for_tomorrow = min(max(cell.lent, 0.0), most), shelf.stock - tomorrow.demand + tomorrow.incoming
    choices = as_now, 0.0, most, for_tomorrow, shelf.stock - cell.kept, -on_offer, cell.lent + nudge, cell.lent - nudge
    for choice, amount in enumerate(choices):
        lent = np.floor(amount + EPS) if tables.whole_units else amount
        if not _is_worth_trying(choice, lent, most):
            continue
        kept = shelf.stock - lent
        cost = shelf.cost - price * lent + penalty / 2 * (on_offer + lent) ** 2 + fdc.holding * kept
        cost -= day.later_cap_price * cell.demand
        to = _AS_NOW if slot == _AS_NOW and choice == 0 else _slot(tables, j, kept)
        if cost - worth * kept < tables.labels[t + 1, to].merit:
            tables.labels[t + 1, to] = shelf
            new = tables.labels[t + 1, to]
            new.merit, new.cost, new.stock, new.lent, new.gone = (
                cost - worth * kept,
                cost,
                kept,
                lent,
                shelf.gone + lent,
            )


@step
def _take_the_cheapest(tables: Tables, j: int) -> None:
    lead_time = tables.fdcs[j].lead_time
    last, slot = tables.horizon + lead_time + 1, _AS_NOW
    for other in range(len(tables.shelves) - 1):
        if tables.labels[last, other].merit < tables.labels[last, slot].merit:
            slot = other
    for t in range(last - 1, -1, -1):
        label, cell = tables.labels[t + 1, slot], tables.cells[j, t]
        cell.lent, cell.unserved, cell.net_stock, cell.kept = label.lent, label.unserved, label.net_stock, label.stock
        if t >= lead_time:
            cell = tables.cells[j, t - lead_time]
            cell.sent, cell.position, cell.lacking = label.sent, label.position, max(cell.cover - label.position, 0.0)
        slot = label.parent
