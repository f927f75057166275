"""This folder gathers the fits of one system, compares them with what is known,
and gives verdicts."""
