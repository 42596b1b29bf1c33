"""What each mechanism of TargetSearch is worth: by how many points the mean gap on the library rises without it.

python -m tests.benchmarks.search_ablation [WITHOUT ...] [--seeds 1] [--evaluations 30000] [--most-fdcs 100]

Each run is paired with the whole search's on the same instance and seed. Runs are kept in `--out`, so the same command
resumes, and more seeds or mechanisms add to it; an edit to the package starts anew. Rebalancing has no switch.
"""

from argparse import ArgumentParser
from unittest.mock import patch

import numpy as np
import pandas as pd

from geltr_pymoo import Contender, SearchParameters, TargetSearch, compare, library
from geltr_pymoo.algorithms.target_search.decomposition.lanes import LanePremiums

WHOLE = "nothing"


class WithoutKicks(TargetSearch):
    def _kick(self, infills, loss):
        pass


class WithoutLanePremiums(TargetSearch):
    """Every borrower pays the mean lane."""

    def _settled(self):
        net = self.problem.network
        with patch.object(LanePremiums, "at", return_value=(0, net.lateral_cost[net.lateral_limit > 0].mean())):
            return super()._settled()


def without_moves(*names):
    return TargetSearch(moves=[move for move in TargetSearch.MOVES if move not in names])


def tuned(**parameters):
    return TargetSearch(parameters=SearchParameters(**parameters))


WITHOUT = {
    "decomposition": tuned(sweeps=0),
    "dry-days": tuned(dry_day_trials=0),
    "restarts": tuned(restart_after=10**9),
    "lane-premiums": WithoutLanePremiums(),
    **{move: without_moves(move) for move in TargetSearch.MOVES},
    "priced-moves": without_moves("one_offer", "many_offers"),
    "unpriced-moves": without_moves("nudge", "stockpile"),
    "kicks": WithoutKicks(),
    "random-kicks": tuned(kick_spread=0),
    "holding-kicks": tuned(hold=1),
    "wandering": tuned(wander=0),
    "polishing": tuned(last_kick=1),
    "price-updates": tuned(price_step=0),
    "window": tuned(window=10**6),
    "long-paths": tuned(reach=1),
    "breakpoints": tuned(edge_span=0),
    "long-shortlist": tuned(partners=1),
    "filling": tuned(fill_chance=0),
}


def rises(runs):
    """A row a mechanism, with the standard error over instances. A run that failed leaves its figures empty."""
    table = runs.set_index(["algorithm", "instance", "seed"]).sort_index()
    rows = {}
    for name in runs["algorithm"].unique()[1:]:
        rise = 100 * (table.loc[name, "excess"] - table.loc[WHOLE, "excess"]).unstack()
        by_instance = rise.mean(axis=1, skipna=False)
        rows[name] = {
            "rise": by_instance.mean(skipna=False),
            "error": by_instance.sem(skipna=False),
            "most": by_instance.max(),
            "on": by_instance.fillna(np.inf).idxmax(),
            "time": table.loc[name, "seconds"].sum() / table.loc[WHOLE, "seconds"].sum(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("without", nargs="*", help=f"by default each of {', '.join(WITHOUT)}")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--evaluations", type=int, default=30_000)
    parser.add_argument("--most-fdcs", type=int)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", default="out/search_ablation")
    given = parser.parse_args()
    if unknown := set(given.without) - set(WITHOUT):
        parser.error(f"no such mechanism: {', '.join(sorted(unknown))}")

    searches = {WHOLE: TargetSearch()} | {name: WITHOUT[name] for name in given.without or WITHOUT}
    runs = compare(
        library(most_fdcs=given.most_fdcs),
        [Contender(name, search, "reserve") for name, search in searches.items()],
        given.seeds,
        ("n_eval", given.evaluations),
        bound="none",
        jobs=given.jobs,
        out=given.out,
    )
    whole = runs.loc[runs["algorithm"] == WHOLE, "excess"]
    print(f"The whole search ends {100 * whole.mean(skipna=False):.3f}% above the best known plans. Without:")
    print(rises(runs).to_string(float_format="{:.3f}".format))
