"""Plan this morning's dispatch and orders for a whole assortment."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ..assortment import Assortment
from ..files.disk import PathLike
from ..model.errors import require_choice
from ..running.runner import Runner
from .decision import Faults, decide, set_aside
from .morning import new_morning
from .outlook import look_ahead
from .policy.baselines import DEFAULT_POLICY, POLICIES
from .results import PlanResult, frames
from .results.effects import effects_frame, events_frame
from .results.labels import tally
from .results.purchases import levels_frame, purchases_frame
from .results.reasons import lines_frame, trucks_frame
from .results.warnings import forecast_warnings, plan_warnings
from .service_target import meet_target
from .settings import Settings
from .sources import Found, Source


def plan(
    source: Any,
    policy: str = DEFAULT_POLICY,
    *,
    today: date | str | int | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
    out: PathLike | None = None,
    progress: bool = True,
    **settings: Any,
) -> PlanResult:
    """Today's dispatch for all SKUs within the limits that they share, their suppliers' orders, and the outlook.

    `source` is a path, a dict of DataFrames by table name, an Instance, a list of them, or what `read_skus` returns.
    `today` defaults to the first day whose demand is blank, or the day after the last sales. `jobs`, `scheduler` and
    `out` work as in `compare`; `out` keeps the finished batches, and `plots.write_report` writes the tables and report.

    noise
        The relative variance of the forecast's error, where there is no `forecast_sd`. Without it, history is used.
    fill_rate, recent_fill_rate
        A service target, such as 0.97, in place of the shortage cost; and what the last 28 periods reached, if a miss
        is to be made up for.
    late_supply
        The chance allowed for that an occasional delivery to the RDC comes after its day's sales; 0.25 by default.
    country
        An ISO code such as "US", "CN" or "DE-BY", whose holidays are learnt from past sales.
    samples, seed
        How many draws of demand are weighed, by default 512, or 128 in a large assortment; and their seed.
    algorithm, evaluations
        A pymoo solver for each SKU's `ScenarioProblem` in place of the `scenarios` policy's own search, and the budget.
    horizon
        The most days to look ahead. By default 28, or more where lead times are long.
    lateral, forecast_cap, whole_units, wait_for_arrivals
        The rules. By default there is no forecast cap, and units are whole if stock, supply and demand are.

    >>> plan("example", progress=False).dispatch.columns.tolist()
    ['sku', 'day', 'warehouse', 'quantity']
    """
    require_choice("policy", policy, POLICIES)
    chosen, reading = Settings.split(settings)
    with Runner(jobs, scheduler, out, progress) as runner:
        read = Source(source, today, **reading)
        groups = read.grouped(lambda skus: skus.products.today)
        found = read.joined([_plan_one_morning(skus, policy, chosen, runner, read.faults) for skus in groups])
    summary = found.tables.pop("summary")
    notes = [tally("Rules", summary["rules"]), tally("Forecast error from", summary["forecast_error"]), *found.notes]
    if summary["day"].nunique() > 1:
        notes.append(tally("SKUs differ in their first day without demand", summary["day"]))
    return PlanResult(
        policy,
        summary=summary,
        failures=read.failures(),
        notes=[*(f"Warning: {warning}" for warning in found.warnings), *notes],
        warnings=found.warnings,
        **read.described(),
        fill_rate_target=chosen.fill_rate,
        **found.tables,
    )


def _plan_one_morning(
    skus: Assortment, policy: str, settings: Settings, runner: Runner, faults: Faults
) -> Found | None:
    today = int(skus.products.today[0])
    morning, failed = new_morning(skus, today, settings)
    (warnings, flagged), prediction = forecast_warnings(morning), morning.prediction
    morning, notes, frontier, targeted = set_aside(morning, failed, faults), [], pd.DataFrame(), None
    if not len(morning):
        return None
    if settings.fill_rate is None:
        decision = decide(morning, policy, runner, faults)
    else:
        targeted = meet_target(morning, policy, runner, faults, curve=True)
        decision = None if targeted is None else targeted.decision
    if decision is None:
        return None

    morning, outlook = decision.morning, look_ahead(decision, runner) if targeted is None else targeted.outlook
    if targeted is not None:
        warnings += targeted.warnings(settings)
        notes, frontier = targeted.notes(settings), targeted.frontier()
    planned = np.flatnonzero([name not in faults for name in skus.products.sku])
    lines, pictured = lines_frame(decision, outlook), frames.most_at_stake(morning)
    of_plan = plan_warnings(decision, outlook, lines)
    tables = {
        "flagged": pd.concat(
            [frame for frame in (flagged, of_plan.flagged) if len(frame)] or [flagged], ignore_index=True
        ),
        "dispatch": lines[[key for key in ("sku", "day", "warehouse", "quantity") if key in lines]],
        "summary": frames.summary_frame(decision, outlook, np.nan_to_num(skus.products.shortage_cost[planned])),
        "outlook": frames.outlook_frame(morning, outlook, pictured),
        "lines": lines,
        "trucks": trucks_frame(decision),
        "purchases": purchases_frame(decision, outlook),
        "levels": levels_frame(decision),
        "forecasts": frames.forecasts_frame(morning),
        "accuracy": pd.DataFrame() if prediction.accuracy is None else prediction.accuracy,
        "effects": effects_frame(skus, prediction, planned),
        "events": events_frame(skus, prediction, planned[pictured], today, settings.country),
        "history": frames.history_frame(skus, planned[pictured], today),
        "frontier": frontier,
    }
    if today < skus.series.demand.shape[1] and (skus.series.demand[~skus.is_rdc, today] >= 0).any():
        warnings.append("No demand is blank, so the plan starts on the first day and does not read the demand.")
    if (morning.goes_on & (skus.products.stop[planned] > today + morning.horizon)).any():
        notes.append(f"The outlook ends after {morning.horizon.max()} {skus.calendar.unit}s; --horizon changes that.")
    return Found(tables, [*warnings, *of_plan.warnings], notes)
