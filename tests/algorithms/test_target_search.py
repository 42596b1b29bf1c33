import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.optimize import minimize

from geltr_pymoo import (
    InputError,
    InventoryProblem,
    Rules,
    ScenarioProblem,
    SearchParameters,
    TargetSearch,
    contender,
    generate,
    library,
    solve_exact,
)
from tests.helpers import CASES, case_instance, settings_of_the_model

OPTIMA = [(name, optimum) for name in ("ordinary-6", "ordinary-20", "scarce-5") for optimum in CASES[name]["optima"]]


@pytest.mark.parametrize(("name", "optimum"), OPTIMA)
@pytest.mark.parametrize(("encoding", "gap"), [("reserve", 0.005), ("target", 0.01)])
def test_it_comes_near_the_reference_bounds(name, optimum, encoding, gap):
    problem = InventoryProblem(case_instance(name), Rules(**optimum["rules"]), encoding)
    cost = minimize(problem, TargetSearch(), ("n_eval", 15_000), seed=1).F[0]
    assert optimum["bound"] <= cost <= (1 + gap) * optimum["bound"]


@settings(max_examples=60)
@given(settings_of_the_model(road=True), st.sampled_from(["reserve", "target"]))
def test_degenerate_instances_give_vectors_within_bounds(setting, encoding):
    problem = InventoryProblem(*setting, encoding)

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


@pytest.fixture(scope="module")
def full_rdc():
    """A problem on which filling to demand overfills the RDC, and its proven bound."""
    base = generate(4, seed=4)
    rules = Rules(forecast_cap=False)
    problem = InventoryProblem(base, rules, "target")
    instance = base.replace(
        rdc_capacity=problem.plan(base.demand.ravel()).rdc_stock.max() - 100, rdc_initial_stock=base.rdc_initial_stock
    )
    assert not InventoryProblem(instance, rules, "target").plan(instance.demand.ravel()).feasible
    return InventoryProblem(instance, rules, "reserve"), solve_exact(instance, rules).bound


@pytest.mark.parametrize(
    "wrap",
    [
        lambda problem, search: (problem, search),
        lambda problem, search: (ConstraintsAsPenalty(problem, penalty=100), search),
        lambda problem, search: (problem, AdaptiveEpsilonConstraintHandling(search)),
    ],
    ids=["bare", "penalty", "epsilon"],
)
def test_it_keeps_the_rdc_within_its_capacity(full_rdc, wrap):
    problem, bound = full_rdc
    plan = problem.plan(minimize(*wrap(problem, TargetSearch()), ("n_gen", 250), seed=1).X)
    assert plan.feasible and plan.cost.total <= 1.01 * bound


@pytest.mark.parametrize("kind", ["tight-dispatch", "scarce-dear-fee"])
def test_every_simulation_is_counted(kind):
    class Counting(InventoryProblem):
        simulations = 0

        def _play_rows(self, day, X, *arguments):
            Counting.simulations += len(X)
            super()._play_rows(day, X, *arguments)

    problem = Counting(generate(20, seed=1, kind=kind), encoding="reserve")
    result = minimize(problem, TargetSearch(), ("n_eval", 3000), seed=1)
    assert Counting.simulations == result.algorithm.evaluator.n_eval == 3000


@pytest.mark.parametrize(
    ("name", "gap"),
    [
        ("tight-dispatch-20", 0.005),
        ("dear-transport-20", 0.005),
        ("scarce-20", 0.005),
        ("long-20", 0.005),
        ("lead-times-20", 0.01),  # in packs, seeds spread to over 0.5%; the greedy rule costs this kind over 2%
    ],
)
def test_the_contender_gets_past_the_greedy_rule(name, gap):
    (benchmark,) = library(name)
    run = contender("target-search").solve(benchmark.instance, benchmark.rules, ("n_eval", 9000))
    assert run.plan.feasible and run.plan.cost.total <= (1 + gap) * benchmark.best


