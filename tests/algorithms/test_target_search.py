import numpy as np
import pytest
from hypothesis import given, settings
from pymoo.optimize import minimize

from geltr_pymoo import InputError, InventoryProblem, Rules, TargetSearch, generate, solve_exact
from tests.helpers import CASES, case_instance, settings_of_the_model

OPTIMA = [(name, optimum) for name in ("ordinary-6", "ordinary-20", "scarce-5") for optimum in CASES[name]["optima"]]


@pytest.mark.parametrize(("name", "optimum"), OPTIMA)
def test_it_comes_within_one_percent_of_the_reference_bounds(name, optimum):
    problem = InventoryProblem(case_instance(name), Rules(**optimum["rules"]), "target")
    assert optimum["bound"] <= minimize(problem, TargetSearch(), seed=1).F[0] <= 1.01 * optimum["bound"]


@settings(max_examples=60)
@given(settings_of_the_model())
def test_degenerate_instances_give_vectors_within_bounds(setting):
    problem = InventoryProblem(*setting, "target")

    def check(algorithm):
        X = algorithm.pop.get("X")
        assert (problem.xl <= X).all() and (problem.xu >= X).all()

    result = minimize(
        problem,
        TargetSearch(pop_size=12, patience=2),
        ("n_gen", 25),
        seed=1,
        callback=check,
        return_least_infeasible=True,
    )
    assert result.F[0] == pytest.approx(problem.plan(result.X).cost.total)


def test_it_keeps_the_rdc_within_its_capacity_where_filling_to_demand_would_not():
    base = generate(4, seed=4)
    rules = Rules(forecast_cap=False)
    problem = InventoryProblem(base, rules, "target")
    instance = base.replace(
        rdc_capacity=problem.plan(base.demand.ravel()).rdc_stock.max() - 100, rdc_initial_stock=base.rdc_initial_stock
    )
    problem = InventoryProblem(instance, rules, "target")
    assert not problem.plan(instance.demand.ravel()).feasible
    assert minimize(problem, TargetSearch(), seed=1).F[0] <= 1.01 * solve_exact(instance, rules).bound


def test_it_minimises_a_subclasss_objective():
    class NoDispatchOnDayOne(InventoryProblem):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out, *args, **kwargs)
            out["F"] += 100 * np.maximum(X[:, :4] - self.instance.initial_stock, 0).sum(axis=1)

    problem = NoDispatchOnDayOne(generate(4, seed=1), encoding="target")
    dispatch = problem.plan(minimize(problem, TargetSearch(), ("n_eval", 3000), seed=1).X).dispatch
    assert dispatch[0].sum() < 1e-6 < dispatch[1].sum()


def test_it_asks_for_the_target_encoding():
    with pytest.raises(InputError, match='encoding="target"'):
        minimize(InventoryProblem(generate(3)), TargetSearch())
