"""Many runs at once: comparisons, sweeps, and plans for many SKUs."""
