"""The moves of the whale optimization algorithm (section 2.2), named after the paper's symbols."""

import numpy as np

from ..model.fields import Array
from ..model.jit import kernel, step


@step
def encircle_or_search(x: float, best: float, other: float, A: float, C: float) -> float:
    """Equations (19)-(24), for one gene: close in on the best whale if |A| < 1, and else on another one."""
    leader = best if abs(A) < 1 else other
    return leader - A * abs(C * leader - x)


@step
def spiral(x: float, best: float, centre: float, reach: float) -> float:
    """Equations (25) and (26), for one gene. As printed the centre is x; in the original WOA it is `best`."""
    return abs(best - x) * reach + centre


def spiral_reach(b: float, turn: Array) -> Array:
    """The factor in (25), where `turn` is l."""
    return np.exp(b * turn) * np.cos(2 * np.pi * turn)


@kernel
def move_straight(X: Array, whales: Array, others: Array, best: Array, a: float, r: Array, moved: Array) -> None:
    """Encircle or search with these rows of X. `r` holds r1 and r2 of (21) and (22), for each of their genes."""
    for k in range(len(whales)):
        own, other, new = X[whales[k]], X[others[k]], moved[whales[k]]
        for i in range(len(best)):
            new[i] = encircle_or_search(own[i], best[i], other[i], 2 * a * r[0, k, i] - a, 2 * r[1, k, i])


@kernel
def move_on_spirals(X: Array, whales: Array, best: Array, around_best: bool, reach: Array, moved: Array) -> None:
    for k in range(len(whales)):
        own, new = X[whales[k]], moved[whales[k]]
        for i in range(len(best)):
            new[i] = spiral(own[i], best[i], best[i] if around_best else own[i], reach[k])
