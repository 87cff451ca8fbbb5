"""The time and memory of whole reports.

python tests/benchmarks/reports.py [stock] [many] [large]
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from pypdf import PdfReader

import thermlib
from thermlib.resources import NOTEBOOKS


def run(*arguments, watch=False, **environment):
    """Seconds; and with `watch`, samples of the memory of all its processes in MB, and any left running."""
    start, samples, seen = time.perf_counter(), [], set()
    line, quiet = [sys.executable, "-m", *map(str, arguments)], subprocess.DEVNULL
    with subprocess.Popen(line, stdout=quiet, stderr=quiet, env=os.environ | environment) as process:
        while watch and process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
                seen |= set(family[1:])
                memories = [member.memory_full_info() for member in family]
                samples.append(sum(getattr(memory, "pss", memory.rss) for memory in memories) / 1e6)
            time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{line} failed")
    return time.perf_counter() - start, samples, [member for member in seen if member.is_running()]


def stock():
    campaign, theirs = thermlib.example("qualification"), 0
    run("thermlib", "run", thermlib.example("sensor"))  # warms the disk's and matplotlib's caches
    for name in thermlib.load_campaign(campaign).sections:
        theirs += run("papermill", NOTEBOOKS / f"{name}.ipynb", "out.ipynb", "-f", campaign)[0]
        theirs += sum(run("nbconvert", "--to", f"thermlib_{kind}", "out.ipynb")[0] for kind in ("html", "pdf"))
    first, second = (run("thermlib", "run", campaign)[0] for _ in range(2))
    spawned = run("thermlib", "run", campaign, "--force", THERMLIB_START_METHOD="spawn")[0]
    print(f"qualification: stock tools {theirs:.1f} s; thermlib run {first:.1f} s ({theirs / first:.1f} times faster)")
    print(f"  without fork, as on Windows and macOS: {spawned:.1f} s ({theirs / spawned:.1f} times faster)")
    print(
        f"  second run {second:.2f} s ({second / first:.1%} of the first); --help {run('thermlib', '--help')[0]:.2f} s"
    )


def many():
    shutil.copytree(thermlib.example("vibration").parent / "data", "data")
    paths = [shutil.copy(thermlib.example("vibration"), f"campaign-{number}.yaml") for number in range(50)]
    seconds, memory, stray = run("thermlib", "run", *paths, "--jobs", 2, watch=True)
    reports, fifth = len(list(Path("reports").glob("campaign-*/report.pdf"))), len(memory) // 5
    print(f"50 campaigns: {reports} reports in {seconds:.0f} s; {len(stray)} stray processes")
    print(f"  peak memory {max(memory[:fifth]):.0f} MB in the first fifth, {max(memory[-fifth:]):.0f} MB in the last")


def large():
    rng = np.random.default_rng(1)
    Path("large.yaml").write_text(
        "data: large.csv\nuse: {temperature: 130 C}\nfit: {requirement: {life: 1 year, reliability: 90%}}"
    )
    for units in (10_000, 100_000):
        celsius = np.resize([170, 190, 220], units)
        hours = np.exp(-13.35 + 9724 / (celsius + 273.15)) * rng.weibull(3, units)
        status = np.where(hours < 5000, "failed", "suspended")
        pd.DataFrame({"hours": np.minimum(hours, 5000), "temp_c": celsius, "status": status}).to_csv(
            "large.csv", index=False
        )
        seconds, memory, _ = run("thermlib", "run", "large.yaml", watch=True)
        pages = len(PdfReader("reports/large/report.pdf").pages)
        print(f"{units:,} specimens: {seconds:.1f} s, {max(memory):.0f} MB, {pages} pages")
    stamps = pd.date_range("2025-01-01", periods=1_000_000, freq="30s")
    pd.DataFrame({"Time": stamps, "Temp (C)": rng.normal(50, 15, len(stamps)).round(2)}).to_csv("log.csv", index=False)
    Path("log.yaml").write_text(
        "use: {profile: {file: log.csv}, life: 5 years}\nprobabilistic_af: {activation_energy: {mean: 0.7 eV, sd: 0.1"
        " eV}, bench: 125 C}"
    )
    seconds, memory, _ = run("thermlib", "run", "log.yaml", watch=True)
    print(f"1,000,000 logger rows: {seconds:.1f} s, {max(memory):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for study in (stock, many, large):
            if study.__name__ in sys.argv or len(sys.argv) == 1:
                study()
