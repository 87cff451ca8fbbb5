# Two failure modes, of which the one that leads in the ovens is not the one that leads in service.
title: Power module with two failure modes
document: {number: EX-007, revision: A, notes: This is an example. Its data is synthetic.}
record: {item: A power module, method: High-temperature storage with continuous monitoring}
data:
  file: data/synthetic_modes.csv
  columns: {mode: Failure mode}
use: {temperature: 105 C}
fit:
  distribution: weibull
  requirement: {life: 3000 h, reliability: 0.90}
