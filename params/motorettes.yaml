# Class B motorette insulation, from Nelson and Hahn (1972). More than half of the specimens
# outlived the test. The requirement is illustrative.
title: Class B motor insulation, thermal life
document: {number: EX-001, revision: A}
confidence: 0.95
data:
  file: data/class_b_motorettes.csv
use:
  temperature: 130 C
fit:
  distribution: weibull
  requirement: {life: 10000 h, reliability: 0.90}
