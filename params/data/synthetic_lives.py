"""Writes synthetic_modes.csv and synthetic_steps.csv: made-up Weibull lives, from known parameters."""

from pathlib import Path

import numpy as np

rng = np.random.default_rng(1)


def scale(celsius, energy, hours, at):
    return hours * np.exp(energy / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / (at + 273.15)))


def write(name, lines):
    text = "\n".join(["# SYNTHETIC data, written by synthetic_lives.py", *lines])
    Path(__file__).with_name(name).write_text(text + "\n", newline="\n")


# Each mode's activation energy in eV, characteristic life at 150 °C, and shape.
MODES = {"Wire bond": (1.15, 2600, 3.5), "Die attach": (0.55, 3400, 3.0)}
lines = ["Temperature (C),Time (h),Status,Failure mode"]
for celsius, specimens, end in ((130, 30, 8000), (150, 30, 3500), (170, 30, 1500)):
    for _ in range(specimens):
        lives = {name: scale(celsius, e, life, 150) * rng.weibull(shape) for name, (e, life, shape) in MODES.items()}
        mode = min(lives, key=lives.get)
        lines.append(
            f"{celsius},{lives[mode]:.0f},failed,{mode}" if lives[mode] < end else f"{celsius},{end},survived,"
        )
write("synthetic_modes.csv", lines)

# 0.9 eV, a characteristic life of 1,500 h at 125 °C, and a shape of 2.5. A step is its hours and its °C.
PROFILES = {"Slow": [(2000, 110), (800, 125), (400, 140)], "Fast": [(400, 125), (250, 140), (150, 155)]}
lines = ["Profile,Time (h),Status"]
for name, steps in PROFILES.items():
    hours, celsius = np.array(steps).T
    edges, used = (np.append(0, np.cumsum(each)) for each in (hours, hours / scale(celsius, 0.9, 1500, 125)))
    for life in rng.weibull(2.5, 24):
        lines.append(f"{name},{np.interp(life, used, edges):.0f},{'failed' if life < used[-1] else 'survived'}")
write("synthetic_steps.csv", lines)
