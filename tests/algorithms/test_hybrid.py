import gzip
import pickle

import pytest
from hypothesis import given, settings
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.evaluator import Evaluator
from pymoo.optimize import minimize
from pymoo.problems.static import StaticProblem

from geltr_pymoo import Hybrid, InputError, InventoryProblem, contender, generate, library, simulate
from tests.helpers import ROOT, overflowing, settings_of_the_model

SMALL = generate(4, days=4, seed=1, kind="scarce")


def test_it_comes_near_the_optimum_and_proves_it_where_supply_is_scarce():
    [hard] = library("scarce-dear-fee-6")
    result = minimize(InventoryProblem(hard.instance), Hybrid(), ("n_eval", 10_000), seed=1)
    assert 0.99 * hard.best < result.bound <= hard.best
    assert result.F[0] == pytest.approx(result.plan.cost.total) and result.F[0] < 1.003 * hard.best


def test_it_improves_on_the_lanes_of_the_search_alone():
    [many_lanes], budget = library("scarce-dear-fee-20"), ("n_eval", 6000)
    alone, hybrid = (
        contender(name).solve(many_lanes.instance, termination=budget) for name in ("target-search", "hybrid")
    )
    assert hybrid.plan.cost.total < 0.9995 * alone.plan.cost.total


@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_small_budget_does_not_end_before_there_is_a_bound(time_limit):
    assert minimize(InventoryProblem(SMALL), Hybrid(time_limit), ("n_eval", 500), seed=1).bound > 0


@settings(max_examples=15)
@given(settings_of_the_model(4, 3, road=True))
def test_its_plan_is_feasible_and_its_bound_is_below_a_plain_search(setting):
    run, searched = (contender(name).solve(*setting, ("n_eval", 4000)) for name in ("hybrid", "target-search"))
    if searched.plan.feasible:
        assert simulate(setting[0], run.plan.dispatch, run.plan.lateral, setting[1]).feasible
        assert run.bound <= searched.plan.cost.total + 1e-4


def test_without_a_clock_one_seed_gives_one_result():
    first, second = (contender("hybrid").solve(SMALL, termination=("n_eval", 7000)) for _ in range(2))
    assert (first.plan.cost, first.bound, first.evaluations) == (second.plan.cost, second.bound, second.evaluations)


def test_a_time_limit_ends_it_whatever_the_termination():
    result = minimize(InventoryProblem(SMALL, encoding="reserve"), Hybrid(time_limit=0), ("n_eval", 10**9), seed=1)
    assert result.plan.feasible and result.bound == 0 and result.algorithm.evaluator.n_eval < 100


def test_a_checkpoint_resumes_with_its_plan_and_bound():
    algorithm = Hybrid(gap=0).setup(InventoryProblem(SMALL), termination=("n_eval", 8000), seed=1)
    while not algorithm.bound:
        algorithm.next()
    result = pickle.loads(pickle.dumps(algorithm)).run()
    assert algorithm.bound <= result.bound <= result.plan.cost.total <= algorithm.best_plan.cost.total


def test_a_checkpoint_of_version_0_2_resumes():
    algorithm = pickle.loads(gzip.decompress((ROOT / "tests/released/1ff0ef2/hybrid.pickle.gz").read_bytes()))
    assert (algorithm.best_plan.cost.total, algorithm.bound) == pytest.approx((1808.40876, 1745.30555))
    result = algorithm.run()
    assert 1805 < result.bound <= result.plan.cost.total <= 1808.40877


def test_it_stops_once_it_has_proven_that_no_plan_exists():
    result = minimize(InventoryProblem(overflowing()), Hybrid(), ("n_eval", 10**9), seed=1)
    assert (result.X, result.plan, result.bound) == (None, None, float("inf"))


def test_a_problem_other_than_the_milps_is_refused():
    for problem in (
        ConstraintsAsPenalty(InventoryProblem(SMALL)),
        InventoryProblem(SMALL, objectives=("cost", "unserved")),
    ):
        with pytest.raises(InputError, match="Hybrid solves the model's own MILP"):
            minimize(problem, Hybrid(), ("n_gen", 2))


def test_a_time_limit_of_nothing_needs_no_termination():
    assert minimize(InventoryProblem(SMALL), Hybrid(time_limit=0), seed=1).plan.feasible


@pytest.mark.parametrize("from_outside", [False, True])
def test_an_ask_and_tell_loop_gives_what_minimize_does(from_outside):
    problem, budget = InventoryProblem(SMALL), ("n_gen", 25)
    algorithm = Hybrid(gap=0).setup(problem, termination=budget, seed=1)
    while algorithm.has_next():
        asked = algorithm.ask()
        if from_outside:
            F, G = problem.evaluate(asked.get("X"))
            Evaluator().eval(StaticProblem(problem, F=F, G=G), asked)
        else:
            algorithm.evaluator.eval(problem, asked)
        algorithm.tell(infills=asked)
    told, whole = algorithm.result(), minimize(problem, Hybrid(gap=0), budget, seed=1)
    assert (told.X.tolist(), told.bound) == (whole.X.tolist(), whole.bound) and told.bound > 0
