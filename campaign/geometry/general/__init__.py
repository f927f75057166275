"""The kernel for any unit cell; sample.py puts its steps together. A cell is only data to it."""
