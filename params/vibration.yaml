# Temperature and vibration together, from table 1 of Shen and Liu, "An accelerated life evaluation
# method under multi-stress based on Eyring model". The use conditions and requirement are illustrative.
title: Electronic assembly under heat and vibration
document:
  number: EX-002
  revision: A
  notes: This is an example. The use conditions and the requirement are illustrative.
record:
  item: An electronic assembly
  method: Specimens were run to failure under heat and vibration. The data is from table 1 of Shen and Liu.
data:
  file: data/temperature_vibration.csv
use:
  temperature: 65 C
  stresses: {grms: 25}
fit:
  distribution: weibull
  stresses: {grms: power}
  requirement: {life: 120 h, reliability: 0.90}
