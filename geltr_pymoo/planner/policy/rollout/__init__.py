"""Play the coming days for many samples of demand: today's quantities first, and then the rule."""

from .book import N_COST_PARTS, cost_parts
from .kernel import by_rule_today, mean_book, play, rule_costs
from .numbers import HOLDBACK, LOT, RDC_SAFETY, RDC_SMOOTHING, RESERVE, SAFETY, SMOOTHING, plain_numbers

__all__ = [
    "HOLDBACK",
    "LOT",
    "N_COST_PARTS",
    "RDC_SAFETY",
    "RDC_SMOOTHING",
    "RESERVE",
    "SAFETY",
    "SMOOTHING",
    "by_rule_today",
    "cost_parts",
    "mean_book",
    "plain_numbers",
    "play",
    "rule_costs",
]
