import _thread
import threading
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize
from scipy.optimize import Bounds, LinearConstraint, milp

from geltr_pymoo import (
    Instance,
    InventoryProblem,
    Rules,
    TargetSearch,
    generate,
    library,
    lower_bound,
    read,
    read_plan,
    simulate,
    solve_exact,
)
from geltr_pymoo.exact.cuts import with_cuts
from geltr_pymoo.exact.rounding import corners
from geltr_pymoo.model.fields import FIELDS
from geltr_pymoo.model.kernels.day import who_cancel, who_wait
from geltr_pymoo.model.kernels.network import network
from tests.helpers import CASES, ROOT, case_instance, overflowing, random_vectors, settings_of_the_model

OPTIMA = [
    pytest.param(name, optimum, id=f"{name}-{i}") for name in CASES for i, optimum in enumerate(CASES[name]["optima"])
]


@pytest.mark.parametrize(("name", "optimum"), OPTIMA)
def test_reference_optima_are_met(name, optimum):
    """The references are rounded to four decimals."""
    instance, rules = case_instance(name), Rules(**optimum["rules"])
    result = solve_exact(instance, rules, time_limit=None)
    assert lower_bound(instance, rules) <= result.bound + 1e-4 <= optimum["best"] + 2e-4
    assert optimum["bound"] - 1e-4 <= result.plan.cost.total <= 1.001 * optimum["best"]
    assert simulate(instance, result.plan.dispatch, result.plan.lateral, rules).feasible
    assert result.status == "optimal"


def tiny(seed):
    rng = np.random.default_rng(seed)

    def whole(most, *shape):
        return rng.integers(0, most + 1, shape)

    return Instance(
        demand=whole(4, 2, 2),
        forecast=whole(8, 2, 2) / 2,
        rdc_demand=whole(3, 2),
        rdc_forecast=whole(5, 2) / 2,
        supply=whole(4, 2),
        initial_stock=whole(3, 2),
        rdc_initial_stock=whole(5),
        capacity=3 + whole(3, 2) / 2,
        rdc_capacity=5 + whole(3),
        abandon_rate=rng.choice([0, 0.3, 0.5, 1], 2),
        distance=whole(9, 2),
        dispatch_limit=rng.choice([1.5, 2], 2),
        lateral_limit=rng.choice([0, 1, 2.5], (2, 2)),
        lateral_cost=rng.random((2, 2)),
        emergency_cost=5 * rng.random(2),
        shortage_cost=3,
        transport_cost=0.1,
        holding_cost=rng.random(2),
        rdc_holding_cost=rng.random(),
    )


def tiny_with_road(seed):
    rng, instance = np.random.default_rng([seed, 1]), tiny(seed)
    incoming = rng.integers(0, 3, (2, 2)) * (rng.random((2, 2)) < 0.4)
    return instance.replace(
        lead_time=rng.choice([0, 1, 1, 2], 2),
        incoming=incoming,
        dispatch_days=rng.random((2, 2)) < 0.8,
        pack_size=[None, 2][seed % 2],
        capacity=instance.capacity + incoming.sum(axis=0),
    )


def brute_force(instance, rules):
    """Try every whole dispatch and lateral flow on two days. A first day that breaks a limit is not gone on with."""
    choices = [([a, b], [[0, max(v, 0)], [max(-v, 0), 0]]) for a, b, v in product(range(3), range(3), range(-2, 3))]

    def played(*days):
        return simulate(instance, *zip(*days), rules)

    nothing = [0, 0], [[0, 0], [0, 0]]
    firsts = [day for day in choices if all(broken.day for broken in played(day, nothing).violations)]
    plans = (played(first, second) for first in firsts for second in choices)
    return min((plan.cost.total for plan in plans if plan.feasible), default=np.inf)


