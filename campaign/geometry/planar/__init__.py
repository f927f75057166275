"""The tuned kernels of the two-dimensional lattices; sample.py puts them together."""
