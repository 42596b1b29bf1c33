"""The instances in problems/, which an installed package carries, with their best plans and proven bounds."""

from pathlib import Path

from ..model.instance import Instance
from ..model.rules import Rules
from .instance_json import from_document
from .json_files import read_json

_PACKAGE = Path(__file__).parents[1]
_CHECKOUT = _PACKAGE.parent / "problems"
FOLDER = _PACKAGE / "_problems" if (_PACKAGE / "_problems").is_dir() else _CHECKOUT


def bundled_problems() -> dict[str, Path]:
    paths = [*FOLDER.glob("*.json"), *FOLDER.glob("example")]
    return {path.stem: path for path in sorted(paths, key=lambda path: (len(path.stem), path.stem))}


def stored_bound(instance: Instance, rules: Rules) -> float | None:
    """The proven bound, if these are the very numbers and rules that it was proven for."""
    for path in (FOLDER / "best").glob("*.json"):
        if path.stem == instance.name:
            best = read_json(path)
            if Rules(**best["rules"]) == rules and from_document(best["instance"]).fingerprint == instance.fingerprint:
                return float(best["bound"])
    return None
