"""This folder plans the next campaign: which sizes to run, and how many samples of each."""
