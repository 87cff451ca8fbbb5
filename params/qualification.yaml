# Five analyses of one data set: Nelson's two insulations, as printed in Shim (2010).
# The mission, the requirement and the commercial figures are illustrative.
title: Qualification of two slot insulations
document:
  number: EX-004
  revision: A
  notes: This is an example. The mission and the requirements are illustrative.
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
  life: 10 years
  operating_time: 3500 h
  profile:
    - {from: 120 C, to: 150 C, share: 50%}
    - {from: 150 C, to: 175 C, share: 35%}
    - {from: 175 C, to: 195 C, share: 15%}
fit:
  distribution: lognormal
  requirement: {life: 3500 h, reliability: 0.90}
compare:
  reference: Insulation 1
  margin: 0.8
  rated_temperature: 180 C
profile: {}
probabilistic_af:
  activation_energy: fit
  bench: {temperature: 225 C, fluctuation: 2 K, offset: 1 K}
  planned_test: 500 h
warranty_risk:
  warranty: 5 years
  reliability: 0.95
  weibull_shape: 4
  specimens: 10
  fleet: 20000
  cost_per_claim: 850 EUR
  budget: 500000 EUR
  temperature_uncertainty: 8 K
  usage_uncertainty: 30%
  shipments: {period: 1 year, units: [2000, 4000, 6000, 8000]}
