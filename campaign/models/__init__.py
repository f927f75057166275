"""How configurations are drawn: independently, or by one of the Markov chains."""
