# 1.2 core-hours: predicted total error of d (C_bf) 9.13e-05 with the pilot's samples, and 1.43e-04 without
model: square-bond
seed: 2017
p: 0.5
sizes: # L: samples
  8: 15_700_000
  12: 12_500_000
  16: 7_600_000
  24: 34_300_000
  32: 2_940_000
  48: 1_380_000
  64: 25_000_000
  96: 382_000
  128: 273_000
  192: 121_000
  256: 69_800
  384: 31_200
  512: 18_400
  768: 8_290
  1024: 592_000
  1536: 2_630
