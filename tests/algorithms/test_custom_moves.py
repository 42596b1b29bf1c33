"""Moves written in Python."""

import copy
import pickle
import runpy
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.optimize import minimize

from geltr_pymoo import (
    InputError,
    InventoryProblem,
    Rules,
    ScenarioProblem,
    SearchParameters,
    TargetSearch,
    generate,
    simulate,
)
from tests.helpers import ROOT, settings_of_the_model

PROBLEM = InventoryProblem(generate(5, seed=1), encoding="reserve")
SHOWN = ("dispatch", "stock", "shortage", "emergency", "lost", "rdc_stock")


def jiggle(plan, rng):
    plan.dispatch.flat[rng.integers(plan.dispatch.size)] += rng.normal(0, 10)


@dataclass
class Jiggle:
    """A move with a setting and a memory. As a dataclass that compares, it has no hash."""

    size: float
    calls: int = 0

    def __call__(self, plan, rng):
        self.calls += 1
        plan.dispatch.flat[rng.integers(plan.dispatch.size)] += rng.normal(0, self.size * (1 + self.calls % 3))


def neighbour_by(move, start, demand=10, **fields):
    """What the move makes of a plan for two FDCs and two days, whose dispatch is `start`. The RDC has plenty."""
    plenty = {"initial_stock": 0, "capacity": 30, "abandon_rate": 0, "rdc_initial_stock": 2000, "rdc_capacity": 1e4}
    instance = generate(2, days=2).replace(demand=np.broadcast_to(demand, (2, 2)), **plenty | fields)
    problem = InventoryProblem(instance, Rules(forecast_cap=False), "reserve")
    x = problem.encode(simulate(instance, start, np.zeros((2, 2, 2)), problem.rules))
    search = TargetSearch(2, moves=move, sampling=[x, x], parameters=SearchParameters(fill_chance=0, sweeps=0))
    return problem.plan(minimize(problem, search, ("n_gen", 2), seed=1).pop[0].X)


def sending(dispatch):
    def move(plan, rng):
        plan.dispatch = dispatch

    return move


@pytest.mark.parametrize(
    ("wanted", "fields", "sent"),
    [
        ([[15, 10], [5, 12]], {}, [[15, 10], [5, 12]]),
        ([[-5, 99], [10, 0]], {}, [[0, 30], [10, 0]]),
        ([[10, 19], [10, 10]], {"dispatch_limit": 17}, [[10, 17], [10, 10]]),
        ([[10, 11], [10, 10]], {"pack_size": 5}, [[10, 15], [10, 10]]),
    ],
    ids=["as asked", "capacity", "dispatch limit", "packs"],
)
def test_the_dispatch_that_a_move_asks_for_is_evaluated_within_the_limits(wanted, fields, sent):
    plan = neighbour_by(sending(wanted), np.full((2, 2), 10.0), lateral_limit=0, **fields)
    assert plan.dispatch == pytest.approx(np.array(sent))


def test_a_dispatch_that_is_put_off_has_the_room_that_it_left():
    plan = neighbour_by(sending([[10, 10], [25, 10]]), [[30, 10], [5, 10]])
    assert plan.dispatch == pytest.approx(np.array([[10, 10], [25, 10]]))


def test_a_move_sets_who_lends():
    def lend_four(plan, rng):
        plan.dispatch[0] += [4, -7]
        plan.lent[0] += [4, -4]

    plan = neighbour_by(lend_four, np.full((2, 2), 10.0))
    assert (plan.lateral[0, 0, 1], plan.lateral.sum(), plan.emergency[0, 1]) == pytest.approx((4, 4, 3))


def test_a_move_sees_the_current_plan():
    seen = []

    def look(plan, rng):
        seen.append(copy.deepcopy(plan))
        jiggle(plan, rng)

    search = TargetSearch(moves=[look], patience=99).setup(PROBLEM, termination=("n_gen", 9), seed=1)
    search.next()
    for _ in range(4):
        best = PROBLEM.plan(search.opt[0].X)
        search.next()
        for name in SHOWN:
            assert getattr(seen[-1], name) == pytest.approx(getattr(best, name), abs=1e-6)
        assert seen[-1].lent == pytest.approx(best.lateral.sum(axis=2) - best.lateral.sum(axis=1), abs=1e-6)
    assert not np.array_equal(seen[0].dispatch, seen[-1].dispatch)


