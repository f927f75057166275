"""Checkpoints and tables in; means against L out."""
