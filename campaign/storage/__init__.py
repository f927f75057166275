"""This folder keeps checkpoints on disk: it has their format, their safe replacement and their
lock."""
