"""TargetSearch's tuning numbers."""

from dataclasses import dataclass, field, fields
from math import inf
from typing import Any

from ...model.errors import require_count, require_number
from .retired import RETIRED_PARAMETERS, warn_retired


def _share(default: float) -> Any:
    return field(default=default, metadata={"most": 1})


@dataclass(frozen=True)
class SearchParameters:
    """The numbers that steer `TargetSearch`. The defaults serve every instance of the library.

    sweeps
        How often each FDC's schedule is planned anew in a trial of the RDC's dry days; half as often in a restart.
        With 0 there are neither, and the search starts from the best simple plan.
    dry_day_trials
        How many of the RDC's mornings may be given up, one a trial.
    rdc_margin
        A morning is kept stocked only if sending nothing would leave this share of a day's forecast to spare.
    restart_after
        How many generations lie between two restarts, at least. Unless units are whole, so many for each
        50 pairs of day and FDC.
    progress
        A generation is calm if it gains less than this share of the mean cost of one FDC on one day.
    wander
        How far above the best cost the search may settle and still go on from there, in that same unit.
    free_kick
        Kicks that lose less than this, in that same unit, count as about equally cheap.
    kick_spread
        The higher, the more a kick is left to chance, and the less it is the largest change for the least loss.
    hold
        For how many generations a kick's largest change may not be undone.
    last_kick
        The share of the budget after which no kick or restart is made, and the best plan is polished.
    window
        How many days one generation prices and moves stock on. Wider ones cost time, most of all with a tight RDC.
    reach
        How many nights a unit may be held, or not held, on the path to an exchange's source, or to its use.
    price_step
        How far a day's price moves towards the one that clears its exchanges, each generation.
    edge_span
        Over how many units the best breakpoint of a shortage's cost is sought.
    partners
        How many exchanges of each sort, for each day, are shortlisted to rebalance a candidate.
    fill_chance
        How often the room that a move frees is handed to other FDCs.
    smallest_step
        The least amount that a random step moves, and that a path must have room for, as a share of the mean demand.

    The others are accepted for programs written against version 0.2. They have no effect, and warn if they are changed.
    """

    memory: float = _share(0.98)
    spread_evenly: float = _share(0.4)
    most_retried: int = 6
    progress: float = 0.05
    wander: float = 0.25
    free_kick: float = 1.0
    kick_spread: float = 4.0
    hold: int = 10
    slack_credit: float = _share(0.9)
    last_kick: float = _share(0.9)
    careful: int = field(default=80, metadata={"least": 0})
    rdc_margin: float = 0.05
    reach: int = 4
    price_step: float = _share(0.5)
    lender_noise: float = 0.1
    edge_span: float = 8.0
    partners: int = 6
    partner_margin: float = 0.5
    fill_chance: float = _share(0.8)
    smallest_step: float = _share(0.005)
    sweeps: int = field(default=64, metadata={"least": 0})
    dry_day_trials: int = field(default=8, metadata={"least": 0})
    restart_after: int = 50
    window: int = 14

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if each.type is int:
                require_count(each.name, value, least=each.metadata.get("least", 1))
            else:
                require_number(each.name, value, most=each.metadata.get("most", inf))
            if each.name in RETIRED_PARAMETERS and value != each.default:
                warn_retired(each.name, "it has no effect")
