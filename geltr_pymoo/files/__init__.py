"""From disk to the model's types, and back."""
