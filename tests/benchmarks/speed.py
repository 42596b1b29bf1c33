"""GELTR-WOA's speed, against an idle pymoo algorithm and against mealpy, and the command's start-up and memory.

python -m tests.benchmarks.speed [PYTHON_WITH_MEALPY]
"""

import os
import subprocess
import sys
from statistics import median

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from geltr_pymoo import GELTRWOA, InventoryProblem, read
from tests.benchmarks.measure import GELTR, report, run_command, timed

MEALPY = """
import sys, time
from mealpy import WOA, FloatVar
genes = int(sys.argv[1])
bounds = FloatVar(lb=[0] * genes, ub=[200] * genes)
problem = {"obj_func": lambda x: x[0], "bounds": bounds, "minmax": "min", "log_to": None}
started = time.perf_counter()
WOA.OriginalWOA(epoch=1000, pop_size=30).solve(problem, seed=1)
print(time.perf_counter() - started)
"""


class Free(Problem):
    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = X[:, 0]


class Idle(Algorithm):
    """The strictest reading of idle: no constraints, and no random numbers after the first generation."""

    def _initialize_infill(self):
        self.X = self.random_state.random((30, self.problem.n_var))
        return self._infill()

    def _infill(self):
        return Population.new(X=self.X)

    def _advance(self, infills=None, **kwargs):
        self.pop = infills


def race(size, most, least):
    problem = InventoryProblem(read(f"paper-{size}"))
    free = Free(n_var=problem.n_var, xl=problem.xl, xu=problem.xu)
    minimize(problem, GELTRWOA(), ("n_gen", 3))
    pairs = [(problem, GELTRWOA()), (free, Idle())]
    rounds = [[timed(lambda pair=pair: minimize(*pair, ("n_gen", 1000), seed=1)) for pair in pairs] for _ in range(5)]
    ours, idle = np.median(rounds, axis=0)
    print(f"{size} FDCs: GELTR-WOA {ours:.2f} s, idle {idle:.2f} s")
    report("  times the idle algorithm's time", ours / idle, at_most=most)
    if len(sys.argv) > 1:
        mealpy = median(
            float(subprocess.check_output([sys.argv[1], "-c", MEALPY, str(problem.n_var)])) for _ in range(3)
        )
        report(f"  times as fast as mealpy ({mealpy:.1f} s)", mealpy / ours, at_least=least)


if __name__ == "__main__":
    race(6, most=1.5, least=3)
    race(40, most=2.5, least=15)
    report("geltr --help, seconds", median(run_command([*GELTR, "--help"])[0] for _ in range(5)), at_most=0.5)
    solve = [*GELTR, "solve", "paper-40", "--no-progress"]
    run_command(solve)
    seconds, megabytes, printed = run_command(solve, env=os.environ | {"NUMBA_DEBUG_CACHE": "1"})
    report(f"A second 40-FDC solve ({seconds:.1f} s), kernels compiled", printed.count("data saved"), at_most=0)
    report("  peak MB", megabytes, at_most=400)
