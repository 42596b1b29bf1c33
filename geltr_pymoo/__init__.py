"""Move stock through one regional warehouse and its front warehouses, with pymoo."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .algorithms.catalogue import contender
    from .algorithms.contender import Contender
    from .algorithms.target_search import TargetSearch
    from .algorithms.woa import GELTRWOA, WOA
    from .exact.bound import lower_bound
    from .exact.solve import solve_exact
    from .files.instances import read, read_skus, write
    from .files.plans import read_plan, write_plan
    from .model.errors import InputError
    from .model.generator import generate
    from .model.instance import Instance
    from .model.plan import Plan
    from .model.rules import Rules
    from .model.simulate import simulate
    from .planning.rolling import Rolling
    from .planning.scenario_problem import ScenarioProblem
    from .problems.inventory import InventoryProblem
    from .repairs.lateral import GreedyLateralRepair, LargestSurplusRepair, LateralRepair
    from .repairs.preventive import PreventiveRepair
    from .studies.compare import compare, sweep
    from .studies.skus import backtest, plan
    from .studies.statistics import rank_tests, summarise

__all__ = [
    "GELTRWOA", "WOA", "Contender", "GreedyLateralRepair", "InputError", "Instance", "InventoryProblem",
    "LargestSurplusRepair", "LateralRepair", "Plan", "PreventiveRepair", "Rolling", "Rules", "ScenarioProblem",
    "TargetSearch", "backtest", "compare", "contender", "generate", "lower_bound", "plan", "rank_tests", "read",
    "read_plan", "read_skus", "simulate", "solve_exact", "summarise", "sweep", "write", "write_plan",
]  # fmt: skip

# Imported on first use: numba, pymoo and pandas take seconds to load, and `geltr --help` needs none of them.
_MODULES = {
    "algorithms.catalogue": ["contender"],
    "algorithms.contender": ["Contender"],
    "algorithms.target_search": ["TargetSearch"],
    "algorithms.woa": ["GELTRWOA", "WOA"],
    "exact.bound": ["lower_bound"],
    "exact.solve": ["solve_exact"],
    "files.instances": ["read", "read_skus", "write"],
    "files.plans": ["read_plan", "write_plan"],
    "model.errors": ["InputError"],
    "model.generator": ["generate"],
    "model.instance": ["Instance"],
    "model.plan": ["Plan"],
    "model.rules": ["Rules"],
    "model.simulate": ["simulate"],
    "planning.rolling": ["Rolling"],
    "planning.scenario_problem": ["ScenarioProblem"],
    "problems.inventory": ["InventoryProblem"],
    "repairs.lateral": ["GreedyLateralRepair", "LargestSurplusRepair", "LateralRepair"],
    "repairs.preventive": ["PreventiveRepair"],
    "studies.compare": ["compare", "sweep"],
    "studies.skus": ["backtest", "plan"],
    "studies.statistics": ["rank_tests", "summarise"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
