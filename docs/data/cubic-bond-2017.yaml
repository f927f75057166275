# 0.35 core-hours: predicted total error of d (C_lf) 1.79e-03 with the pilot's samples, and 3.30e-03 without
model: cubic-bond
seed: 2017
p: 0.24881182
sizes: # L: samples
  8: 1_470_000
  12: 579_000
  16: 296_000
  24: 108_000
  32: 50_400
  48: 652_000
  64: 6_120
  96: 1_460
  128: 681
  192: 8_660
  256: 159
