"""Pictures of what `plan` and `backtest` return."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..model.rules import COST_GROUPS
from .style import GROUP_COLOURS, MONEY, colour_of, legend_beside, plain, prepared, styled

_MOST_BARS = 20


@styled
def plot_fill_rates(warehouses: pd.DataFrame, policy: str, ax: Axes | None = None) -> Axes:
    """Demand that goes unserved at each warehouse, the worst first: 100% less the fill rate."""
    worst = warehouses.sort_values("fill_rate", kind="stable").head(_MOST_BARS)
    ax = prepared(ax, "Demand not served (%)", "Warehouse")
    bars = ax.barh(range(len(worst)), 100 * (1 - worst["fill_rate"]), color=colour_of(policy))
    ax.bar_label(bars, [f"{rate:.1%} filled" for rate in worst["fill_rate"]], padding=3, fontsize=9)
    ax.set_yticks(range(len(worst)), [plain(name, 24) for name in worst["warehouse"]])
    ax.set_xlim(0, max(130 * (1 - worst["fill_rate"].min()), 1))
    ax.invert_yaxis()
    return ax


@styled
def plot_outlook(outlook: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Expected dispatch, demand and sales by day, over all SKUs and warehouses."""
    days = outlook.groupby("day")[["dispatch", "demand", "sold"]].sum()
    ax, places = prepared(ax, "Day", "Expected (units)"), np.arange(len(days))
    ax.bar(places, days["dispatch"], color=GROUP_COLOURS["transport"], alpha=0.6, label="dispatch to FDCs")
    ax.plot(places, days["demand"], "o-", color="black", label="demand")
    ax.plot(places, days["sold"], ".--", color=GROUP_COLOURS["shortage"], label="sold")
    every = -(-len(days) // 10)
    ax.set_xticks(places[::every], [str(day) for day in days.index[::every]], rotation=30, ha="right")
    legend_beside(ax)
    return ax


@styled
def plot_policy_costs(policies: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each policy's cost in the paper's four groups, against the hindsight bound."""
    ax = prepared(ax, f"Cost ({MONEY})", "Policy")
    is_bound = policies["holding"].isna()
    played = policies[~is_bound]
    left = np.zeros(len(played))
    for group, parts in COST_GROUPS.items():
        cost = played[list(parts)].sum(axis=1).to_numpy()
        ax.barh(played["policy"], cost, left=left, color=GROUP_COLOURS[group], label=group)
        left = left + cost
    for bound in policies["cost"][is_bound].dropna():
        ax.axvline(bound, color="black", linestyle="--", label="hindsight bound")
    ax.set_xlim(0, 1.05 * left.max() or 1)
    ax.invert_yaxis()
    legend_beside(ax)
    return ax


@styled
def plot_lateral_worth(worth: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The share of each policy's cost that lateral flows save, against the forecast's error."""
    ax = prepared(ax, "Forecast error (relative variance)", "Saved by lateral flows (% of cost)")
    for policy, rows in worth.groupby("policy", sort=False):
        ax.plot(rows["noise"], 100 * rows["saving"], "o-", color=colour_of(policy), label=policy)
    legend_beside(ax)
    return ax