@pytest.mark.parametrize("seed", range(60))
def test_the_milp_equals_brute_force_on_tiny_instances(seed):
    instance = tiny(seed) if seed < 25 else tiny_with_road(seed)
    rules = Rules(seed % 4 > 0, seed % 3 > 0, whole_units=True, wait_for_arrivals=seed % 5 > 1)
    result, expected = solve_exact(instance, rules, gap=0), brute_force(instance, rules)
    assert (result.plan.cost.total if result.plan else np.inf) == pytest.approx(expected)
    assert result.bound == pytest.approx(expected, abs=1e-4)


def solution_with_cuts(model, plan):
    """The plan's columns, and values for those of the cuts, found with the plan's held within the tolerance."""
    program, own = model.program, slice(model.described)
    x, lower, upper = model.solution_of(plan), program.lower.copy(), program.upper.copy()
    lower[own], upper[own] = x[own] - 1e-5, x[own] + 1e-5
    rows = LinearConstraint(program.matrix().toarray(), program.row_lower, program.row_upper)
    return x, milp(0 * x, constraints=rows, bounds=Bounds(lower, upper), options={"presolve": False})


@settings(max_examples=120)
@given(st.booleans().flatmap(lambda road: settings_of_the_model(road=road)), st.integers(0, 99))
def test_every_feasible_plan_is_a_solution_of_the_milp_at_its_cost(setting, seed):
    """This holds the MILP, its cuts and its variable bounds to the kernels."""
    problem = InventoryProblem(*setting, "target")
    model = with_cuts(problem.network)
    for x in [*random_vectors(problem, 3, seed), problem.xl, problem.xu, problem.instance.demand.ravel()]:
        plan = problem.plan(x)
        if plan.feasible:
            solution, completed = solution_with_cuts(model, plan)
            assert completed.success
            assert model.program.cost @ solution == pytest.approx(plan.cost.total, abs=1e-4)


@settings(max_examples=40)
@given(settings_of_the_model(road=True))
def test_the_small_lp_has_the_optimum_of_the_whole_one(setting):
    program = with_cuts(network(*setting)).program
    rows = LinearConstraint(program.matrix().toarray(), program.row_lower, program.row_upper)
    whole = milp(program.cost, constraints=rows, bounds=Bounds(program.lower, program.upper))
    assert lower_bound(*setting) == pytest.approx(whole.fun if whole.success else np.inf, rel=2e-5, abs=1e-4)


@pytest.mark.parametrize("alpha", [0, 0.1, 0.25, 0.3719, 0.5, 1])
def test_no_shortage_is_cheaper_than_the_corners_at_any_prices(alpha):
    points = corners(np.array([alpha]), np.array([2.5]), np.array([61.3]), whole=False)
    shortage = np.linspace(2.5, 61.3, 5881)
    every = np.stack([shortage, who_cancel(alpha, shortage), who_wait(alpha, shortage)])
    for cancelling, waiting, tilt in np.random.default_rng(0).normal(size=(200, 3)):
        prices = np.array([tilt / 50 - abs(cancelling) * alpha - waiting * (1 - alpha), abs(cancelling), waiting])
        assert (prices @ np.stack(points[1:])).min() <= (prices @ every).min() + 1e-9
    assert len(points.cell) < 40


@settings(max_examples=60)
@given(st.booleans().flatmap(lambda road: settings_of_the_model(3, 3, road)))
def test_no_feasible_plan_costs_less_than_a_bound(setting):
    problem = InventoryProblem(*setting, "target")
    searched, exact = minimize(problem, TargetSearch(), ("n_eval", 1200), seed=1), solve_exact(*setting)
    if searched.X is not None:
        assert max(lower_bound(*setting, branch=True), exact.bound) <= searched.F[0] + 1e-4
        assert exact.plan.feasible


def test_a_bound_cut_short_is_weaker_and_still_valid():
    instance = read("paper-20")
    assert 0 <= lower_bound(instance, time_limit=0) < lower_bound(instance)
    assert lower_bound(instance, time_limit=1000) == pytest.approx(lower_bound(instance))


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_time_limit_returns_a_plan_with_its_bound(seconds):
    result = solve_exact(case_instance("ordinary-40"), time_limit=seconds, gap=0)
    assert result.status == "time_limit" and result.plan.feasible
    assert result.bound <= CASES["ordinary-40"]["optima"][0]["best"]


