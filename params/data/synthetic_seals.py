"""Writes synthetic_seals.csv: made-up ageing readings of two seal compounds, from known parameters."""

from pathlib import Path

import numpy as np

# Unaged elongation in %, activation energy in eV, and hours to half of it at 150 °C.
COMPOUNDS = {"Compound B": (310.0, 1.05, 3400.0), "Compound A": (280.0, 0.95, 2100.0)}
POWER, NOISE = 1.4, 9.0
READINGS = {140: [1500, 3000, 4500, 6500, 9000], 155: [500, 1000, 1500, 2200, 3200], 170: [150, 350, 550, 800, 1200]}

rng = np.random.default_rng(1)
lines = ["# SYNTHETIC data, written by synthetic_seals.py", "Material,Temperature (C),Time (h),Elongation (%)"]
for name, (unaged, energy, life) in COMPOUNDS.items():
    lines += [f"{name},,0,{value:.0f}" for value in rng.normal(unaged, NOISE, 8)]
    for celsius, times in READINGS.items():
        tau = life * np.exp(energy / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / 423.15))
        for hours in times:
            mean = unaged / (1 + (hours / tau) ** POWER)
            lines += [f"{name},{celsius},{hours},{value:.0f}" for value in rng.normal(mean, NOISE, 4)]
Path(__file__).with_suffix(".csv").write_text("\n".join(lines) + "\n", newline="\n")
