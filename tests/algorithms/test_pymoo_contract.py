"""All of pymoo works with both of the package's algorithms."""

import io
import pickle
import subprocess
import sys

import numpy as np
import pytest
from alive_progress import config_handler
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAll, TerminateIfAny
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.problems.static import StaticProblem
from pymoo.termination import get_termination

from geltr_pymoo import GELTRWOA, InventoryProblem, TargetSearch, generate, solve_exact

BUDGET = ("n_gen", 40)


@pytest.fixture(params=[(GELTRWOA, "paper"), (TargetSearch, "target")], ids=["geltr-woa", "target-search"])
def pair(request):
    kind, encoding = request.param
    return InventoryProblem(generate(4, days=4, seed=2), encoding=encoding), kind


@pytest.fixture(autouse=True)
def _progress_bar_output():
    """pymoo's bar keeps the stream that it first saw, which pytest closes after each test."""
    config_handler.set_global(file=io.StringIO())


def test_one_seed_gives_one_result_in_any_process(pair):
    problem, kind = pair
    program = "import pickle, sys; from pymoo.optimize import minimize\n"
    program += "print(minimize(*pickle.load(sys.stdin.buffer), seed=5).X.tolist())"
    done = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps((problem, kind(), BUDGET)), capture_output=True
    )
    assert done.stdout.decode().strip() == str(minimize(problem, kind(), BUDGET, seed=5).X.tolist())
    assert done.stdout.decode().strip() != str(minimize(problem, kind(), BUDGET, seed=6).X.tolist())


def test_verbose_progress_callback_and_history(pair, capsys):
    problem, kind = pair
    seen = []
    result = minimize(
        problem,
        kind(),
        BUDGET,
        seed=1,
        verbose=True,
        progress=True,
        save_history=True,
        callback=lambda a: seen.append(a.opt[0].f),
    )
    assert "f_min" in capsys.readouterr().out
    assert [state.opt[0].f for state in result.history] == seen == sorted(seen, reverse=True)
    assert len(seen) == 40 and seen[-1] < seen[0]
    assert (
        result.F[0]
        == pytest.approx(problem.plan(result.X).cost.total)
        == minimize(problem, kind(), BUDGET, seed=1).F[0]
    )


def test_ask_and_tell_with_costs_from_outside(pair):
    problem, kind = pair
    algorithm = kind().setup(problem, termination=BUDGET, seed=1)
    while algorithm.has_next():
        asked = algorithm.ask()
        F, G = problem.evaluate(asked.get("X"))
        Evaluator().eval(StaticProblem(problem, F=F, G=G), asked)
        algorithm.tell(infills=asked)
    assert np.array_equal(algorithm.result().X, minimize(problem, kind(), BUDGET, seed=1).X)


@pytest.mark.parametrize("progress", [False, True])
def test_a_checkpoint_resumes_to_the_result_of_an_unbroken_run(pair, progress):
    problem, kind = pair
    algorithm = kind().setup(problem, termination=BUDGET, seed=1, progress=progress)
    for _ in range(17):
        algorithm.next()
    resumed = minimize(problem, pickle.loads(pickle.dumps(algorithm)), copy_algorithm=False)
    algorithm.finalize()
    assert np.array_equal(resumed.X, minimize(problem, kind(), BUDGET, seed=1).X)


@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: x[None], lambda x: Population.new(X=x[None])])
def test_a_warm_start_is_kept_and_the_population_is_filled(pair, wrap):
    problem, kind = pair
    targets = InventoryProblem(problem.instance, encoding="target")
    good = targets.plan(minimize(targets, TargetSearch(), ("n_eval", 3000), seed=1).X)
    result = minimize(problem, kind(sampling=wrap(problem.encode(good))), ("n_gen", 1), seed=1)
    assert result.F[0] == pytest.approx(good.cost.total)
    assert len(result.pop) == kind().pop_size


def test_a_pymoo_sampling_is_used(pair):
    problem, kind = pair
    assert (
        minimize(problem, kind(sampling=LHS()), ("n_gen", 1), seed=1).F
        != minimize(problem, kind(), ("n_gen", 1), seed=1).F
    )


@pytest.mark.parametrize(
    "termination",
    [
        ("n_eval", 600),
        ("time", 0.05),
        ("fmin", 1e6),
        get_termination("soo"),
        TerminateIfAny(get_termination("n_gen", 5), get_termination("time", 100)),
        TerminateIfAll(get_termination("n_gen", 5), get_termination("n_eval", 600)),
    ],
)
def test_every_kind_of_termination_ends_with_a_feasible_plan(pair, termination):
    problem, kind = pair
    plan = problem.plan(minimize(problem, kind(), termination, seed=1).X)
    assert plan.feasible and plan.cost.total >= solve_exact(problem.instance, gap=0.01).bound


def test_every_simulation_is_counted(pair):
    problem, kind = pair
    sizes = []
    problem.callback = lambda X, out: sizes.append(len(X))
    assert minimize(problem, kind(), ("n_eval", 1200), seed=1).algorithm.evaluator.n_eval == sum(sizes) == 1200
