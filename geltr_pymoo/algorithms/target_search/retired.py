"""Names from version 0.2 whose mechanisms did not pay. Programs that give them still run."""

import warnings

RETIRED_PARAMETERS = (
    "memory",
    "spread_evenly",
    "most_retried",
    "slack_credit",
    "careful",
    "lender_noise",
    "partner_margin",
)
NEAREST_MOVE = {
    "any_offer": "one_offer",
    "empty": "nudge",
    "shift_day": "stockpile",
    "open_hub": "stockpile",
    "swap_hubs": "stockpile",
}


def warn_retired(name: str, instead: str) -> None:
    warnings.warn(f"TargetSearch's {name} is retired: {instead}", DeprecationWarning, stacklevel=4)
