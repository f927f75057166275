"""This folder says what exists: lattices, models, systems and observables. It never loads numba."""
