"""Instances of mixed costs and supply, for the benchmarks."""

import numpy as np

from geltr_pymoo import generate


def mixed(seed):
    """A generated instance whose size, noise, supply and unit costs are drawn too."""
    rng = np.random.default_rng([seed, 1])
    instance = generate(int(rng.choice([5, 6, 8, 10, 15, 20, 30])), seed=seed, noise=rng.choice([0.01, 0.04, 0.1]))
    supply = rng.choice([0.5, 0.7, 1.0, 1.0, 1.2])
    return instance.replace(
        name=f"mixed-{seed}",
        supply=instance.supply * supply,
        rdc_initial_stock=instance.rdc_initial_stock * min(supply, 1),
        transport_cost=rng.choice([0.05, 0.1, 0.2, 0.4]),
        shortage_cost=rng.choice([2, 3, 5, 10]),
        holding_cost=instance.holding_cost * rng.choice([0.5, 1, 3]),
        emergency_cost=instance.emergency_cost * rng.choice([1, 1, 2]),
    )
