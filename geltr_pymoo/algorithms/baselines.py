"""Contenders that need more than a stock pymoo algorithm."""

import traceback
from collections.abc import Generator
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.util.display.single import SingleObjectiveOutput
from pymoo.util.misc import termination_from_tuple

from ..model.clock import monotonic
from ..model.errors import InputError
from ..model.generator import generate
from ..model.instance import Instance
from ..model.road import covering_targets
from ..model.rules import DEFAULT_RULES, Rules
from ..model.simulate import simulate_targets
from .base import refuse_unknown, seconds_allowed
from .contender import PAPER_BUDGET, Contender, Run, Watcher


class OrderUpTo(Algorithm):
    """Fill each FDC to its forecast until the next dispatch arrives: one evaluation, on the target encoding."""

    uses_seed = False

    def __init__(self, **kwargs: Any) -> None:
        refuse_unknown(type(self), kwargs, Algorithm)
        super().__init__(**{"output": SingleObjectiveOutput()} | kwargs)

    def _initialize_infill(self) -> Population:
        targets = covering_targets(self.problem.instance, self.problem.instance.forecast)
        return Population.new(X=np.minimum(targets.reshape(1, -1), self.problem.xu))

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self.termination.terminate()


class RepeatableCMAES(CMAES):
    """pymoo's CMA-ES on the run's own generator. As shipped it uses numpy's global one, and reads seed 0 as no seed.

    It also takes any error inside a step, and Ctrl-C, for the end of the search. Here they are raised.
    """

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        self.options |= {"seed": np.nan, "randn": self._standard_normal}

    def _initialize_advance(self, **kwargs: Any) -> None:
        super()._initialize_advance(**kwargs)
        self.es: Any = _Witnessed(self.es)

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        super()._advance(infills, **kwargs)
        if self.es.error:
            raise self.es.error

    def _standard_normal(self, *shape: int) -> Any:
        return self.random_state.standard_normal(shape)


class _Witnessed:
    """pymoo's loop around cma, as a generator that remembers any error that cut it short."""

    def __init__(self, steps: Generator[Any, Any, Any]) -> None:
        self.steps = steps
        self.error: BaseException | None = None

    def send(self, value: Any) -> Any:
        try:
            return self.steps.send(value)
        except BaseException as error:
            # With current cma, pymoo's own loop ends on a TypeError, in the line that would return the result.
            in_the_loop = traceback.extract_tb(error.__traceback__)[-1].name == "my_fmin"
            if not (isinstance(error, StopIteration) or (isinstance(error, TypeError) and in_the_loop)):
                self.error = error
            raise


class Exact(Contender):
    """`solve_exact` as a contender. Of a termination it heeds only a time, if `time_limit` is not shorter."""

    def __init__(self, name: str = "exact", **options: Any) -> None:
        from .solve_exact import solve_exact

        if "rules" in options:
            raise InputError("Exact takes no argument 'rules'; give them to solve() or compare()")
        refuse_unknown(type(self), options, solve_exact)
        self.name, self.algorithm, self.encoding, self.options = name, None, "milp", options
        self.uses_seed = False

    def solve(
        self,
        instance: Instance,
        rules: Rules = DEFAULT_RULES,
        termination: Any = PAPER_BUDGET,
        seed: int = 1,
        *,
        watcher: Watcher | None = None,
        keep_on_interrupt: bool = False,
    ) -> Run:
        from ..exact.bound import checked_time_limit
        from .solve_exact import solve_exact

        seconds = seconds_allowed(termination_from_tuple(termination))
        started, options = monotonic(), dict(self.options)
        if seconds < np.inf:
            options["time_limit"] = min(seconds, checked_time_limit(options.get("time_limit")))
        result = solve_exact(instance, rules, **options)
        interrupted = result.status == "interrupted"
        if interrupted and not keep_on_interrupt:
            raise KeyboardInterrupt
        plan = result.plan or simulate_targets(instance, covering_targets(instance, instance.demand), rules)
        remark = result.explanation or ("" if result.status == "optimal" else f"ended by: {result.status}")
        if watcher:
            watcher(1.0, plan.cost.total if plan.feasible else None)
        return Run(plan, 0, monotonic() - started, [], result.bound, interrupted, remark)

    def warm_up(self, instance: Instance, rules: Rules) -> None:
        Exact().solve(generate(2, days=1))  # without the options, whose `start` fits only the real instance
