"""What WOA and TargetSearch share: a warm start, a remembered best, and a sense of how far the run has come."""

from collections.abc import Callable
from inspect import signature
from typing import Any, Self

import numpy as np
from pymoo.constraints.adaptive import AdaptiveConstraintHandling
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAll, TerminateIfAny, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination
from pymoo.util.display.display import Display
from pymoo.util.display.single import SingleObjectiveOutput

from ..model.clock import discount_compiling
from ..model.errors import InputError, suggestion
from ..model.fields import Array
from .adaptive import count_evaluations
from .batch import BatchEvaluator, best_of

INSTANT = 1e-9  # seconds; pymoo divides by its time limit
_BUDGETS = (MaximumGenerationTermination, MaximumFunctionCallTermination, TimeBasedTermination)


class BestSoFarAlgorithm(Algorithm):
    """A single-objective algorithm whose `opt` is the best individual ever seen, feasible before cheap."""

    opt: Any

    def __init__(self, pop_size: int, sampling: Any, **kwargs: Any) -> None:
        refuse_unknown(type(self), kwargs, Algorithm)
        kwargs.setdefault("output", SingleObjectiveOutput())
        kwargs.setdefault("evaluator", BatchEvaluator())
        super().__init__(**kwargs)
        self.pop_size, self.sampling = pop_size, sampling

    def setup(self, problem: Any, *args: Any, **kwargs: Any) -> Self:
        if not args:
            kwargs.setdefault("verbose", self.verbose)  # pymoo stores the constructor's, and never reads it
        super().setup(problem, *args, **kwargs)
        if isinstance(self, AdaptiveConstraintHandling):  # its own _setup does not call the wrapped algorithm's
            super(AdaptiveConstraintHandling, self)._setup(problem, **kwargs)  # type: ignore[misc]
            count_evaluations(self)
        return self

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if getattr(problem, "vars", None) is not None:
            raise InputError(
                f"{type(self).__name__} moves vectors of real numbers, but this problem has named or mixed variables; "
                "use pymoo's MixedVariableGA"
            )
        if problem.n_obj != 1:
            raise InputError(
                f"{type(self).__name__} minimises one objective, but the problem has {problem.n_obj}; "
                "use pymoo's NSGA2, or its MultiToSingleObjective around the problem"
            )
        if not (problem.has_bounds() and np.isfinite(problem.xl).all() and np.isfinite(problem.xu).all()):
            raise InputError(f"{type(self).__name__} needs finite bounds on every variable")

    def infill(self) -> Population | None:
        discount_compiling(self)  # not in `setup`, which a resumed checkpoint does not pass
        return super().infill()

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
        best = best_of([*([] if self.opt is None else self.opt.tolist()), *self.pop.tolist()])
        if self.opt is None or best is not self.opt[0]:
            best.X = best.X.copy()  # a view would keep its whole generation in memory
            self.opt = Population.create(best)

    def __getstate__(self) -> dict[str, Any]:
        state = self.__dict__.copy()
        if getattr(self.display, "progress", None):  # pymoo's progress bar holds a generator, which cannot be pickled
            state["display"] = Display(self.display.output, verbose=self.display.verbose)
        return state


def refuse_unknown(kind: type, options: dict[str, Any], receiver: Callable[..., Any]) -> None:
    """Check the keywords that a constructor passes on. pymoo's Algorithm would drop those that it does not know."""
    known = [name for name, each in signature(receiver).parameters.items() if each.default is not each.empty]
    for name in options:
        if name not in known:
            hint = suggestion(name, [*signature(kind).parameters, *known])
            raise InputError(f"{kind.__name__} takes no argument {name!r}{hint}")


def budget(evaluations: float, seconds: float) -> Termination:
    """Ends with whichever is spent first. Either may be infinite."""
    return TerminateIfAny(MaximumFunctionCallTermination(evaluations), TimeBasedTermination(max(seconds, INSTANT)))


def criteria(termination: Termination) -> list[Termination]:
    """The terminations that this one combines, under either of pymoo's names for them."""
    return [*getattr(termination, "criteria", ()), *getattr(termination, "terminations", ())]


def budget_spent(termination: Termination) -> float | None:
    """The share spent of a budget of generations, evaluations or time; None if the termination sets none.

    `termination.perc` will not do: under a tolerance it rises and falls, and says nothing of how long the run is.
    """
    if isinstance(termination, _BUDGETS):
        return termination.perc or None  # an unlimited budget stays at 0
    shares = [share for part in criteria(termination) if (share := budget_spent(part)) is not None]
    return (min if isinstance(termination, TerminateIfAll) else max)(shares, default=None)


def seconds_allowed(termination: Termination) -> float:
    return _allowed(termination, "max_time")


def evaluations_allowed(termination: Termination) -> float:
    return _allowed(termination, "n_max_evals")


def _allowed(termination: Termination, budget: str) -> float:
    parts = [_allowed(part, budget) for part in criteria(termination)]
    own = getattr(termination, budget, None) or np.inf
    return (max if isinstance(termination, TerminateIfAll) else min)(parts, default=own)
