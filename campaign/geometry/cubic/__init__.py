"""The tuned kernel of the cubic lattice; kernel.py puts it together."""
