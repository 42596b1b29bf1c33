"""The pymoo Algorithms, and the catalogue of named contenders."""
