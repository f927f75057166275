"""This folder carries out one task: it opens random streams, draws samples and measures them."""
