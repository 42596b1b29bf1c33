"""Run a Program on HiGHS, with a time limit and a working Ctrl-C."""

from dataclasses import dataclass
from threading import Event, Thread
from typing import Any

import highspy
import numpy as np

from ..model.fields import Array
from .program import Program

_STATUS = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",  # every variable is bounded
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
    highspy.HighsModelStatus.kSolutionLimit: "node_limit",
}


@dataclass(frozen=True)
class Answer:
    status: str  # a value of _STATUS, "interrupted" or "failed"
    x: Array | None
    bound: float


def solve_relaxation(
    program: Program, time_limit: float = np.inf, fixed: Array | None = None, **options: Any
) -> Answer:
    """Solve the LP. With `fixed`, the integer variables keep the values that they have there."""
    lower, upper = program.lower, program.upper
    if fixed is not None:
        lower, upper = (np.where(program.integer, np.round(fixed), side) for side in (lower, upper))
    solver = _loaded(program, lower, upper, np.zeros_like(program.integer), time_limit=time_limit, **options)
    status = _run(solver, [solver.cbSimplexInterrupt, solver.cbIpmInterrupt])
    solution = solver.getSolution()
    prices = np.array(solution.row_dual)
    bound = program.bound_from(prices if len(prices) == len(program.row_lower) else np.zeros_like(program.row_lower))
    x = np.array(solution.col_value) if status == "optimal" else None
    return Answer(status, x, np.inf if status == "infeasible" else bound)


def solve_integer(
    program: Program, time_limit: float, gap: float, start: Array | None = None, **options: Any
) -> Answer:
    solver = _loaded(
        program, program.lower, program.upper, program.integer,
        time_limit=time_limit, mip_rel_gap=gap / (1 + gap), mip_abs_gap=1e-9, **options,  # HiGHS divides by the cost
    )  # fmt: skip
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        solver.setSolution(solution)
    status = _run(solver, [solver.cbMipInterrupt])
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = {"infeasible": np.inf, "failed": -np.inf}.get(status, info.mip_dual_bound)
    return Answer(status, np.array(solver.getSolution().col_value) if found else None, bound)


def _loaded(program: Program, lower: Array, upper: Array, integer: Array, **options: Any) -> Any:
    solver = highspy.Highs()
    # One thread: studies fill the cores with runs of their own.
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        solver.setOptionValue(name, max(float(value), 0.0) if name == "time_limit" else value)
    matrix = program.matrix()
    solver.passModel(
        len(lower), len(program.row_lower), matrix.nnz, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
        program.cost, lower, upper, program.row_lower, program.row_upper,
        matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data, integer.astype(np.int32),
    )  # fmt: skip
    return solver


def _run(solver: Any, checkpoints: list[Any]) -> str:
    """Python sees Ctrl-C only between bytecodes, so HiGHS runs in a thread and is asked to stop at a checkpoint.

    highspy's own handler prints to standard output, and shares one lock among all solvers.
    """
    stop, done = Event(), Event()

    def work() -> None:
        try:
            solver.run()
        finally:
            done.set()

    for checkpoint in checkpoints:
        checkpoint.subscribe(lambda event: event.interrupt(stop.is_set()))
    try:
        Thread(target=work, daemon=True).start()
        while not done.wait(0.1):
            pass
    except KeyboardInterrupt:
        stop.set()
        done.wait()
        return "interrupted"
    return _STATUS.get(solver.getModelStatus(), "failed")
