"""`target-search` at 30,000 evaluations, on the library and on instances on which nothing was tuned.

git worktree add ../release 1ff0ef2
python -m tests.benchmarks.search [SET ...] [--seeds 10] [--release ../release]

The sets are `library`, `held-out` (25 FDCs) and `hard` (the three hardest kinds at 30 and 70 FDCs, newly generated).
With a release, the two take turns. Times are CPU seconds.
"""

import json
import subprocess
import sys
from argparse import ArgumentParser
from inspect import getsource
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from geltr_pymoo import contender, generate, library, read, read_plan, rules_of, solve_exact, write
from geltr_pymoo.model.kinds import kind_of
from tests.benchmarks.measure import inside, report
from tests.helpers import ROOT

HARD_KINDS = "scarce-dear-fee", "slow-movers", "lead-times"


def held_out():
    folder = ROOT / "tests" / "benchmarks" / "fresh"
    for path in sorted(folder.glob("*.json")):
        instance = read(path)
        yield instance, read_plan(folder / "best" / path.name, instance).cost.total


def hard():
    """The best known plan is that of 4 s of the hybrid and 6 s of `solve_exact`, or of any run that beats it."""
    for kind, n_fdc, seed in product(HARD_KINDS, (30, 70), (9001, 9002)):
        instance = generate(n_fdc, seed=seed + n_fdc, kind=kind)
        start = contender("hybrid").solve(instance, rules_of(instance), ("time", 4), seed=0).plan
        result = solve_exact(instance, rules_of(instance), 6, gap=1e-4, start=start)
        print(f"{instance.name}: the best known plan is at most {result.gap:.2%} above the optimum", flush=True)
        yield instance, result.plan.cost.total


SETS = {
    "library": (lambda: [(each.instance, each.best) for each in library()], 0.15),
    "held-out": (held_out, 0.15),
    "hard": (hard, 0.5),
}


def serve():
    """Runs in each checkout, and answers each line of its input with a cost and a time."""
    import json
    import sys
    import time

    from geltr_pymoo import Rules, contender, read

    search = contender("target-search")
    for line in sys.stdin:
        path, switches, seed = json.loads(line)
        instance, rules = read(path), Rules(**switches)
        if seed == 1:
            search.warm_up(instance, rules)
        started = time.process_time()
        plan = search.solve(instance, rules, seed=seed).plan
        print(json.dumps([plan.cost.total if plan.feasible else None, time.process_time() - started]), flush=True)


def ask(worker, *question):
    print(json.dumps(question), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def measure(workers, path, instance, best, seeds):
    write(instance, path)
    switches = rules_of(instance).switches()
    runs = np.array([[ask(each, str(path), switches, seed) for each in workers] for seed in seeds], float)
    row, best = {"instance": instance.name, "kind": kind_of(instance)}, min(best, runs[..., 0].min())
    for prefix, (cost, seconds) in zip(("", "released "), runs.mean(axis=0)):
        row |= {prefix + "gap": 100 * (cost / best - 1), prefix + "seconds": seconds}
    return row


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", help=f"by default each of {', '.join(SETS)}")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--release", type=Path)
    given = parser.parse_args()
    if unknown := set(given.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")

    checkouts, seeds = [ROOT, *([given.release.resolve()] if given.release else [])], range(1, 1 + given.seeds)
    command = [sys.executable, "-c", getsource(serve) + "serve()"]
    workers = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **inside(c)) for c in checkouts]
    with TemporaryDirectory() as folder:
        for title in given.sets or SETS:
            cases, target = SETS[title]
            table = pd.DataFrame(measure(workers, Path(folder) / "instance.json", *case, seeds) for case in cases())
            print(table.drop(columns="kind").to_string(index=False, float_format="{:.2f}".format))
            print(table.groupby("kind", sort=False).mean(numeric_only=True).to_string(float_format="{:.2f}".format))
            report(f"{title}: mean % above the best known plan", table["gap"].mean(skipna=False), at_most=target)
            report(f"{title}: worst", table["gap"].max(), at_most=1)
            if given.release:
                print(
                    f"the release: mean {table['released gap'].mean():.2f}%, worst {table['released gap'].max():.2f}%"
                )
                report(f"{title}: time over the release's", table["seconds"].sum() / table["released seconds"].sum(), 1)
    for worker in workers:
        worker.communicate()
