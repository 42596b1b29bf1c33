"""What the repairs share: pymoo's calling convention."""

from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from ..model.errors import InputError
from ..model.fields import Array
from ..problems.base import NetworkProblem


class InventoryRepair(Repair):
    """Mends vectors in the paper's encoding, and leaves targets alone."""

    def overwritten_genes(self, problem: NetworkProblem) -> int:
        """How many of the last genes this repair rewrites whatever they hold, so that a search need not move them."""
        return 0

    def _do(self, problem: Any, X: Array, random_state: np.random.Generator | None = None, **kwargs: Any) -> Array:
        return self.repair_in_place(problem, np.array(X, dtype=float, order="C"), random_state)

    def repair_in_place(self, problem: Any, X: Array, random_state: np.random.Generator | None) -> Array:
        if not isinstance(problem, NetworkProblem):
            raise InputError(f"{type(self).__name__} needs an InventoryProblem, not {type(problem).__name__}")
        if problem.encoding == "paper" and len(X):
            X = problem.genes(X)
            self._mend(problem, X, random_state)
        return X

    def _mend(self, problem: NetworkProblem, X: Array, random_state: np.random.Generator | None) -> None:
        raise NotImplementedError
