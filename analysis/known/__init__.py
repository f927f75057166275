"""This folder holds exact and published values. They enter a fit only with --assume-exact."""
