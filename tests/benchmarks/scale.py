"""How the time and memory of an evaluation of TargetSearch grow with the days and the FDCs.

python -m tests.benchmarks.scale
"""

import tracemalloc

from pymoo.optimize import minimize

from geltr_pymoo import InventoryProblem, TargetSearch, generate
from tests.benchmarks.measure import report, timed

BUDGETS = 3_000, 30_000  # evaluations; the second is the default


def per_evaluation(n_fdc, days):
    """Microseconds of a whole search per evaluation at each budget, and its peak kB per member of a batch."""
    problem = InventoryProblem(generate(n_fdc, days, seed=1, lanes=10), encoding="reserve")
    minimize(problem, TargetSearch(), ("n_gen", 2))
    times = [1e6 * timed(lambda n=n: minimize(problem, TargetSearch(), ("n_eval", n), seed=1)) / n for n in BUDGETS]
    tracemalloc.start()
    minimize(problem, TargetSearch(), ("n_gen", 4), seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return *times, peak / 1024 / TargetSearch().pop_size


if __name__ == "__main__":
    sizes = {(n_fdc, days): per_evaluation(n_fdc, days) for n_fdc in (40, 400) for days in (7, 70)}
    for (n_fdc, days), (short, whole, kilobytes) in sizes.items():
        print(f"{n_fdc} FDCs, {days} days: {short:.0f} and {whole:.0f} µs, and {kilobytes:.0f} kB an evaluation")
    for small, large in [((40, 7), (400, 7)), ((40, 7), (40, 70)), ((400, 7), (400, 70))]:
        for side, measure in enumerate((*(f"time in {n:,} evaluations" for n in BUDGETS), "memory")):
            report(f"{measure} from {small} to {large}", sizes[large][side] / sizes[small][side], at_most=12)
