"""The plans that TargetSearch starts from: each FDC's schedule at shared prices, and the RDC's dry days."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from pymoo.optimize import minimize

from geltr_pymoo import Instance, InventoryProblem, Rules, SearchParameters, TargetSearch, generate, library, simulate
from geltr_pymoo.algorithms.target_search.decomposition.lanes import LanePremiums
from geltr_pymoo.model.fields import FIELDS
from geltr_pymoo.model.kernels.network import network
from tests.helpers import settings_of_the_model


def first_trial(instance, rules=Rules()):  # noqa: B008
    """The settled plan, before any local search."""
    problem = InventoryProblem(instance, rules, "reserve")
    return problem.plan(minimize(problem, TargetSearch(), ("n_gen", 2), seed=1).pop[-1].X)


def one_fdc(seed):
    rng = np.random.default_rng(seed)
    return generate(1, days=5).replace(
        demand=rng.integers(0, 7, (5, 1)),
        rdc_demand=0,
        rdc_forecast=0,
        supply=0,
        rdc_initial_stock=100,
        initial_stock=rng.integers(0, 4),
        capacity=rng.integers(6, 12),
        dispatch_limit=6,
        pack_size=[2, 3][seed % 2],
        lead_time=seed % 3,
        dispatch_days=rng.random((5, 1)) < 0.8,
        holding_cost=rng.random(),
        rdc_holding_cost=0,
        rdc_capacity=1e6,
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_lone_fdc_gets_its_cheapest_schedule(seed):
    instance, rules = one_fdc(seed), Rules(forecast_cap=False, whole_units=True)
    schedules = product(*(range(0, 7 if is_open else 1, int(instance.pack_size)) for is_open in instance.dispatch_days))
    plans = (simulate(instance, np.reshape(sent, (5, 1)), rules=rules) for sent in schedules)
    assert first_trial(instance, rules).cost.total == pytest.approx(min(p.cost.total for p in plans if p.feasible))


def two_fdcs(**fields):
    plain = {
        "demand": [[10, 10]],
        "forecast": [[99, 99]],
        "rdc_demand": [0],
        "rdc_forecast": [0],
        "supply": [0],
        "initial_stock": [0, 0],
        "rdc_initial_stock": 100,
        "capacity": 100,
        "rdc_capacity": 100,
        "abandon_rate": [0, 0],
        "distance": [1, 30],
        "dispatch_limit": 50,
        "lateral_limit": 50,
        "lateral_cost": 0.5,
        "emergency_cost": 5,
        "shortage_cost": 10,
        "transport_cost": 0.1,
        "holding_cost": 0.1,
        "rdc_holding_cost": 0,
    }
    return Instance(**plain | fields)


def test_a_near_fdc_becomes_a_hub_for_a_far_one():
    plan = first_trial(two_fdcs(), Rules(whole_units=True))
    assert (plan.dispatch.tolist(), plan.lateral[0, 0, 1]) == ([[20, 0]], 10)


def test_a_binding_cap_goes_to_the_fdc_whose_customers_would_cancel():
    instance = two_fdcs(forecast=[[5, 5]], abandon_rate=[0, 1], distance=[1, 1], lateral_limit=0)
    assert first_trial(instance, Rules(whole_units=True)).dispatch.tolist() == [[0, 10]]


@pytest.mark.parametrize("name", ["lead-times-20", "cheap-lanes-20", "tight-dispatch-20"])
def test_the_first_trial_is_near_the_best_known_plan(name):
    [benchmark] = library(name)
    assert first_trial(benchmark.instance, benchmark.rules).cost.total < 1.01 * benchmark.best


@pytest.mark.parametrize("unit", [1e-4, 1e6])
def test_the_unit_of_money_does_not_matter(unit):
    instance = generate(8, seed=3)
    priced = instance.replace(**{name: getattr(instance, name) * unit for name in FIELDS if name.endswith("_cost")})
    assert first_trial(priced).cost.total / unit == pytest.approx(first_trial(instance).cost.total, rel=2e-3)


@pytest.mark.parametrize("name", ["scarce-20", "scarce-dear-fee-6"])
def test_the_move_gives_up_the_days_that_the_best_plan_does(name):
    [benchmark] = library(name)
    problem = InventoryProblem(benchmark.instance, encoding="reserve")

    def after_the_trials(count):
        search = TargetSearch(moves=["nudge"], parameters=SearchParameters(dry_day_trials=count))
        return problem.plan(minimize(problem, search, ("n_gen", 6), seed=1).X)

    plan = after_the_trials(8)
    assert np.array_equal(plan.rdc_stock < 1, benchmark.plan.rdc_stock < 1)
    assert plan.cost.total < 1.01 * benchmark.best < after_the_trials(0).cost.total


@settings(max_examples=40)
@given(settings_of_the_model(road=True))
def test_prices_and_genes_stay_finite_on_degenerate_instances(setting):
    problem, search = InventoryProblem(*setting, "reserve"), TargetSearch(4, parameters=SearchParameters(sweeps=10))
    search = minimize(problem, search, ("n_gen", 4), seed=1, return_least_infeasible=True).algorithm
    assert all(np.isfinite(search._market.days[f"{name}_price"]).all() for name in ("cap", "stock", "space", "pool"))


def test_lanes_price_lenders_and_borrowers_by_their_costs():
    """One lender at each end of a line. The near one's stock is used up, so the far one's lanes set the prices."""
    place = np.array([0, 1, 2, 5])
    instance = generate(4, days=1).replace(lateral_cost=np.abs(place[:, None] - place))
    premiums = LanePremiums(network(instance, Rules()))
    for _ in range(50):
        lend, borrow = (values.ravel() for values in premiums.at(np.array([[5.0], [-10], [-10], [15]])))
    paid = borrow[[1, 1, 2]] - lend[[0, 3, 3]]
    assert paid == pytest.approx([1, 4, 3], abs=0.2)
