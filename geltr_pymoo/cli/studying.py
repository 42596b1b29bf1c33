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
_MOST_TESTS_SHOWN = 100


@o.grouped
def compare(
    instances: o.Sources,
    budget: o.Budget,
    switches: o.Switches,
    running: o.Running,
    reading: o.Reading,
    algorithms: o.Algorithms = None,
    runs: Runs = 10,
    window: o.Window = None,
    bound: Bound = "proven",
    sku: o.Sku = None,
) -> None:
    """Run algorithms on instances over many seeds, and compare them.

    Without -a, the paper's three: geltr-woa, woa and geltr-ga.
    """
    from ..files.instances import read
    from ..studies.compare import compare as run_study
    from ..studies.library import with_sets_spelt_out

    sources = with_sets_spelt_out(instances)
    data = [read(source, sku, **reading._asdict()) for source in sources]
    named = [instance.replace(name=instance.name or Path(source).stem) for instance, source in zip(data, sources)]
    entrants = [o.entrant(name, window) for name in algorithms or ["geltr-woa", "woa", "geltr-ga"]]
    o.results_folder(running.out, *sources)
    rows = run_study(
        named, entrants, runs, o.termination(*budget), rules=switches.given(), bound=bound, **running._asdict()
    )
    _conclude(rows, running.out)


@o.grouped
def sweep(
    instance: o.Source,
    parameters: Annotated[
        list[str],
        Option("--parameter", "-p", help="The field to change, such as shortage_cost; may be repeated."),
    ],
    values: Annotated[str, Option(help="A list such as 1,2,5, or FROM:TO:STEP such as 1:10:0.5.")],
    budget: o.Budget,
    switches: o.Switches,
    running: o.Running,
    reading: o.Reading,
    times: Annotated[bool, Option("--times", help="Multiply the field by each value.")] = False,
    both: Annotated[bool, Option("--with-and-without-lateral", help="Run with lateral flows and without.")] = False,
    algorithms: o.Algorithms = None,
    runs: Runs = 10,
    window: o.Window = None,
    bound: Bound = "proven",
    sku: o.Sku = None,
) -> None:
    """Compare algorithms while one of an instance's fields changes.

    Without -a, geltr-woa.
    """
    from ..files.instances import read
    from ..studies.compare import sweep as run_study

    data = read(instance, sku, **reading._asdict())
    entrants = [o.entrant(name, window) for name in algorithms or ["geltr-woa"]]
    o.results_folder(running.out, instance)
    rules = [switches.given() | {"lateral": on} for on in (True, False)] if both else [switches.given()]
    rows = run_study(
        data,
        [name.replace("-", "_") for name in parameters],
        _values(values),
        entrants,
        runs,
        o.termination(*budget),
        times=times,
        rules=rules,
        bound=bound,
        **running._asdict(),
    )
    _conclude(rows, running.out)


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
    from ..files.output.text_tables import as_text
    from ..studies.statistics import rank_tests, summarise

    tables = {"summary": summarise(rows), "rank_tests": rank_tests(rows)}
    print(as_text(tables["summary"]))
    if len(tables["rank_tests"]) > _MOST_TESTS_SHOWN:
        print(f"\nThe {len(tables['rank_tests']):,} rank tests on single instances are written with --out.")
    elif len(tables["rank_tests"]):
        print("\nRank tests, with Holm's correction; a contender is named as better at the 5% level:")
        print(as_text(tables["rank_tests"]))
    if rows["instance"].nunique() > 1:
        tables |= _over_all_instances(rows)
    for _, group in rows[rows["new_best"]].groupby("instance", sort=False):
        run = group.loc[group["cost"].idxmin()]
        print(f"{run['algorithm']}, seed {run['seed']}, on {run['instance']}: {run['message']}.")
    failed = rows[~rows["feasible"]]
    for (instance, name, status), group in failed.groupby(["instance", "algorithm", "status"], sort=False):
        outcome = "raised an error" if status == "error" else "found no feasible plan"
        print(f"{name} {outcome} on {instance} in {len(group)} run(s): {group['message'].iloc[0]}")
    if out:
        from ..plots.study_files import write_study_files

        write_study_files(rows, tables, out)
    if len(failed) == len(rows):
        raise Exit(1)


def _over_all_instances(rows: Any) -> dict[str, Any]:
    """Print and return the tables that a study of several instances adds."""
    import pandas as pd

    from ..files.output.text_tables import as_text
    from ..studies.standings import friedman_test, gaps_by_kind, standings

    tables = {}
    for measure, title in {"gap": "Above the bound", "excess": "Above the best known plan"}.items():
        if rows[measure].notna().any():
            table = tables[f"{measure}_by_kind"] = gaps_by_kind(rows, measure)
            print(f"\n{title}, by kind:\n{as_text(table)}")
    if rows["algorithm"].nunique() > 1:
        test, tables["standings"] = friedman_test(rows), standings(rows)
        print(f"\nOver all instances:\n{as_text(tables['standings'])}\n{test}")
        tables["friedman"] = pd.DataFrame([test._asdict()]).drop(columns="mean_ranks")
    return tables
