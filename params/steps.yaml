# A step test with two profiles. The data's column 'Profile' says which one each specimen went through.
title: Film capacitor under stepped temperature
document: {number: EX-008, revision: A, notes: This is an example. Its data is synthetic.}
record: {item: A film capacitor, method: Step-stress life test with continuous monitoring}
data:
  file: data/synthetic_steps.csv
  steps:
    Slow:
      - {until: 2000 h, temperature: 110 C}
      - {until: 2800 h, temperature: 125 C}
      - {until: 3200 h, temperature: 140 C}
    Fast:
      - {until: 400 h, temperature: 125 C}
      - {until: 650 h, temperature: 140 C}
      - {until: 800 h, temperature: 155 C}
use: {temperature: 85 C}
fit:
  distribution: weibull
  requirement: {life: 5000 h, reliability: 0.90}
