import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

from geltr_pymoo import (
    GELTRWOA,
    GreedyLateralRepair,
    InputError,
    InventoryProblem,
    PreventiveRepair,
    Rules,
    contender,
    generate,
)
from geltr_pymoo.algorithms.catalogue import CATALOGUE
from geltr_pymoo.cli.options import ALGORITHMS
from tests.helpers import ROOT, in_whole_units, overflowing

SOURCES = [*CATALOGUE, *sorted(str(path.relative_to(ROOT)) for path in (ROOT / "algorithms").glob("*.py"))]
SETTINGS = {
    "ordinary": (generate(4, days=3, seed=1), Rules()),
    "sparse and whole": (
        in_whole_units(generate(4, days=3, lanes=1)).replace(dispatch_limit=[0, 9, 200, np.inf]),
        Rules(True, False, True),
    ),
    "one gene": (generate(1, days=1), Rules(lateral=False)),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("setting", SETTINGS)
def test_each_contender_returns_a_feasible_plan_and_repeats_it(source, setting, monkeypatch):
    monkeypatch.chdir(ROOT)
    first, second = (contender(source).solve(*SETTINGS[setting], ("n_eval", 300), seed=0) for _ in range(2))
    assert first.plan.feasible
    assert np.array_equal(first.plan.dispatch, second.plan.dispatch)
    assert first.trace == second.trace


@pytest.mark.parametrize("name", CATALOGUE)
def test_each_contender_names_the_limit_when_nothing_is_feasible(name):
    plan = contender(name).solve(overflowing(), termination=("n_eval", 120)).plan
    assert plan.violations[0][:2] == ("rdc_capacity", 1)


def test_a_contender_runs_as_minimize_does():
    instance = generate(4)
    run = contender("geltr-woa").solve(instance, termination=("n_gen", 20), seed=3)
    assert run.trace[-1][1] == minimize(InventoryProblem(instance), GELTRWOA(), ("n_gen", 20), seed=3).F[0]


def test_order_up_to_fills_each_fdc_to_its_forecast():
    instance = generate(3, days=1).replace(initial_stock=5, forecast=[[4, 10, 30]])
    assert contender("order-up-to").solve(instance).plan.dispatch.tolist() == [[0, 5, 25]]


@pytest.mark.parametrize("kind", [GA, DE])
def test_an_algorithm_object_gets_the_encoding_that_suits_it(kind):
    assert contender(kind()).encoding == "target"
    assert contender(kind(repair=PreventiveRepair(GreedyLateralRepair()))).encoding == "paper"


def test_the_help_lists_the_whole_catalogue():
    assert ALGORITHMS.split(", ")[:-1] == list(CATALOGUE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "must set `algorithm`"),
        ("algorithm = 1", "expected a pymoo algorithm"),
        ("\n1 / 0", "line 2: ZeroDivisionError"),
        ("def (", "SyntaxError"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, message):
    (tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=f"mine.py.*{message}"):
        contender(tmp_path / "mine.py")


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'geltr-woa'"):
        contender("geltr_woa")
