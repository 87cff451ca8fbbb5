# Two insulations, from Nelson's data as printed in Shim (2010). The requirement and margin are illustrative.
title: Slot insulation, second source
document:
  number: QR-0042
  revision: A
  notes: This is an example. The requirement and the margin are illustrative.
confidence: 0.95
seed: 1
record:
  item: Two electrical insulations
  method: >-
    Five specimens of each were aged to failure at each of three temperatures.
    The data is Nelson's, as printed in Shim (2010).
data:
  file: data/two_insulations.csv
use:
  temperature: 180 C
fit:
  distribution: lognormal
  model: arrhenius
  bounds: calibrated
  requirement: {life: 2000 h, reliability: 0.90}
compare:
  reference: Insulation 1
  temperatures: [180 C, 200 C, 225 C, 250 C]
  margin: 0.8
profile:
  pairing: row
