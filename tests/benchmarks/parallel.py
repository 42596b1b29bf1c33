"""Two jobs against one, on a study of a minute or more.

python -m tests.benchmarks.parallel
"""

from tests.benchmarks.measure import GELTR, report, run_command

if __name__ == "__main__":
    study = [*GELTR, "compare", "paper-6", "paper-20", "-a", "geltr-woa", "-a", "woa", "--no-progress"]
    run_command([*study, "--runs", "1", "--generations", "2", "--jobs", "1"])
    one, two = (run_command([*study, "--runs", "20", "--jobs", jobs])[0] for jobs in "12")
    report("Seconds with one job", one, at_least=60)
    report(f"Speed-up with two ({two:.1f} s)", one / two, at_least=1.7)
