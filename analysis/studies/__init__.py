"""The fits of one system, beside what is known."""
