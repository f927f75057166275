"""This folder holds the exact sums and the Markov chains' bins, and finds means and errors from
them."""
