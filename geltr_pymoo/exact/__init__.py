"""The model as a MILP on HiGHS: proven bounds and optimal plans."""
