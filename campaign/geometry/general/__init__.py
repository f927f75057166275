"""This is the kernel for any unit cell. Start with sample.py, which puts its steps together."""
