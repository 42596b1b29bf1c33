"""TargetSearch's gap to the proven bound, and its time against GELTR-WOA's: ten seeds, 30,000 evaluations.

python -m tests.benchmarks.search
"""

import pandas as pd
from joblib import Parallel, delayed

from geltr_pymoo import contender, read, solve_exact
from tests.benchmarks.greedy_floor import greedy_floor
from tests.benchmarks.instances import mixed
from tests.benchmarks.measure import report
from tests.helpers import case_instance

FRESH_SEEDS = range(200, 210)  # the search was developed on 0 to 19 and 100 to 109
PROOF_SECONDS = 45


def measure(instance):
    search, whales = contender("target-search"), contender("geltr-woa")
    for each in (search, whales):
        each.solve(instance, termination=("n_gen", 3))
    runs = [(search.solve(instance, seed=seed), whales.solve(instance, seed=seed)) for seed in range(1, 11)]
    cost, whale_cost = (sum(pair[side].plan.cost.total for pair in runs) / len(runs) for side in (0, 1))
    seconds, whale_seconds = (sum(pair[side].seconds for pair in runs) for side in (0, 1))
    best = min((pair[0].plan for pair in runs), key=lambda plan: plan.cost.total)
    exact = solve_exact(instance, time_limit=PROOF_SECONDS, start=best)
    row = {"instance": instance.name, "fdcs": instance.n_fdc, "gap": cost / exact.bound - 1, "exact gap": exact.gap}
    if row["gap"] > 0.01:
        row["greedy floor"] = max(greedy_floor(instance, best, PROOF_SECONDS) / exact.bound - 1, 0)
    return row | {"geltr-woa gap": whale_cost / exact.bound - 1, "time ratio": seconds / whale_seconds}


if __name__ == "__main__":
    instances = [read(f"paper-{size}") for size in (6, 8, 10, 20, 40)]
    instances += [case_instance(name) for name in ("ordinary-6", "ordinary-20", "ordinary-40", "scarce-5")]
    instances += [mixed(seed) for seed in FRESH_SEEDS]
    table = pd.DataFrame(Parallel(-1)(map(delayed(measure), instances)))
    print(
        table.to_string(
            index=False, na_rep="", float_format="{:.2%}".format, formatters={"time ratio": "{:.2f}".format}
        )
    )
    report("Mean gap, %", 100 * table["gap"].mean(), at_most=0.5)
    report("Worst instance's mean gap, %", 100 * table["gap"].max(), at_most=1)
    report("Worst time against GELTR-WOA's", table["time ratio"].max(), at_most=1)
