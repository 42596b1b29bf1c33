"""The researcher's commands: compare and sweep."""

import re
from math import isfinite
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ..model.errors import InputError
from . import options as o

Runs = Annotated[int, Option(help="How many seeds, counting from 1.")]
Bound = Annotated[str, Option(help="What gaps are measured against: proven (the MILP), lp (quicker, weaker) or none.")]
_MOST_VALUES = 10_000


def compare(
    instances: o.Sources,
    algorithms: o.Algorithms = None,
    runs: Runs = 10,
    evaluations: o.Evaluations = None,
    generations: o.Generations = None,
    seconds: o.Seconds = None,
    window: o.Window = None,
    lateral: o.Lateral = True,
    forecast_cap: o.ForecastCap = True,
    whole_units: o.WholeUnits = False,
    bound: Bound = "proven",
    jobs: o.Jobs = -1,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    progress: o.Progress = True,
    sku: o.Sku = None,
    date_order: o.DateOrder = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:
    """Run algorithms on instances over many seeds, and compare them.

    Without -a, the paper's three: geltr-woa, woa and geltr-ga.
    """
    from ..files.instances import read
    from ..model.rules import Rules
    from ..studies.compare import compare as run_study

    data = [read(source, sku, date_order=date_order, decimal=decimal, encoding=encoding) for source in instances]
    named = [instance.replace(name=instance.name or Path(source).stem) for instance, source in zip(data, instances)]
    entrants = [o.entrant(name, window) for name in algorithms or ["geltr-woa", "woa", "geltr-ga"]]
    o.results_folder(out, *instances)
    rows = run_study(
        named, entrants, runs, o.termination(evaluations, generations, seconds),
        rules=Rules(lateral, forecast_cap, whole_units),
        bound=bound, jobs=jobs, scheduler=scheduler, out=out, progress=progress,
    )  # fmt: skip
    _conclude(rows, out)


def sweep(
    instance: o.Source,
    parameters: Annotated[
        list[str],
        Option("--parameter", "-p", help="The field to change, such as shortage_cost; may be repeated."),
    ],
    values: Annotated[str, Option(help="A list such as 1,2,5, or FROM:TO:STEP such as 1:10:0.5.")],
    times: Annotated[bool, Option("--times", help="Multiply the field by each value.")] = False,
    both: Annotated[bool, Option("--with-and-without-lateral", help="Run with lateral flows and without.")] = False,
    algorithms: o.Algorithms = None,
    runs: Runs = 10,
    evaluations: o.Evaluations = None,
    generations: o.Generations = None,
    seconds: o.Seconds = None,
    window: o.Window = None,
    lateral: o.Lateral = True,
    forecast_cap: o.ForecastCap = True,
    whole_units: o.WholeUnits = False,
    bound: Bound = "proven",
    jobs: o.Jobs = -1,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    progress: o.Progress = True,
    sku: o.Sku = None,
    date_order: o.DateOrder = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:
    """Compare algorithms while one of an instance's fields changes.

    Without -a, geltr-woa.
    """
    from ..files.instances import read
    from ..model.rules import Rules
    from ..studies.compare import sweep as run_study

    data = read(instance, sku, date_order=date_order, decimal=decimal, encoding=encoding)
    entrants = [o.entrant(name, window) for name in algorithms or ["geltr-woa"]]
    o.results_folder(out, instance)
    rows = run_study(
        data, [name.replace("-", "_") for name in parameters], _values(values), entrants, runs,
        o.termination(evaluations, generations, seconds), times=times,
        rules=[Rules(switch, forecast_cap, whole_units) for switch in ((True, False) if both else (lateral,))],
        bound=bound, jobs=jobs, scheduler=scheduler, out=out, progress=progress,
    )  # fmt: skip
    _conclude(rows, out)


def _values(text: str) -> list[float]:
    try:
        numbers = [float(part) for part in re.split(":" if ":" in text else r"[,\s]+", text.strip())]
        if ":" not in text:
            return numbers
        first, last, step = numbers
    except ValueError:
        raise InputError(
            f"--values is {text!r}, but must be a list such as 1,2,5 or a range such as 1:10:0.5"
        ) from None
    if not (all(map(isfinite, numbers)) and step > 0 and 0 <= (last - first) / step < _MOST_VALUES):
        raise InputError(f"--values {text} must rise by a positive step, to at most {_MOST_VALUES:,} values")
    return [round(first + index * step, 12) for index in range(int((last - first) / step + 1e-9) + 1)]


def _conclude(rows: Any, out: Path | None) -> None:
    from ..files.text_tables import as_text
    from ..studies.statistics import rank_tests, summarise

    tables = {"summary": summarise(rows), "rank_tests": rank_tests(rows)}
    print(as_text(tables["summary"]))
    if len(tables["rank_tests"]):
        print("\nRank tests, with Holm's correction; a contender is named as better at the 5% level:")
        print(as_text(tables["rank_tests"]))
    failed = rows[~rows["feasible"]]
    for (instance, name, status), group in failed.groupby(["instance", "algorithm", "status"], sort=False):
        outcome = "raised an error" if status == "error" else "found no feasible plan"
        print(f"{name} {outcome} on {instance} in {len(group)} run(s): {group['message'].iloc[0]}")
    if out:
        from ..plots.study_files import write_study_files

        write_study_files(rows, tables, out)
    if len(failed) == len(rows):
        raise Exit(1)
