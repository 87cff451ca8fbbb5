# Thermal endurance of two seal compounds. The data is SYNTHETIC: see data/synthetic_seals.py.
title: Endurance of two seals (synthetic data)
document:
  number: EX-005
  revision: A
  notes: This is an example. The data is synthetic, and the requirement is illustrative.
record:
  item: Two seal compounds (synthetic data)
use:
  temperature: 120 C
endurance:
  file: data/synthetic_seals.csv
  property: elongation
  end_point: 50%
  index_time: 20000 h
  reference: Compound A
  rated_temperature: 120 C
  requirement: {life: 20000 h}
