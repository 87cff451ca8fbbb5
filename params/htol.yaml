# A high-temperature operating life test. The lots and the requirement are illustrative.
title: High-temperature operating life
confidence: 0.60
use: {temperature: 55 C, life: 10 years}
qualification:
  activation_energy: {value: 0.7 eV, source: Customary where the mechanism is not known}
  lots:
    - {name: A, specimens: 77, duration: 1000 h, temperature: 125 C, failures: 0}
    - {name: B, specimens: 77, duration: 1000 h, temperature: 125 C, failures: 0}
    - {name: C, specimens: 77, duration: 1000 h, temperature: 125 C, failures: 0}
  requirement: {failure_rate: 100 FIT}
  fleet: 50000
