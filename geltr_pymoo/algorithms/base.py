"""What WOA and TargetSearch share: a warm start, a remembered best, and a sense of how far the run has come."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAll, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination
from pymoo.util.display.display import Display
from pymoo.util.display.single import SingleObjectiveOutput

from ..model.errors import InputError
from ..model.fields import Array

_BUDGETS = (MaximumGenerationTermination, MaximumFunctionCallTermination, TimeBasedTermination)


class BestSoFarAlgorithm(Algorithm):
    """A single-objective algorithm whose `opt` is the best individual ever seen, feasible before cheap."""

    def __init__(self, pop_size: int, sampling: Any, **kwargs: Any) -> None:
        kwargs.setdefault("output", SingleObjectiveOutput())
        super().__init__(**kwargs)
        self.pop_size, self.sampling = pop_size, sampling

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if problem.n_obj != 1:
            raise InputError(f"{type(self).__name__} minimises one objective, but the problem has {problem.n_obj}")
        if not (problem.has_bounds() and np.isfinite(problem.xl).all() and np.isfinite(problem.xu).all()):
            raise InputError(f"{type(self).__name__} needs finite bounds on every variable")

    def _sampled(self, count: int) -> Array:
        """The vectors that `sampling` gives: those of an array or a Population, or `count` drawn by a Sampling."""
        given = self.sampling
        if callable(given):
            given = given(self.problem, count, random_state=self.random_state)
        X = np.array(given.get("X") if isinstance(given, Population | Individual) else given, dtype=float, ndmin=2)
        if X.ndim != 2 or X.shape[1] != self.problem.n_var:
            raise InputError(f"sampling has shape {X.shape}, but the problem has {self.problem.n_var} variables")
        return np.clip(X, self.problem.xl, self.problem.xu)

    def _set_optimum(self) -> None:
        candidates = [*([] if self.opt is None else self.opt), *self.pop]
        violation, cost = scores(candidates)
        self.opt = Population.create(candidates[np.lexsort((cost, violation))[0]])

    def __getstate__(self) -> dict[str, Any]:
        state = self.__dict__.copy()
        if getattr(self.display, "progress", None):  # pymoo's progress bar holds a generator, which cannot be pickled
            state["display"] = Display(self.display.output, verbose=self.display.verbose)
        return state


def new_population(X: Array) -> Population:
    """As Population.new(X=X), at half the cost: its individuals share one configuration."""
    config = default_config()
    population = np.empty(len(X), dtype=object).view(Population)
    for row, genes in enumerate(X):
        individual = population[row] = Individual(config)
        individual.X = genes.copy()
    return population


def scores(individuals: Any) -> tuple[Array, Array]:
    """Constraint violation and objective. pymoo's own CV, taken one individual at a time, costs more than a search."""
    cost = np.array([individual.F[0] for individual in individuals], dtype=float)
    cost[np.isnan(cost)] = np.inf
    if len(individuals[0].H):
        return np.array([individual.cv for individual in individuals]), cost
    return np.maximum([individual.G for individual in individuals], 0).sum(axis=1), cost


def budget_spent(termination: Termination) -> float | None:
    """The share spent of a budget of generations, evaluations or time; None if the termination sets none.

    `termination.perc` will not do: under a tolerance it rises and falls, and says nothing of how long the run is.
    """
    if isinstance(termination, _BUDGETS):
        return termination.perc or None  # an unlimited budget stays at 0
    parts = getattr(termination, "criteria", None) or getattr(termination, "terminations", ())
    shares = [share for part in parts if (share := budget_spent(part)) is not None]
    return (min if isinstance(termination, TerminateIfAll) else max)(shares, default=None)
