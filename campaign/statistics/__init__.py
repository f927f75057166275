"""Exact sums, Markov chains, and the means and errors that follow from them."""
