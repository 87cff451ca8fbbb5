# How long to age a sealed package to stand for its shelf life. The figures are illustrative.
title: Accelerated ageing for a shelf life of two years
use: {temperature: 25 C, life: 2 years}
probabilistic_af:
  q10: {value: 2, source: The ten-degree rule}
  bench: 55 C
  planned_test: 92 days
