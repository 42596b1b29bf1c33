"""A local search on order-up-to levels."""

from typing import Any

import numpy as np
from pymoo.core.population import Population

from ..model.errors import InputError, require_count, require_number
from ..model.fields import Array
from ..problems.inventory import InventoryProblem
from .base import BestSoFarAlgorithm, budget_spent, new_population, scores
from .target_draft import LEDGER_FIELDS, Incumbent, incumbent, new_draft
from .target_moves import propose
import os
P=eval(os.environ.get("P","{}"))


class TargetSearch(BestSoFarAlgorithm):
    encoding = "target"

    def __init__(self, pop_size: int = P.get("pop",60), *, temperature: float = P.get("T",0.02), sampling: Any = None, **kwargs: Any) -> None:
        super().__init__(require_count("pop_size", pop_size, least=2), sampling, **kwargs)
        self.temperature = require_number("temperature", temperature)
        self.termination: Any = self.termination or ("n_eval", 30_000)

    def _initialize_infill(self) -> Population:
        i = self.problem.instance
        X = np.array([i.demand.ravel(), i.forecast.ravel(), self.problem.xl, self.problem.xu])
        return new_population(np.clip(X, self.problem.xl, self.problem.xu))

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        violation, cost = scores(infills)
        best = np.lexsort((cost, violation))[0]
        self._adopt(infills[best], violation[best], cost[best])
        self._edits = np.empty((0, self.problem.n_var))

    def _adopt(self, individual, violation, cost):
        self._current, self._score, self._base = individual, (violation, cost), None

    def _infill(self) -> Population:
        problem, size = self.problem, self.pop_size
        if self._base is None:
            ledger = problem.evaluate(self._current.X, return_values_of=LEDGER_FIELDS, return_as_dictionary=True)
            self.evaluator.n_eval += 1
            size -= 1
            self._base = incumbent(problem.network, self._current.X, ledger)
        edits = self._edits[: size // 2]
        moves = 1 + (self.random_state.random(size) < P.get("two",0.15))
        moves[: len(edits)] = 0
        X = np.empty((size, problem.n_var))
        propose(problem.network, self._base, new_draft(problem.network, self.random_state.random(32 * size + 1)), edits, moves, X)
        self._X = np.minimum(X, problem.xu, out=X)
        return new_population(X)

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        self.pop = infills
        violation, cost = scores(infills)
        order = np.lexsort((cost, violation))
        v0, c0 = self._score
        better = (violation < v0) | ((violation == v0) & (cost < c0 - 1e-9 * abs(c0)))
        winners = order[: better.sum()]
        self._edits = self._edits[:0]
        if len(winners):
            X, base = self._X[winners[:16]], self._base.targets.ravel()
            changed = np.abs(X - base) > 1e-9
            edits = np.where(changed & ~changed[0], X, np.nan)[1:]
            merged = edits.copy()
            for row in range(1, len(merged)):
                merged[row] = np.where(np.isnan(merged[row - 1]), merged[row], merged[row - 1])
            e = np.concatenate([merged[1:][::-1][::2], edits[:6]])
            self._edits = e[~np.isnan(e).all(axis=1)]
            self._adopt(infills[winners[0]], violation[winners[0]], cost[winners[0]])
        else:
            spent = budget_spent(self.termination) or 0
            heat = self.temperature * c0 / self.problem.n_var * max(1 - spent/P.get("end",.9), 0)**P.get("pw",1)
            ok = np.flatnonzero((violation <= v0) & (cost - c0 < heat * self.random_state.exponential(size=len(cost))))
            if len(ok):
                k = ok[0]
                self._adopt(infills[k], violation[k], cost[k])
