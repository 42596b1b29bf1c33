"""Plan each FDC alone, against prices for what they share: an augmented Lagrangian decomposition.

FDCs share three things a day: the forecast cap, the RDC's stock, and the pool of what is lent. One FDC at a time takes
the schedule that is cheapest at their prices, plus a penalty on the square of what is overused. Prices follow the
overuse, as in the method of multipliers, and the penalty grows until the schedules fit together.
"""

from .dry_days import DryDays
from .market import Market

__all__ = ["DryDays", "Market"]
