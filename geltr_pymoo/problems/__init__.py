"""The model as a pymoo Problem, in two encodings."""
