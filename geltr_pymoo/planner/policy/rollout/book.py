"""What a rollout notes of each place and day, summed over the samples."""

import numpy as np

from ....model.fields import Array
from ....model.jit import step
from ....model.rules import COSTS, EPS
from ..batch import Batch, Record
from .fields import (
    CANCELLED,
    FEES,
    FRACTION,
    OVERFLOWED,
    POSITION,
    RAN_DRY,
    RAN_SHORT,
    SENT,
    SERVED,
    SHORT,
    STOCK,
    TAKEN,
    WAITING,
    greater,
    total,
)

BOOK = np.dtype([
    (name, float)
    for name in (
        "sent",  # to an FDC, or ordered by the RDC
        "lines", "position", "stockout", "unserved", "cancelled", "lost", "emergency", "lateral_cost", "taken", "stock",
        # Whether it has happened by this day.
        "ran_short",  # since the place's `watch_from`
        "ran_dry",  # the RDC could not meet a request, or was empty
        "overflowed",
    )
])  # fmt: skip
N_COST_PARTS = len(COSTS) + 1


def cost_parts(batch: Batch, book: Array) -> Array:
    """By place, over all days: the model's COSTS, the first two in units, and then the cost of ordering."""
    places, sums = batch.places, {name: book[name].sum(axis=1) for name in BOOK.names or ()}
    order_cost = batch.skus.suppliers.order_cost[batch.skus.sku_of_place] * batch.skus.is_rdc
    return np.column_stack([
        sums["cancelled"],
        sums["lost"],
        sums["lateral_cost"],
        sums["emergency"] * places["emergency_cost"],
        sums["sent"] * places["transport"],
        sums["stock"] * places["holding_cost"],
        sums["lines"] * order_cost,
    ])  # fmt: skip


@step
def note_morning(row: Array, n: int, entry: Record) -> None:
    sent = lines = position = 0.0
    for s in range(n):
        sent += row[SENT + s]
        lines += row[SENT + s] > 0
        position += row[POSITION + s]
    entry["sent"] += sent
    entry["lines"] += lines
    entry["position"] += position


@step
def note_evening(fdc: Array, n: int, entry: Record, place: Record, t: int) -> None:
    stays = 1.0 - place["abandon_rate"]
    unserved = cancelled = lost = emergency = fees = taken = stock = 0.0
    for s in range(n):
        short, waiting = fdc[SHORT + s], fdc[WAITING + s]
        unserved += greater(short - np.floor(stays * short + EPS) + waiting, 0.0)
        cancelled += fdc[CANCELLED + s]
        lost += waiting
        emergency += fdc[SERVED + s]
        fees += fdc[FEES + s]
        taken += fdc[TAKEN + s]
        stock += fdc[STOCK + s]
    entry["unserved"] += unserved
    entry["cancelled"] += cancelled
    entry["lost"] += lost
    entry["emergency"] += emergency
    entry["lateral_cost"] += fees
    entry["taken"] += taken
    entry["stock"] += stock
    _note_shortage(fdc, n, entry, t >= place["watch_from"])


@step
def note_rdc(rdc: Array, n: int, entry: Record, place: Record, t: int) -> None:
    capacity, lost = place["capacity"] + EPS, total(rdc, SHORT, n)
    entry["lost"] += lost
    entry["unserved"] += lost
    entry["stock"] += total(rdc, STOCK, n)
    for s in range(n):
        stock = rdc[STOCK + s]
        rdc[OVERFLOWED + s] = 1.0 if stock > capacity else rdc[OVERFLOWED + s]
        rdc[RAN_DRY + s] = 1.0 if (stock < EPS) | (rdc[FRACTION + s] < 1) else rdc[RAN_DRY + s]
    entry["overflowed"] += total(rdc, OVERFLOWED, n)
    entry["ran_dry"] += total(rdc, RAN_DRY, n)
    _note_shortage(rdc, n, entry, t >= place["watch_from"])


@step
def _note_shortage(row: Array, n: int, entry: Record, is_watched: bool) -> None:
    stockout = ran_short = 0
    for s in range(n):
        is_short = row[SHORT + s] > EPS
        row[RAN_SHORT + s] = mark = 1.0 if is_short & is_watched else row[RAN_SHORT + s]
        stockout += is_short
        ran_short += mark > 0
    entry["stockout"] += stockout
    entry["ran_short"] += ran_short
