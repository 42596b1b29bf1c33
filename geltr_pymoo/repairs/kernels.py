"""The compiled repair pass. Tomorrow's limits depend on today's lateral flows, so the repairs take turns by day."""

from typing import NamedTuple

from ..model.fields import Array
from ..model.jit import kernel, step
from ..model.kernels.day import (
    arrive,
    close,
    dispatch,
    first_morning,
    forecast_cap,
    fulfil_from_rdc,
    in_lots,
    meet_demand,
    position,
    rdc_can_spare,
    transship,
)
from ..model.kernels.lateral_rules import apply_rule
from ..model.kernels.network import Network
from ..model.kernels.state import Day
from ..model.kernels.targets import room_for, round_dispatch, scale_dispatch
from ..model.rules import EPS
from ..problems.paper_encoding import add_flow, clear_flows, read_dispatch, transship_as_given, write_moves


class Population(NamedTuple):
    genes: Array
    draws: Array  # uniform, (individuals, T, n + 1); empty when the dispatch is to stay as it is


@kernel
def repair_population(net: Network, day: Day, population: Population, rule: int | None) -> None:
    """With no `rule`, the lateral genes are played as they are."""
    for row in range(len(population.genes)):
        genes = population.genes[row]
        for t in range(len(net.supply)):
            mended_morning(net, day, population, row, t)
            if rule is None:
                transship_as_given(net, day, genes, t)
            else:
                apply_rule(net, day, rule)
                write_moves(net, day, genes, t)
            fulfil_from_rdc(net, day)
            close(net, day)


@kernel
def play_morning(net: Network, day: Day, population: Population, row: int, t: int) -> None:
    """The steps before a lateral rule written in Python."""
    mended_morning(net, day, population, row, t)


@kernel
def play_evening(net: Network, day: Day, genes: Array, t: int, flows: Array) -> None:
    """The steps after a lateral rule written in Python, which chose the (n, n) `flows`."""
    clear_flows(net, genes, t)
    for k in range(len(flows)):
        for j in range(len(flows)):
            if flows[k, j] > 0:
                add_flow(net, genes, t, k, j, flows[k, j])
                transship(net, day, k, j, flows[k, j])
    fulfil_from_rdc(net, day)
    close(net, day)


@step
def mended_morning(net: Network, day: Day, population: Population, row: int, t: int) -> None:
    if t == 0:
        first_morning(net, day)
    arrive(net, day, t)
    read_dispatch(net, day, population.genes[row], t)
    if len(population.draws):
        _mend_dispatch(net, day, t, population.draws[row, t])
        for j in range(len(day.dispatch)):
            population.genes[row, t * len(day.dispatch) + j] = day.dispatch[j]
    dispatch(net, day, t)
    meet_demand(net, day, 0, t)


@step
def _mend_dispatch(net: Network, day: Day, t: int, draws: Array) -> None:
    """The preventive repair (section 2.3.1)."""
    for j in range(len(day.dispatch)):
        if position(day, j) + day.dispatch[j] - net.capacity[j] > EPS:
            day.dispatch[j] = draws[j] * room_for(net, position(day, j), t, j)
    if scale_dispatch(day, in_lots(net, rdc_can_spare(net, day.rdc_stock[0], t))):
        for j in range(len(day.dispatch)):
            day.dispatch[j] *= draws[-1]
    # The paper names no repair for this limit. A random factor here too leaves the search much further off.
    scale_dispatch(day, in_lots(net, forecast_cap(net, day, t)))
    round_dispatch(net, day)