def test_it_finds_the_plans_that_keep_a_scarce_rdc_stocked():
    (benchmark,) = library("scarce-dear-fee-20")
    plan = contender("target-search").solve(benchmark.instance, benchmark.rules, ("n_eval", 12_000)).plan
    assert plan.rdc_stock.min() > 0 and plan.cost.total <= 1.01 * benchmark.best


@pytest.mark.parametrize("wait_for_arrivals", [False, True])
def test_it_comes_near_the_optimum_with_lead_times_and_closed_days(wait_for_arrivals):
    instance = generate(5, seed=2, max_lead_time=2, dispatch_days=5)
    rules = Rules(forecast_cap=False, wait_for_arrivals=wait_for_arrivals)
    run = contender("target-search").solve(instance, rules, ("n_eval", 9000))
    assert run.plan.cost.total <= 1.005 * solve_exact(instance, rules).bound


def test_on_sampled_demand_it_improves_on_filling_to_the_forecast():
    problem = ScenarioProblem(generate(4, seed=1), noise=0.1, samples=20)
    cost = minimize(problem, TargetSearch(), ("n_eval", 1800), seed=1).F[0]
    assert cost < problem.evaluate(problem.safety_targets(np.linspace(-1, 2, 13)))[0].min()


@pytest.mark.parametrize("move", TargetSearch.MOVES)
def test_each_move_improves_a_plan_on_its_own(move):
    problem = InventoryProblem(generate(8, seed=1, kind="scarce-dear-fee"), encoding="reserve")
    search = TargetSearch(moves=[move], parameters=SearchParameters(sweeps=0))
    first, last = (minimize(problem, search, ("n_gen", count), seed=1) for count in (1, 6))
    assert last.F[0] < first.F[0]


def test_a_generation_edits_a_window_of_days_and_the_windows_reach_every_day():
    instance = generate(3, 30, seed=1).replace(rdc_initial_stock=1e5, rdc_capacity=1e6)  # nothing to rebalance
    problem = InventoryProblem(instance, Rules(lateral=False, forecast_cap=False), "target")
    search = TargetSearch(moves=["nudge"], parameters=SearchParameters(sweeps=0, window=4, fill_chance=0))
    edited = []

    def note_first_days(algorithm):
        targets = algorithm.pop.get("X").reshape(-1, 30, 3)
        differs = (targets != np.median(targets, axis=0)).any(axis=2)
        edited.append(differs[differs.any(axis=1)].argmax(axis=1))

    minimize(problem, search, ("n_gen", 150), seed=1, callback=note_first_days)
    assert np.ptp(edited[1]) > 20  # a new plan is priced on all days
    assert max(map(np.ptp, edited[4:])) == 3
    assert set(np.concatenate(edited[4:])) == set(range(30))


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


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TargetSearch(moves=["nudg"]), "did you mean 'nudge'"),
        (lambda: TargetSearch(moves=[]), "at least one"),
        (lambda: TargetSearch(parameters={"reach": 2}), "SearchParameters"),
        (lambda: SearchParameters(reach=0), "reach must be a whole number"),
        (lambda: SearchParameters(price_step=2), "price_step must be a finite number from 0 to 1"),
    ],
)
def test_bad_settings_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("move", ["any_offer", "empty", "shift_day", "open_hub", "swap_hubs"])
def test_a_retired_move_gives_way_to_its_nearest(move):
    with pytest.deprecated_call(match=f"move {move} is retired"):
        search = TargetSearch(moves=[move, "nudge"])
    assert set(search.moves) <= set(TargetSearch.MOVES)


@pytest.mark.parametrize("name", ["memory", "spread_evenly", "most_retried", "slack_credit", "careful", "lender_noise"])
def test_a_retired_parameter_warns_and_changes_nothing(name):
    problem = InventoryProblem(generate(3, days=3), encoding="reserve")
    with pytest.deprecated_call(match=f"{name} is retired") as warned:
        given = TargetSearch(parameters=SearchParameters(**{name: 1}))
    assert warned[0].filename == __file__
    assert np.array_equal(*(minimize(problem, each, ("n_gen", 5), seed=1).X for each in (given, TargetSearch())))