@pytest.mark.parametrize(
    "problem",
    [
        PROBLEM,
        InventoryProblem(generate(8, seed=1, kind="lead-times"), encoding="reserve"),
        InventoryProblem(PROBLEM.instance, encoding="target"),
        ConstraintsAsPenalty(PROBLEM, penalty=100),
        ScenarioProblem(PROBLEM.instance, noise=0.1, samples=5),
    ],
    ids=["reserve", "lead times", "target", "penalty", "scenarios"],
)
def test_the_example_improves_a_plan_on_its_own(problem):
    move = runpy.run_path(str(ROOT / "algorithms" / "cover_a_shortage.py"))["cover_a_shortage"]
    search = TargetSearch(moves=[move], parameters=SearchParameters(sweeps=0))
    first, last = (minimize(problem, search, ("n_gen", count), seed=1) for count in (1, 6))
    assert last.F[0] < first.F[0]


def test_each_move_gets_its_share_of_the_candidates():
    search = minimize(PROBLEM, TargetSearch(moves=["nudge", Jiggle(5)]), ("n_gen", 11), seed=1).algorithm
    assert search.moves[1].calls == pytest.approx(300, abs=40)


@pytest.mark.parametrize("move", [jiggle, Jiggle(10)], ids=["function", "object"])
def test_a_seed_gives_one_run_also_through_a_copy_or_a_checkpoint(move):
    search, budget = TargetSearch(moves=["nudge", move]), ("n_gen", 10)
    whole = minimize(PROBLEM, search, budget, seed=1).X
    assert not np.array_equal(whole, minimize(PROBLEM, search, budget, seed=2).X)
    begun = copy.deepcopy(search).setup(PROBLEM, termination=budget, seed=1)
    for _ in range(4):
        begun.next()
    for resumed in (copy.deepcopy(begun), pickle.loads(pickle.dumps(begun))):
        assert np.array_equal(resumed.run().X, whole)


@pytest.mark.parametrize("move", [jiggle, lambda plan, rng: None], ids=["busy", "idle"])
def test_every_simulation_is_counted(move):
    simulated = []
    problem = InventoryProblem(PROBLEM.instance, encoding="reserve", callback=lambda X, out: simulated.append(len(X)))
    result = minimize(problem, TargetSearch(moves=move), ("n_eval", 600), seed=1)
    assert sum(simulated) == result.algorithm.evaluator.n_eval == 600


@settings(max_examples=30)
@given(settings_of_the_model(road=True), st.sampled_from(["reserve", "target"]))
def test_any_edit_gives_a_vector_within_bounds(setting, encoding):
    def wild(plan, rng):
        for values in (plan.dispatch, plan.lent):
            values += rng.choice([0, 0, 0, 1, 1e9], values.shape) * rng.normal(size=values.shape)

    def check(algorithm):
        X = algorithm.pop.get("X")
        assert (problem.xl <= X).all() and (problem.xu >= X).all()

    problem = InventoryProblem(*setting, encoding)
    minimize(problem, TargetSearch(6, moves=[wild, "one_offer"]), ("n_gen", 6), seed=1, callback=check)


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ([Jiggle], r"Jiggle is a class; pass an object of it"),
        ([lambda plan: None], r"a function of \(plan, rng\), but <lambda> is neither"),
        (None, "None is neither"),
        ([TargetSearch.MOVES, jiggle], r"\('one_offer', .* is neither"),
    ],
)
def test_what_is_no_move_is_refused_at_once(moves, message):
    with pytest.raises(InputError, match=message):
        TargetSearch(moves=moves)


@pytest.mark.parametrize(
    ("move", "error", "message"),
    [
        (lambda plan, rng: plan.dispatch + 1, InputError, "<lambda> must edit .* returned a value of type ndarray"),
        (sending(np.zeros((5, 7))), InputError, r"plan.dispatch after the move move has shape \(5, 7\)"),
        (lambda plan, rng: plan.lent.fill(np.nan), InputError, "plan.lent after the move <lambda> is missing, NaN"),
        (lambda plan, rng: plan.stock.fill(0), ValueError, "read-only"),
        (lambda plan, rng: setattr(plan, "stock", 0), InputError, "replaced plan.stock"),
        (lambda plan, rng: setattr(plan, "dispach", 0), AttributeError, "dispach"),
    ],
)
def test_a_bad_edit_is_named(move, error, message):
    with pytest.raises(error, match=message):
        minimize(PROBLEM, TargetSearch(moves=[move]), ("n_gen", 2))
