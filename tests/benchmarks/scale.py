"""How the time and memory of an evaluation of TargetSearch grow from 7 days to 70.

python -m tests.benchmarks.scale
"""

import tracemalloc
from statistics import fmean

from pymoo.optimize import minimize

from geltr_pymoo import InventoryProblem, TargetSearch, generate
from tests.benchmarks.measure import report, timed

BUDGETS = 3_000, 30_000  # evaluations; the second is the default


def search_time(problem, budget, seed):
    return timed(lambda: minimize(problem, TargetSearch(), ("n_eval", budget), seed=seed))


def per_evaluation(n_fdc, days, is_ample):
    """Microseconds of a whole search per evaluation at each budget, and its peak kB per member of a batch."""
    instance = generate(n_fdc, days, seed=1, lanes=10)
    if is_ample:  # as generated, the RDC runs short in 70 days and not in 7
        instance = instance.replace(supply=instance.demand.sum(axis=1) + instance.rdc_demand)
    problem = InventoryProblem(instance, encoding="reserve")
    minimize(problem, TargetSearch(), ("n_gen", 2))
    seeds = range(1, 1 + 70 // days)  # about as long for either horizon: the machine's speed varies
    times = [1e6 * fmean(search_time(problem, budget, seed) for seed in seeds) / budget for budget in BUDGETS]
    tracemalloc.start()
    minimize(problem, TargetSearch(), ("n_gen", 4), seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return *times, peak / 1024 / TargetSearch().pop_size


if __name__ == "__main__":
    for n_fdc, is_ample in (40, False), (400, False), (400, True):
        week, ten_weeks = (per_evaluation(n_fdc, days, is_ample) for days in (7, 70))
        print(f"{n_fdc} FDCs{', with supply that meets each day' * is_ample}:")
        for measure, small, large in zip((*(f"µs in {n:,} evaluations" for n in BUDGETS), "kB"), week, ten_weeks):
            report(f"  {small:.0f} and {large:.0f} {measure}", large / small, at_most=12)
