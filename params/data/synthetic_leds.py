"""Writes synthetic_leds.csv: the made-up flux of 60 LEDs, each read again and again, from known parameters."""

from pathlib import Path

import numpy as np

# The activation energy in eV; the median hours to 70% at 105 °C; and the standard deviation of ln life.
ENERGY, LIFE, SIGMA = 0.45, 11000, 0.3

rng = np.random.default_rng(1)
lines = ["# SYNTHETIC data, written by synthetic_leds.py", "LED,Case temperature (C),Time (h),Flux (lm)"]
for board, celsius in zip("ABC", (55, 85, 105), strict=True):
    median = LIFE * np.exp(ENERGY / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / 378.15))
    for number in range(1, 21):
        start, life = rng.normal(420, 12), median * rng.lognormal(0, SIGMA)
        for hours in range(0, 10001, 1000):
            lines.append(
                f"{board}{number:02},{celsius},{hours},{start * 0.7 ** (hours / life) + rng.normal(0, 1.5):.1f}"
            )
Path(__file__).with_suffix(".csv").write_text("\n".join(lines) + "\n", newline="\n")
