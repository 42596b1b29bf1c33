"""The inventory model: its data, the rules of a day, and simulated plans. Nothing here imports pymoo."""
