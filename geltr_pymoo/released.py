"""The module paths of earlier releases. Pickled checkpoints name them, and so may a user's imports."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "algorithms.move_chooser": "released",
    "algorithms.target_search.chooser": "released",
    "algorithms.target_draft": "released",
    "algorithms.target_search.board": "released",
    "exact.solve": "algorithms.solve_exact",
    "planning": "planner",
    "planning.policies": "planner.policy.baselines",
    "planner.policies": "planner.policy.baselines",
    "planning.rolling": "algorithms.rolling",
    "planning.scenario_problem": "planner.policy.scenario_problem",
    "studies.sku_results": "planner.results",
    "model.assortment": "assortment",
    "files.tables.findings": "files.tables.diagnostics",
    "demand.doubts": "demand.warnings",
    "files.sheets_out": "files.output.sheets",
    "files.xlsx_out": "files.output.xlsx",
    "planner.cautions": "planner.results.warnings",
    "planner.explain": "planner.results.reasons",
    "planner.plan_tables": "planner.results.frames",
}
_REGROUPED = {
    ("model", "model.kernels"): "day horizon lateral_rules savings_rule matching reserves network state targets",
    ("model", "assortment"): "calendar conversion shared_limits",
    ("files.tables", "files.tables.formats"): "frames workbook xls xlsx ods grids locate sources csv_grid",
    ("files.tables", "files.tables.cells"): "numbers days names columns",
    (
        "files.tables",
        "files.tables.assemble",
    ): "deliveries history limits listing network periods products series today",
    ("files", "files.output"): "column_text text_tables results_folder",
    ("planner", "planner.policy"): "scenario_problem",
    ("planner", "planner.loading"): "prices trucks",
    ("planner", "planner.results"): "labels printed views",
}
_MOVED |= {f"{old}.{name}": f"{new}.{name}" for (old, new), names in _REGROUPED.items() for name in names.split()}
MOVED = {f"geltr_pymoo.{old}": f"geltr_pymoo.{new}" for old, new in _MOVED.items()}


class Incumbent(tuple):
    """TargetSearch's copy of a ledger, in a checkpoint of version 0.1. The search fetches it anew."""

    def __new__(cls, *_: object) -> "Incumbent":
        return super().__new__(cls)


class Board(tuple):
    """TargetSearch's tables in a checkpoint of version 0.2. The search makes them anew."""

    def __new__(cls, *_: object) -> "Board":
        return super().__new__(cls)


class MoveChooser:
    """TargetSearch's record of its moves' gains, in a checkpoint of version 0.1 or 0.2. Nothing reads it."""


class MovedModules:
    """An import hook, so that no module is loaded until its old name is asked for."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.insert(0, MovedModules())
