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
    one, two = (seconds("--runs", "30", "--jobs", jobs) for jobs in "12")
    report("Seconds with one job", one, at_least=60)
    report(f"Speed-up with two ({two:.1f} s)", one / two, at_least=1.7)
