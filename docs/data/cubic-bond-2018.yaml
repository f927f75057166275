# 0.35 core-hours: predicted total error of d (C_lf) 1.78e-03 with the pilot's samples, and 2.84e-03 without
model: cubic-bond
seed: 2018
p: 0.24881182
sizes: # L: samples
  8: 1_160_000
  12: 566_000
  16: 292_000
  24: 105_000
  32: 50_900
  48: 104_000
  64: 6_140
  96: 1_560
  128: 684
  192: 15_700
  256: 162
