"""The paper's encoding (section 2.1): n T genes for dispatch, then one signed gene per day and pair of FDCs."""

import math

import numpy as np

from ..model.errors import InputError
from ..model.fields import Array
from ..model.instance import Instance
from ..model.jit import kernel, step
from ..model.kernels.day import (
    arrive,
    close,
    dispatch,
    first_morning,
    fulfil_from_rdc,
    in_lots,
    meet_demand,
    rounded_down,
    transship,
)
from ..model.kernels.horizon import add_totals
from ..model.kernels.network import Network
from ..model.kernels.state import Day
from ..model.rules import SLIVER

_BLOCK = 48
MAX_GENES = 500_000  # pymoo holds several copies of a population: about 0.7 GB at this size, for 30 individuals


def check_fits(instance: Instance) -> None:
    genes = instance.n_fdc * (instance.n_fdc + 1) * instance.days // 2
    if genes > MAX_GENES:
        raise InputError(
            f"the paper's encoding would need {genes:,} genes for {instance.n_fdc} FDCs over {instance.days} days, "
            f"and is limited to {MAX_GENES:,}; "
            'use the target encoding (encoding="target", or --algorithm target-search)'
        )


def to_genes(sent: Array, forward: Array, backward: Array) -> Array:
    """One vector from (T, n) dispatch and (T, n, n) flows; a pair k < j gets forward[k, j] - backward[j, k]."""
    k, j = np.triu_indices(sent.shape[1], 1)
    return np.concatenate([sent.ravel(), (forward[:, k, j] - backward[:, j, k]).ravel()])


def to_flows(net: Network, genes: Array) -> tuple[Array, Array]:
    """The dispatch and the lateral flows that `evaluate_genes` plays."""
    days, n_fdc = net.forecast.shape
    sent, signed = genes[: days * n_fdc].reshape(days, n_fdc), genes[days * n_fdc :].reshape(days, -1)
    flows = np.zeros((days, n_fdc, n_fdc))
    k, j = np.triu_indices(n_fdc, 1)
    flows[:, k, j], flows[:, j, k] = np.where(signed > SLIVER, signed, 0), np.where(signed < -SLIVER, -signed, 0)
    return in_lots(net, sent), rounded_down(net, flows)  # type: ignore[arg-type, return-value]


@step
def first_lateral_gene(net: Network, t: int) -> int:
    days, n_fdc = net.forecast.shape
    return days * n_fdc + t * (n_fdc * (n_fdc - 1) // 2)


@step
def clear_flows(net: Network, genes: Array, t: int) -> None:
    genes[first_lateral_gene(net, t) : first_lateral_gene(net, t + 1)] = 0.0


@step
def add_flow(net: Network, genes: Array, t: int, source: int, sink: int, amount: float) -> None:
    k, j = min(source, sink), max(source, sink)
    pair = k * (2 * len(net.capacity) - k - 1) // 2 + j - k - 1
    genes[first_lateral_gene(net, t) + pair] += amount if source < sink else -amount


@step
def write_moves(net: Network, day: Day, genes: Array, t: int) -> None:
    """Replace the day's lateral genes by the moves that a rule has made."""
    clear_flows(net, genes, t)
    for move in range(day.n_moves[0]):
        add_flow(net, genes, t, day.move_source[move], day.move_sink[move], day.move_amount[move])


@step
def read_dispatch(net: Network, day: Day, genes: Array, t: int) -> None:
    n_fdc = len(day.dispatch)
    for j in range(n_fdc):
        day.dispatch[j] = in_lots(net, genes[t * n_fdc + j])


@step
def transship_as_given(net: Network, day: Day, genes: Array, t: int) -> None:
    n_fdc = len(day.dispatch)
    pairs = genes[first_lateral_gene(net, t) : first_lateral_gene(net, t + 1)]
    k, row_end = 0, n_fdc - 1
    for block in range(0, len(pairs), _BLOCK):
        flowing = _nonzero_bits(pairs[block : block + _BLOCK])
        while flowing:
            pair = block + _lowest_bit(flowing)
            flowing &= flowing - 1
            while pair >= row_end:
                k += 1
                row_end += n_fdc - k - 1
            j, signed = n_fdc - (row_end - pair), pairs[pair]
            source, sink = (k, j) if signed > 0 else (j, k)
            transship(net, day, source, sink, rounded_down(net, abs(signed)))


@step
def _nonzero_bits(genes: Array) -> int:
    """One bit a gene. Repaired lateral genes are nearly all 0, and this finds the others without a branch on each."""
    bits = 0
    for index in range(len(genes)):
        bits |= (not abs(genes[index]) <= SLIVER) << index  # true of NaN too, so that it shows in the cost
    return bits


@step
def _lowest_bit(bits: int) -> int:
    return math.frexp(float(bits & -bits))[1] - 1


@kernel
def evaluate_genes(net: Network, day: Day, population: Array, cost: Array, excess: Array) -> None:
    for row in range(len(population)):
        first_morning(net, day)
        for t in range(len(net.supply)):
            arrive(net, day, t)
            read_dispatch(net, day, population[row], t)
            dispatch(net, day, t)
            meet_demand(net, day, 0, t)
            transship_as_given(net, day, population[row], t)
            fulfil_from_rdc(net, day)
            close(net, day)
        add_totals(day, 1.0, cost, excess, row)
