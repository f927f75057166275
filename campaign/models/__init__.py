"""This folder draws configurations: independently, or by one of the Markov chains."""
