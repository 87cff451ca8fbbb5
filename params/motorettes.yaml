# Class B motorette insulation, from Nelson and Hahn (1972). More than half of the specimens
# outlived the test. The requirement is illustrative.
#   thermlib check motorettes.yaml    shows how the data was understood
#   thermlib run motorettes.yaml      builds the report
title: Class B motor insulation, thermal life
document:
  number: EX-001
  revision: A
  notes: This is an example. The requirement is illustrative.
  # author: Your name
  # organisation: Your company
  # paper: letter
confidence: 0.95

record:                                # what was tested, for whom and how; printed as given
  item: Motorettes with a Class B insulation system
  method: >-
    Ten motorettes were aged at each of four temperatures, and checked at intervals.
    The data is from Nelson and Hahn (1972).
  failure_criterion: Failure of the insulation

data:
  file: data/class_b_motorettes.csv    # CSV, text, xlsx, xls or ods, relative to this file

use:
  temperature: 130 C                   # in service; every quantity carries its unit

fit:
  distribution: weibull                # or lognormal, loglogistic, exponential, auto
  requirement:                         # 90% must survive 10,000 h in service
    life: 10000 h
    reliability: 0.90
