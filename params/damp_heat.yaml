# Damp heat and thermal cycling. The lots, the constants and the requirement are illustrative.
title: Damp heat and thermal cycling
confidence: 0.90
use: {life: 10 years, temperature: 30 C, stresses: {RH: 60}, profile: [{swing: 40 K, cycles: 2/day}]}
qualification:
  activation_energy: {mean: 0.79 eV, sd: 0.03 eV, source: Peck 1986}
  laws:
    RH: {power: 2.66, source: Peck 1986}
    swing: {power: 1.9, source: Norris and Landzberg 1969}
  lots:
    - {name: Damp heat, specimens: 77, duration: 1000 h, temperature: 85 C, stresses: {RH: 85}, failures: 0}
    - {name: Cycling, specimens: 77, duration: 1000 cycles, from: -40 C, to: 125 C, failures: 0}
  requirement: {life: 10 years, reliability: 0.90}
