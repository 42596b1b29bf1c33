"""The paper's repairs, as pymoo Repair classes."""
