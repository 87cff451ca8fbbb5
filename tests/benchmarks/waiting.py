"""How long a user waits, beside release 0.1.0; and for the newer models at ten times their examples' size.

python tests/benchmarks/waiting.py [release] [larger]

It needs the repository's history. Each time is the best of three, taken in turns.
"""

import compileall
import contextlib
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import thermlib

ROOT = Path(__file__).resolve().parents[2]
SPEED = Path(__file__).with_name("speed") / "campaign.yaml"
RELEASE = "20847cd"


def seconds(source, *arguments):
    line, start = [sys.executable, "-m", "thermlib", *map(str, arguments)], time.perf_counter()
    variables = os.environ | {"PYTHONPATH": str(source), "THERMLIB_START_METHOD": "spawn"}
    subprocess.run(line, env=variables, check=True, capture_output=True)
    return time.perf_counter() - start


def like_speed(seed):
    """Another synthetic campaign of three materials and 150 inspected specimens."""
    rng, celsius = np.random.default_rng(seed), np.tile(np.repeat([150, 175, 200], [20, 15, 15]), 3)
    scale = 3500 * np.exp(0.9 / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / 423.15))
    every = np.select([celsius == 150, celsius == 175], [336, 96], 24)
    start = np.minimum(np.floor(scale * np.repeat([1, 1.3, 0.9], 50) * rng.weibull(2.5, 150) / every) * every, 3024)
    end = np.where(start < 3024, start + every, np.nan)
    Path(f"like-{seed}").mkdir()
    frame = pd.DataFrame({"Material": np.repeat([*"ABC"], 50), "Temp (C)": celsius, "Start (h)": start, "End (h)": end})
    frame.to_csv(f"like-{seed}/data.csv", index=False)
    return shutil.copy(SPEED, f"like-{seed}")


def release():
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    tarfile.open(fileobj=io.BytesIO(archive)).extractall(old := Path("old").resolve(), filter="data")  # noqa: SIM115
    compileall.compile_dir(old / "thermlib", quiet=1)
    campaign = old / "params" / "qualification.yaml"
    for name, arguments in {
        "analyze": ["analyze", SPEED],
        "analyze, on a like campaign": ["analyze", like_speed(1)],
        "check": ["check", SPEED],
        "run": ["run", campaign, "--force"],
    }.items():
        then, now = np.min([[seconds(source, *arguments) for source in (old, ROOT)] for _ in range(3)], axis=0)
        print(f"{name}: {now:.1f} s, against {then:.1f} s ({then / now:.1f} times faster)", flush=True)
    campaign.write_text(campaign.read_text("utf-8").replace("title: ", "title: Renamed "), "utf-8")
    print(f"run, after a change of title: {seconds(ROOT, 'run', campaign):.1f} s")


def larger():
    rng = np.random.default_rng(1)
    for name, key in (("modes", "data"), ("steps", "data"), ("prior", "data"), ("leds", "endurance")):
        values = thermlib.load_campaign(thermlib.example("motorettes" if name == "prior" else name)).values
        if name == "prior":
            values["fit"]["activation_energy"] = {"mean": "0.8 eV", "sd": "0.1 eV"}
        frame, times = pd.read_csv(ROOT / "params" / values[key]["file"], comment="#"), []
        for copies in (1, 10):
            more = pd.concat(
                [frame.assign(**{"LED": frame.LED + f"-{n}"} if name == "leds" else {}) for n in range(copies)]
            )
            column = (
                more.columns[-1]
                if name == "leds"
                else next(each for each in more if "h" in each.lower().split("(")[-1])
            )
            more[column] = more[column] * rng.uniform(0.997, 1, len(more))  # so that no rows are gathered
            start = time.perf_counter()
            thermlib.analyze(values | {key: values[key] | {"file": more}})
            times.append(f"{len(more):,} rows in {time.perf_counter() - start:.1f} s")
        print(f"{name}: {'; '.join(times)}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for study in (release, larger):
            if study.__name__ in sys.argv or len(sys.argv) == 1:
                study()
