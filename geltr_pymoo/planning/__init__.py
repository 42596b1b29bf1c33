"""Planning in windows, and planning without knowing demand."""
