"""Branch and bound on the days on which the RDC runs out.

Where supply is scarce, the LP holds back the RDC's stock while customers are lost. A few binaries then hold nearly
all of the gap, and HiGHS would not branch on them first. In whole units, the same holds for each day's totals.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from ..model.fields import Array
from .branching import Branch, sides
from .formulation import Formulation
from .relaxation import Relaxation

MOST_STEPS = 200  # where no clock sets a limit


@dataclass(order=True)
class Node:
    """A part of the plans. It is a leaf once its LP is solved and leaves nothing to branch on."""

    bound: float
    branches: tuple[Branch, ...] = field(default=(), compare=False)
    sides: tuple[Branch, ...] | None = field(default=None, compare=False)  # None until its LP is solved


class Tree:
    """Every plan lies in one of the `nodes`, or costs at least a `cutoff` that was given to `step`."""

    def __init__(self, model: Formulation) -> None:
        self.model, self._lp = model, Relaxation(model.program)
        self.nodes = [Node(0.0)]
        self._least_dropped = inf

    @property
    def bound(self) -> float:
        return min([self._least_dropped, *(node.bound for node in self.nodes)])

    def bounds_of(self, node: Node) -> Array:
        """(lower, upper) of the program's columns."""
        bounds = np.stack([self.model.program.lower, self.model.program.upper])
        for column, lower, upper in node.branches:
            bounds[:, column] = np.clip([lower, upper], *bounds[:, column])
        return bounds

    def step(self, deadline: float, cutoff: float = inf) -> bool:
        """Solve the node with the lowest bound, or else split it and solve both parts.

        Returns False if that is a leaf or reaches the cutoff, or if an LP is not solved in time.
        """
        node = min(self.nodes, default=None)
        if node is None or node.sides == () or node.bound >= cutoff:
            return False
        parts = [Node(node.bound, (*node.branches, side)) for side in node.sides] if node.sides else [node]
        self.nodes = [*(other for other in self.nodes if other is not node), *parts]
        for part in parts:
            answer = self._lp.solve(self.bounds_of(part), deadline, cutoff)
            part.bound = max(part.bound, answer.bound)
            if answer.status == "infeasible":
                self._least_dropped = min(self._least_dropped, part.bound)
                self.nodes = [other for other in self.nodes if other is not part]
            elif answer.x is None:
                return False
            else:
                part.sides = sides(self.model, answer.x)
        return True
