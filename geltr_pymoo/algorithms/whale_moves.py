"""The moves of the whale optimization algorithm (section 2.2), named after the paper's symbols."""

import numpy as np

from ..model.fields import Array


def encircle_or_search(X: Array, best: Array, others: Array, A: Array, C: Array) -> Array:
    """Equations (19)-(24): gene by gene, close in on the best whale where |A| < 1, and on another one elsewhere."""
    leader = np.where(np.abs(A) < 1, best, others)
    return leader - A * np.abs(C * leader - X)


def spiral(X: Array, best: Array, centre: Array, b: float, turn: Array) -> Array:
    """Equations (25) and (26), where `turn` is l. As printed the centre is X; in the original WOA it is `best`."""
    return np.abs(best - X) * (np.exp(b * turn) * np.cos(2 * np.pi * turn)) + centre
