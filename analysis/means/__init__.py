"""This folder turns checkpoints and tables into means against L, or against p, ready
to be fitted."""
