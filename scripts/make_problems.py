"""Write problems/: the paper-sized instances, their best plans with proven bounds, and the planner's example.

python scripts/make_problems.py [--seconds 120]
"""

import argparse
from datetime import date
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from geltr_pymoo import Instance, generate, solve_exact, write, write_plan

FOLDER = Path(__file__).parents[1] / "problems"


def write_problem(size: int, seconds: float) -> str:
    instance = generate(size, seed=size).replace(name=f"paper-{size}")
    write(instance, FOLDER / f"{instance.name}.json")
    result = solve_exact(instance, time_limit=seconds, gap=1e-4)
    assert result.plan is not None
    write_plan(result.plan, FOLDER / "best" / f"{instance.name}.json", bound=result.bound)
    return f"{instance.name}: bound {result.bound:,.2f}, best {result.plan.cost.total:,.2f}, gap {result.gap:.3%}"


def example_sku(sku: str, daily: list[float], shortage_cost: float) -> Instance:
    """A week of history and five days to plan, for three FDCs and the RDC."""
    rng, days, history = np.random.default_rng(int(sku)), 12, 7
    forecast = np.outer([1, 0.9, 0.9, 1, 1.2, 1.4, 1.2] * 2, daily)[:days].round(1)
    demand = rng.poisson(forecast * rng.gamma(25, 1 / 25, forecast.shape)).astype(float)
    demand[history:] = np.nan
    total = sum(daily)
    return Instance(
        sku=sku,
        names=("East", "North", "South"),
        rdc_name="Central",
        first_day=date(2026, 3, 2),
        demand=demand[:, :3],
        rdc_demand=demand[:, 3],
        forecast=forecast[:, :3],
        rdc_forecast=forecast[:, 3],
        forecast_sd=np.sqrt(forecast + forecast**2 / 25).round(1)[:, :3],
        rdc_forecast_sd=np.sqrt(forecast + forecast**2 / 25).round(1)[:, 3],
        supply=np.resize([0, np.ceil(2.1 * total)], days),
        initial_stock=np.floor(np.multiply(daily[:3], [0.4, 0.8, 0.2])),
        rdc_initial_stock=np.ceil(2.5 * total),
        capacity=np.ceil(np.multiply(daily[:3], 4)) + 5,
        rdc_capacity=np.inf,
        abandon_rate=[0.2, 0.3, 0.4],
        distance=[6, 9, 12],
        dispatch_limit=200,
        emergency_cost=[1.6, 1.9, 2.2],
        lateral_limit=[[0, 30, 30], [30, 0, 0], [30, 0, 0]],
        lateral_cost=[[0, 0.6, 0.7], [0.6, 0, 0], [0.7, 0, 0]],
        shortage_cost=shortage_cost,
        transport_cost=0.1,
        holding_cost=0.3,
        rdc_holding_cost=0.2,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="the most time for each proof")
    seconds = parser.parse_args().seconds
    write([example_sku("007", [40, 55, 30, 70], 5), example_sku("1042", [0.8, 1.5, 0.6, 2], 25)], FOLDER / "example")
    print(*Parallel(-1)(delayed(write_problem)(size, seconds) for size in (40, 20, 10, 8, 6)), sep="\n")
