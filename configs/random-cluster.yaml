# The values of q in the Discussion of Xu et al., each at its critical p.
name: random-cluster
model: random-cluster
seed: 2013
q: [0.09, 0.16, 1.5, 2, 2.5, 3, 3.5]
observables: [wrapping, moments] # these make the errors of the exponents smaller
sizes: # L: samples, one for each sweep
  8: 1e6
  12: 1e6
  16: 1e6
  24: 5e5
  32: 5e5
  48: 2e5
  64: 2e5
  96: 2e5
