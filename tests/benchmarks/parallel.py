"""Two jobs against one, on a study of a minute or more.

python -m tests.benchmarks.parallel
"""

import subprocess

from tests.benchmarks.measure import GELTR, report, timed


def seconds(*options):
    """Not `run_command`: watching the memory would take a share of the two cores."""
    study = [*GELTR, "compare", "paper-6", "paper-20", "-a", "geltr-woa", "-a", "woa", "--no-progress", *options]
    return timed(lambda: subprocess.run(study, check=True, stdout=subprocess.DEVNULL))


if __name__ == "__main__":
    seconds("--runs", "1", "--generations", "2", "--jobs", "1")
    seeds = 30
    while (one := seconds("--runs", str(seeds), "--jobs", "1")) < 60:
        seeds += seeds // 2
    two = seconds("--runs", str(seeds), "--jobs", "2")
    report(f"Speed-up on {4 * seeds} runs, from {one:.1f} s to {two:.1f} s", one / two, at_least=1.7)
