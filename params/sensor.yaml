# The exterior sensor of Delaux, Illing and El Hami, "Reliability climatic test for composite based on
# probabilistic Arrhenius model". There is no life data. The fleet and the cost are illustrative.
title: Exterior sensor, thermal life test
document:
  number: EX-003
  revision: A
  notes: This is an example. The requirements are illustrative.
confidence: 0.80
record:
  item: An exterior sensor, as described by Delaux, Illing and El Hami
use:
  life: 15 years
  operating_time: 8000 h
  profile:
    - {from: -45 C, to: -35 C, share: 6%}
    - {from: 18 C, to: 28 C, share: 20%}
    - {from: 35 C, to: 45 C, share: 65%}
    - {from: 70 C, to: 80 C, share: 8%}
    - {from: 75 C, to: 85 C, share: 1%}
probabilistic_af:
  activation_energy: {mean: 0.64 eV, sd: 0.15 eV}
  bench: {temperature: 85 C, fluctuation: 2 K}
  planned_test: 1656 h
warranty_risk:
  warranty: 3 years
  reliability: 0.95
  weibull_shape: 2
  specimens: 6
  fleet: 100000
  cost_per_claim: 120 EUR
