# 4.4 core-hours: predicted total error of d (C_bf) 1.20e-03 with the pilot's samples, and 1.36e-03 without
name: cubic-bond, a run of 4.4 core-hours
model: cubic-bond
seed: 4002
p: 0.24881182
observables: [wrapping, moments, ranked]
sizes: # L: samples
  8: 16_000_000
  12: 8_930_000
  16: 4_950_000
  24: 2_840_000
  32: 960_000
  48: 2_370_000
  64: 1_610_000
  96: 240_000
  128: 11_400
  192: 2_630
  256: 75_500
