"""Each policy's excess cost over the hindsight bound, on ten generated 10-FDC instances at each noise variance.

python -m tests.benchmarks.policies
"""

from geltr_pymoo import backtest, generate
from tests.benchmarks.measure import report

if __name__ == "__main__":
    for noise in (0.01, 0.1):
        result = backtest([generate(10, seed=seed, noise=noise) for seed in range(1, 11)], noise=noise, progress=False)
        print(f"Noise variance {noise}\n{result}")
        excess = result.policies.set_index("policy")["excess"]
        report("Excess against order-up-to's", excess["scenarios"] / excess["order-up-to"], at_most=0.55)
        report("Excess against the safety factor's", excess["scenarios"] / excess["safety-factor"], at_most=1)
