"""Plan every SKU of a folder of tables, and backtest the first 200.

python -m tests.benchmarks.many_skus TABLES
"""

import sys
import tempfile

from geltr_pymoo import backtest, read_skus
from tests.benchmarks.measure import GELTR, report, run_command

if __name__ == "__main__":
    instances = read_skus(sys.argv[1]).instances
    run_command([*GELTR, "plan", "example", "--no-progress"])
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes, _ = run_command(
            [*GELTR, "plan", sys.argv[1], "--jobs", "2", "--no-progress", "--out", folder]
        )
    report(f"Seconds to plan {len(instances):,} SKUs and write the report", seconds, at_most=60)
    report("Peak MB of all processes", megabytes, at_most=1024)
    result = backtest(instances[:200], progress=False)
    print(result)
    cost = result.policies.set_index("policy")["cost"].drop("hindsight-bound")
    report("Cost against the best other policy's", cost["scenarios"] / cost.drop("scenarios").min(), at_most=1)
