"""How long solve_exact takes to prove 0.1% on each bundled instance.

python -m tests.benchmarks.exact
"""

import time

from geltr_pymoo import generate, lower_bound, read, solve_exact
from tests.benchmarks.measure import report, timed

if __name__ == "__main__":
    solve_exact(generate(2))
    for size in (6, 8, 10, 20, 40):
        instance, started = read(f"paper-{size}"), time.perf_counter()
        result = solve_exact(instance, time_limit=120)
        report(f"paper-{size}, seconds to a gap of {result.gap:.3%}", time.perf_counter() - started, at_most=30)
        below = 1 - lower_bound(instance) / result.plan.cost.total
        print(f"  lower_bound is {below:.2%} below the plan, in {timed(lambda i=instance: lower_bound(i)):.2f} s")
