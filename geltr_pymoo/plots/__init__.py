"""One function per picture. Each takes an optional `ax`, and returns the axes that it drew on."""

from .plans import plot_costs, plot_flows, plot_stock
from .report import write_report
from .studies import plot_convergence, plot_daily_dispatch, plot_gaps, plot_sweep, plot_sweep_panels

__all__ = [
    "plot_convergence", "plot_costs", "plot_daily_dispatch", "plot_flows", "plot_gaps", "plot_stock", "plot_sweep",
    "plot_sweep_panels", "write_report",
]  # fmt: skip
