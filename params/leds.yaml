# Sixty LEDs, each measured every 1,000 h. The column that names them shows that they are the same ones each time.
title: Lumen maintenance of a power LED
document: {number: EX-009, revision: A, notes: This is an example. Its data is synthetic.}
record: {item: A white power LED, method: Operation at rated current and three case temperatures}
use: {temperature: 65 C}
endurance:
  file: data/synthetic_leds.csv
  property: Flux
  end_point: 70%
  requirement: {life: 25000 h, reliability: 0.90}
