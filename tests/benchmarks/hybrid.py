"""The hybrid against the search alone, in 3 s each and from one seed, at 6 to 1,000 FDCs.

python -m tests.benchmarks.hybrid [SEED]
"""

import sys
from itertools import product

import pandas as pd

from geltr_pymoo import Rules, contender, generate, rules_of
from tests.benchmarks.measure import report
from tests.benchmarks.search import HARD_KINDS

SECONDS = 3
SIZES = {6: None, 30: None, 70: None, 200: None, 1000: 10}  # FDCs, and the lanes into each


def measure(kind, n_fdc, seed):
    instance = generate(n_fdc, seed=9000 + n_fdc, kind=kind, lanes=SIZES[n_fdc])
    alone, hybrid = (
        contender(name).solve(instance, rules_of(instance), ("time", SECONDS), seed)
        for name in ("target-search", "hybrid")
    )
    cost = hybrid.plan.cost.total
    return {
        "kind": kind,
        "FDCs": n_fdc,
        "above the search": 100 * (cost / alone.plan.cost.total - 1),
        "its bound, below": 100 * (1 - hybrid.bound / cost),
        "seconds": hybrid.seconds,
    }


if __name__ == "__main__":
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    contender("hybrid").solve(generate(3), Rules(), ("n_eval", 4000))
    table = pd.DataFrame(measure(kind, n_fdc, seed) for kind, n_fdc in product(("paper", *HARD_KINDS), SIZES))
    print(table.to_string(index=False, float_format="{:.2f}".format))
    report("at worst, % above the search", table["above the search"].max(), at_most=0.1)
