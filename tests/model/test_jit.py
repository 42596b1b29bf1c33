import os
import shutil
import subprocess
import sys

from tests.helpers import ROOT

PROGRAM = """
from geltr_pymoo import generate, simulate
from geltr_pymoo.model.horizon import play_plan
print(simulate(generate(2, days=1), [[1, 1]]).cost.transport, len(play_plan.stats.cache_misses))
"""


def run_copy(folder, **environment):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=folder, capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    cost, compiled = done.stdout.split()
    return float(cost), int(compiled)


def test_a_second_run_compiles_nothing_and_an_edit_elsewhere_is_never_missed(tmp_path):
    shutil.copytree(ROOT / "geltr_pymoo", tmp_path / "geltr_pymoo")
    cost, _ = run_copy(tmp_path)
    assert run_copy(tmp_path) == (cost, 0)
    day = tmp_path / "geltr_pymoo" / "model" / "day.py"
    day.write_text(day.read_text().replace("net.transport_cost * carried", "2 * net.transport_cost * carried"))
    assert run_copy(tmp_path) == (2 * cost, 1)


def test_it_runs_with_nowhere_to_cache(tmp_path):
    """Files stand where the cache folders would go, which stops even root."""
    shutil.copytree(ROOT / "geltr_pymoo", tmp_path / "geltr_pymoo", ignore=shutil.ignore_patterns("__pycache__"))
    blocked = tmp_path / "geltr_pymoo" / "model" / "__pycache__"
    blocked.touch()
    assert run_copy(tmp_path, HOME=str(blocked), XDG_CACHE_HOME=str(blocked), NUMBA_CACHE_DIR="")[1] == 1
