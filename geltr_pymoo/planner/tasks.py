"""Run one step of the planner over all SKUs of a morning, as a few large tasks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.fields import Array
from ..running.runner import Runner, Task
from ..running.tasks import failure
from .morning import Morning, evenly

Arrays = dict[str, Array]  # each with a row for every place
_TASK_CELLS = 1_500_000
_MOST_TASKS = 32
_FEWEST_FOR_PROCESSES = 9  # SKUs. Starting a process takes as long as a few dozen small MILPs.


def over_skus(
    runner: Runner,
    label: str,
    function: Callable[..., Arrays],
    morning: Morning,
    by_place: Arrays,
    *arguments: Any,
    in_python: bool = False,
) -> tuple[Arrays, dict[int, str]]:
    """Call `function(part, *arguments, **its rows of by_place)`. Returns the rows of all parts, and the SKUs' faults.

    A function that works `in_python` holds the GIL, and needs processes.
    """
    count = python_tasks(len(morning)) if in_python else min(-(-morning.cells.sum() // _TASK_CELLS), _MOST_TASKS)
    shares = evenly(np.arange(len(morning)), morning.cells, count)
    spans = [slice(morning.skus.start[skus[0]], morning.skus.start[skus[-1] + 1]) for skus in shares]
    tasks = [
        Task(str(i), _by_parts, (function, morning.take(skus), _rows(by_place, span), arguments))
        for i, (skus, span) in enumerate(zip(shares, spans))
    ]
    results = runner.run_arrays(tasks, label, processes=in_python)
    del tasks
    joined: Arrays = {}
    faults: dict[int, str] = {}
    for i, (skus, span) in enumerate(zip(shares, spans)):
        result = results.pop(str(i))
        causes = [result["error"]] * len(skus) if "error" in result else result.pop("faults").tolist()
        faults |= {int(k): cause for k, cause in zip(skus, causes) if cause}
        if "error" not in result:
            _place(joined, result, span, morning)
    return joined, faults


def python_tasks(skus: int) -> int:
    """Into how many tasks to split work that holds the GIL. A single task runs in this process."""
    return 1 if skus < _FEWEST_FOR_PROCESSES else min(skus, _MOST_TASKS)


def _rows(arrays: Arrays, rows: Array | slice) -> Arrays:
    return {name: array[rows] for name, array in arrays.items()}


def _by_parts(
    function: Callable[..., Arrays], morning: Morning, by_place: Arrays, arguments: tuple[Any, ...]
) -> Arrays:
    joined: Arrays = {}
    faults, parts = [""] * len(morning), list(morning.parts())
    while parts:
        skus = parts.pop()
        rows = morning.skus.places_of(skus)
        try:
            _place(joined, function(morning.take(skus), *arguments, **_rows(by_place, rows)), rows, morning)
        except Exception as error:
            if len(skus) > 1:  # halve the part until the SKU at fault stands alone
                parts += np.array_split(skus, 2)
            else:
                faults[skus[0]] = failure(error)["error"]
    return joined | {"faults": np.array(faults, str)}


def _place(joined: Arrays, arrays: Arrays, rows: Array | slice, morning: Morning) -> None:
    """Arrays with three axes have days as their second, and are padded to the longest horizon."""
    for name, array in arrays.items():
        if name not in joined:
            shape = (int(morning.horizon.max()), array.shape[2]) if array.ndim == 3 else array.shape[1:]
            joined[name] = np.zeros((morning.skus.start[-1], *shape), array.dtype)
        if array.ndim == 3:
            joined[name][rows, : array.shape[1]] = array
        else:
            joined[name][rows] = array