def test_it_starts_from_the_searchs_plan():
    [hard] = library("lead-times-20")
    assert solve_exact(hard.instance, time_limit=None, gap=0.02).plan.cost.total < 1.005 * hard.best


def test_a_warm_start_is_used():
    best = read_plan(ROOT / "problems" / "best" / "paper-20.json")
    assert solve_exact(best.instance, time_limit=0, start=best).plan.cost == best.cost


def test_ctrl_c_returns_the_best_plan_so_far():
    instance = case_instance("ordinary-40")
    solve_exact(instance, time_limit=0)
    threading.Timer(1, _thread.interrupt_main).start()
    result = solve_exact(instance, time_limit=60, gap=0)
    assert result.status == "interrupted" and result.plan.feasible


def test_an_infeasible_instance_is_explained():
    result = solve_exact(overflowing())
    assert (result.status, result.plan, result.gap, lower_bound(overflowing())) == ("infeasible", None, np.inf, np.inf)
    assert "rdc_capacity cannot be kept on day 2" in str(result)


def test_an_overflow_is_explained_with_stock_on_the_road():
    result = solve_exact(overflowing().replace(lead_time=1, pack_size=10), Rules(wait_for_arrivals=True))
    assert "rdc_capacity cannot be kept on day 2" in str(result)


def test_more_incoming_than_an_fdc_can_store_is_explained():
    instance = generate(2, days=2).replace(capacity=500, incoming=[[0, 0], [0, 501]])
    assert lower_bound(instance) == np.inf
    assert "capacity cannot be kept on day 1: FDC-2 holds" in str(solve_exact(instance))


@pytest.mark.parametrize("unit", [1e-7, 1e6])
def test_a_bound_is_valid_in_any_unit_of_money(unit):
    instance = generate(4, days=4, seed=3)
    priced = instance.replace(**{name: getattr(instance, name) * unit for name in FIELDS if name.endswith("_cost")})
    plain, scaled = solve_exact(instance, gap=1e-5), solve_exact(priced, gap=1e-5)
    assert scaled.status == "optimal"
    assert lower_bound(priced) / unit == pytest.approx(lower_bound(instance), rel=1e-4)
    assert scaled.bound / unit <= plain.plan.cost.total * (1 + 1e-9)
    assert scaled.plan.cost.total / unit == pytest.approx(plain.plan.cost.total, rel=2e-5)


def test_branching_on_the_rdc_closes_most_of_the_gap_where_supply_is_scarce():
    [scarce] = library("scarce-6")
    assert lower_bound(scarce.instance) < 0.98 * scarce.best
    assert 0.99 * scarce.best < lower_bound(scarce.instance, branch=True) <= scarce.best


def test_a_node_limit_gives_one_result():
    instance = generate(3, days=5, seed=2, kind="scarce")
    first, second = (solve_exact(instance, time_limit=None, gap=0, node_limit=1) for _ in range(2))
    assert (first.status, first.bound, first.plan.cost) == ("node_limit", second.bound, second.plan.cost)


def test_the_gap_is_zero_when_everything_is_free():
    free = dict.fromkeys(
        ["shortage_cost", "transport_cost", "holding_cost", "rdc_holding_cost", "emergency_cost", "lateral_cost"], 0
    )
    assert solve_exact(generate(2).replace(**free)).gap == 0


@pytest.mark.parametrize("size", [6, 8, 10, 20, 40])
def test_stored_best_plans_simulate_to_within_a_tenth_of_a_percent_of_their_bounds(size):
    instance = read(f"paper-{size}")
    assert np.allclose(instance.demand, generate(size, seed=size).demand)
    [stored] = library(f"paper-{size}")
    assert stored.plan.feasible
    assert lower_bound(instance) <= stored.bound <= stored.plan.cost.total <= 1.001 * stored.bound
