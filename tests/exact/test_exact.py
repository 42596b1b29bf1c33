import _thread
import threading
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

from geltr_pymoo import (
    Instance,
    InventoryProblem,
    Rules,
    TargetSearch,
    generate,
    lower_bound,
    read,
    read_plan,
    simulate,
    solve_exact,
)
from geltr_pymoo.exact.formulation import Formulation
from geltr_pymoo.files.bundled import stored_bound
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


def brute_force(instance, rules):
    """Try every whole dispatch and lateral flow, a day at a time."""
    if instance is None:
        return 0
    best, today = np.inf, instance.window(0, 1)
    for first, second, flow in product(range(3), range(3), range(-2, 3)):
        plan = simulate(today, [[first, second]], [[[0, max(flow, 0)], [max(-flow, 0), 0]]], rules)
        if plan.feasible:
            stock = {"initial_stock": plan.stock[0], "rdc_initial_stock": plan.rdc_stock[0]}
            rest = instance.window(1, instance.days, **stock) if instance.days > 1 else None
            best = min(best, plan.cost.total + brute_force(rest, rules))
    return best


@pytest.mark.parametrize("seed", range(40))
def test_the_milp_equals_brute_force_on_tiny_instances(seed):
    instance, rules = tiny(seed), Rules(seed % 4 > 0, seed % 3 > 0, whole_units=True)
    result, expected = solve_exact(instance, rules, gap=0), brute_force(instance, rules)
    assert (result.plan.cost.total if result.plan else np.inf) == pytest.approx(expected)
    assert result.bound == pytest.approx(expected, abs=1e-4)


@given(settings_of_the_model(), st.integers(0, 99))
def test_every_feasible_plan_is_a_solution_of_the_milp_at_its_cost(setting, seed):
    """This holds the MILP, its cuts and its variable bounds to the kernels."""
    problem = InventoryProblem(*setting, "target")
    model = Formulation(problem.network)
    program = model.program
    for x in [*random_vectors(problem, 3, seed), problem.xl, problem.xu, problem.instance.demand.ravel()]:
        plan = problem.plan(x)
        if plan.feasible:
            solution = model.solution_of(plan)
            rows = program.matrix() @ solution
            assert (program.row_lower - 1e-5 <= rows).all() and (rows <= program.row_upper + 1e-5).all()
            assert program.cost @ solution == pytest.approx(plan.cost.total, abs=1e-4)


@settings(max_examples=60)
@given(settings_of_the_model(3, 3))
def test_no_feasible_plan_costs_less_than_a_bound(setting):
    problem = InventoryProblem(*setting, "target")
    searched, exact = minimize(problem, TargetSearch(), ("n_eval", 1200), seed=1), solve_exact(*setting)
    if searched.X is not None:
        assert max(lower_bound(*setting), exact.bound) <= searched.F[0] + 1e-4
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


def test_the_gap_is_zero_when_everything_is_free():
    free = dict.fromkeys(
        ["shortage_cost", "transport_cost", "holding_cost", "rdc_holding_cost", "emergency_cost", "lateral_cost"], 0
    )
    assert solve_exact(generate(2).replace(**free)).gap == 0


@pytest.mark.parametrize("size", [6, 8, 10, 20, 40])
def test_stored_best_plans_simulate_to_within_a_tenth_of_a_percent_of_their_bounds(size):
    instance = read(f"paper-{size}")
    assert np.allclose(instance.demand, generate(size, seed=size).demand)
    plan, bound = (
        read_plan(ROOT / "problems" / "best" / f"paper-{size}.json", instance),
        stored_bound(instance, Rules()),
    )
    assert plan.feasible
    assert lower_bound(instance) <= bound <= plan.cost.total <= 1.001 * bound
    assert (
        stored_bound(instance.replace(shortage_cost=4), Rules()) is stored_bound(instance, Rules(lateral=False)) is None
    )
