"""The vectors that TargetSearch starts from."""

import numpy as np

from ...model.fields import Array
from ...model.road import covering_targets
from ...problems.base import NetworkProblem


def starting_vectors(problem: NetworkProblem, count: int, rng: np.random.Generator) -> Array:
    """Send nothing; fill to the demand, the forecast or the brim; serve some FDCs at random."""
    instance = problem.instance
    demand = covering_targets(instance, problem.network.demand.mean(axis=0))
    brim = problem.xu[: demand.size].reshape(demand.shape)
    is_served = rng.random((count, 1, instance.n_fdc)) < rng.random((count, 1, 1))
    tables = [0 * demand, demand, covering_targets(instance, instance.forecast), brim, *(is_served * demand)]
    X = np.reshape(tables, (len(tables), -1))
    if problem.encoding == "reserve":  # each with all the lateral flows that it allows, and with none
        X = np.repeat(np.hstack([X, 0 * X]), 2, axis=0)
        X[1::2, demand.size :] = np.inf
    return np.clip(X[:count], problem.xl, problem.xu)
