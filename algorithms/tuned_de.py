"""A tuned pymoo solver: differential evolution that changes few targets at a time, since FDCs barely interact."""

from pymoo.algorithms.soo.nonconvex.de import DE

encoding = "target"
algorithm = DE(pop_size=20, variant="DE/best/1/bin", CR=0.1, F=0.6)
