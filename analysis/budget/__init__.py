"""Where to spend the cores."""
