# Planning a life test before any specimen is aged. All values are illustrative.
title: Coil insulation, plan for a thermal life test
document:
  number: EX-006
  revision: A
  notes: This is an example. The planning values and the requirements are illustrative.
record:
  item: Coil insulation
use:
  temperature: 130 C
test_plan:
  planning_values:
    distribution: weibull
    shape: 3
    activation_energy: 0.85 eV
    median_life: 500 h
    temperature: 220 C
  max_temperature: 220 C
  specimens: 40
  duration: 5000 h
  requirement: {life: 12000 h, reliability: 0.90}
  precision: 1.4
  plan:
    - {temperature: 150 C, specimens: 10}
    - {temperature: 170 C, specimens: 10}
    - {temperature: 190 C, specimens: 10}
    - {temperature: 220 C, specimens: 10}
  choose: compromise
