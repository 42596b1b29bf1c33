"""The whole `geltr solve` on 1,000 FDCs, 14 days and ten lanes into each, against the hybrid's proven bound.

python -m tests.benchmarks.thousand_fdcs
"""

import tempfile
from pathlib import Path

from geltr_pymoo import generate, read_plan, write
from geltr_pymoo.files.json_files import read_json
from tests.benchmarks.measure import GELTR, report, run_command

RUNS = {"hybrid": ["--time-limit", "60"], "target-search": ["--no-bound"]}

if __name__ == "__main__":
    run_command([*GELTR, "solve", "paper-6", "-a", "hybrid", "--no-progress", "--evaluations", "600"])  # compiles
    with tempfile.TemporaryDirectory() as folder:
        write(generate(1000, 14, seed=1, lanes=10), Path(folder) / "large.json")
        for name, options in RUNS.items():
            command = [*GELTR, "solve", "large.json", "-a", name, "--no-progress", "--out", name, *options]
            seconds, megabytes, _ = run_command(command, cwd=folder)
            cost = read_plan(Path(folder) / name / "plan.json").cost.total
            bound = read_json(Path(folder) / "hybrid" / "plan.json")["bound"]
            report(f"{name}: % above the bound", 100 * (cost / bound - 1), at_most=1)
            print(f"  {seconds:.0f} s for the whole command")
            report("  peak MB", megabytes, at_most=2048)
    report("target-search, seconds", seconds, at_most=60)
