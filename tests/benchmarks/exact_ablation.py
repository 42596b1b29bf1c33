"""What each mechanism of exact/ is worth: `lower_bound` and `solve_exact` on the library without it.

python -m tests.benchmarks.exact_ablation [WITHOUT ...] [--seconds 2] [--most-fdcs 40]

Plans are in percent above the best known one, and bounds in percent below it. `solve_exact` has no seed.
"""

import time
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy import sparse

from geltr_pymoo import generate, library, lower_bound, solve_exact
from geltr_pymoo.algorithms import solve_exact as solving
from geltr_pymoo.exact import branching, cuts, proof, relaxation, tree
from geltr_pymoo.exact.formulation import Formulation
from geltr_pymoo.exact.highs import STATUS, Answer, loaded, run
from geltr_pymoo.exact.incumbent import Incumbent
from geltr_pymoo.model.clock import monotonic


def skipping(owner, *names):
    return patch.multiple(owner, **dict.fromkeys(names, lambda *_: ()))


def without_hint(name, value):
    def unhinted(program):
        setattr(program, name, value(getattr(program, name)))
        return relaxation.Relaxation(program)

    return patch.object(tree, "Relaxation", unhinted)


class Unreduced:
    def __init__(self, program):
        self.cost, self.matrix, self.expand = (
            program.cost,
            program.matrix().tocsr(),
            sparse.eye_array(len(program.cost)),
        )
        self.binding, self.rare = program.binding, program.rare
        self.limits = lambda bounds: (bounds, np.stack([program.row_lower, program.row_upper]))


class WholeLP:
    """The plain way: HiGHS holds every row and column, presolves them, and goes on from its last basis."""

    def __init__(self, program):
        sides = program.row_lower, program.row_upper
        self.solver = loaded(program.cost, (program.lower, program.upper), program.matrix(), sides)

    def solve(self, bounds, deadline, cutoff):
        solver, count = self.solver, bounds.shape[1]
        solver.changeColsBounds(count, np.arange(count, dtype=np.int32), *bounds)
        solver.setOptionValue("time_limit", solver.getRunTime() + max(deadline - monotonic(), 0))
        status = STATUS[run(solver)]
        if status != "optimal":
            return Answer(status, None, np.inf if status == "infeasible" else 0)
        return Answer(status, np.array(solver.getSolution().col_value), solver.getInfo().objective_function_value)


WITHOUT = {
    "nothing": nullcontext,
    "search": lambda: skipping(solving, "_search"),
    "polishing": lambda: skipping(Incumbent, "polish"),
    "tree": lambda: skipping(tree, "sides"),
    "daily-totals": lambda: skipping(branching, "_of_daily_totals"),
    "leaf-by-leaf": lambda: patch.object(proof, "_MOST_LEAVES", 0),
    "substitution": lambda: patch.object(relaxation, "Reduced", Unreduced),
    "lazy-rows": lambda: without_hint("binding", np.ones_like),
    "lazy-columns": lambda: without_hint("rare", np.zeros_like),
    "small-lp": lambda: patch.object(tree, "Relaxation", WholeLP),
    "rounding-cuts": lambda: skipping(cuts, "_rounding"),
    "shortage-cuts": lambda: skipping(cuts, "_after_a_shortage"),
    "empty-rdc-cuts": lambda: skipping(cuts, "_an_empty_rdc"),
    "forecast-cuts": lambda: skipping(cuts, "_above_the_forecast", "_on_the_road"),
    "excess-stays": lambda: skipping(Formulation, "_excess_stays"),
}


def measure(name, without, seconds):
    [each] = library(name)
    with WITHOUT[without]():
        plain = lower_bound(each.instance, each.rules)
        started = time.perf_counter()
        bound = lower_bound(each.instance, each.rules, seconds, branch=True)
        between = time.perf_counter()
        result = solve_exact(each.instance, each.rules, seconds)
    return {
        "instance": name,
        "without": without,
        "LP": 100 * (1 - plain / each.best),
        "branched": 100 * (1 - bound / each.best),
        "its seconds": between - started,
        "exact plan": 100 * (result.plan.cost.total / each.best - 1),
        "exact bound": 100 * (1 - result.bound / each.best),
        "exact seconds": time.perf_counter() - between,
    }


def warm_up():
    solve_exact(generate(8), time_limit=0.5)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("without", nargs="*", help=f"by default each of {', '.join(WITHOUT)}")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--most-fdcs", type=int, default=40)
    given = parser.parse_args()
    if unknown := set(given.without) - set(WITHOUT):
        parser.error(f"no such mechanism: {', '.join(sorted(unknown))}")

    names = dict.fromkeys(["nothing", *(given.without or WITHOUT)])
    jobs = [(each.name, name, given.seconds) for each in library(most_fdcs=given.most_fdcs) for name in names]
    with ProcessPoolExecutor(initializer=warm_up) as pool:
        runs = pd.DataFrame(pool.map(measure, *zip(*jobs))).set_index(["without", "instance"])
    print(runs.groupby("without", sort=False).mean().to_string(float_format="{:.2f}".format))
    print("The most that any one instance rises:")
    rises = (runs - runs.loc["nothing"]).groupby("without", sort=False).max()
    print(rises.to_string(float_format="{:.2f}".format))
