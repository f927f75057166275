"""One task: its random streams, its samples, and what it costs."""
