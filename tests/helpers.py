"""What several test modules share."""

import json
import subprocess
import sys
import warnings
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd

import thermlib
from thermlib.errors import DataWarning

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "params" / "data"
MOTORETTES, INSULATIONS = DATA / "class_b_motorettes.csv", DATA / "two_insulations.csv"
CASES = ROOT / "tests" / "verdicts" / "cases"
REFERENCE = ROOT / "tests" / "stats" / "reference"
R = json.loads((REFERENCE / "survreg.json").read_text())
K = 8.617333262e-5


def read(source, **options):
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return thermlib.read_life_data(source, **options)


def write_campaign(folder, name="campaign", data=None, **keys):
    """A campaign file. `data` is a path, a DataFrame, or the section itself."""
    if isinstance(data, pd.DataFrame):
        data.to_csv(folder / f"{name}.csv", index=False)
        data = f"{name}.csv"
    if data is not None:
        keys["data"] = data if isinstance(data, dict) else {"file": str(data)}
    path = folder / f"{name}.yaml"
    path.write_text(json.dumps(keys, indent=1, ensure_ascii=False, default=str), "utf-8")
    return path


def codes(result, level=None):
    findings = result["findings"] if isinstance(result, dict) else map(vars, result.findings)
    return {finding["code"] for finding in findings if level in (None, finding["level"])}


def lives(rng, temperatures=(200, 225, 250), each=5, energy=0.8, sigma=0.35, law="weibull", ratio=1.0, end=None):
    """Synthetic lives, whose location at 200 °C is ln(2000 h * ratio)."""
    celsius = np.repeat(temperatures, each)
    z = np.log(rng.exponential(size=len(celsius))) if law == "weibull" else rng.normal(size=len(celsius))
    hours = 2000 * ratio * np.exp(energy / K * (1 / (celsius + 273.15) - 1 / 473.15) + sigma * z)
    end = end or np.inf
    status = np.where(hours > end, "suspended", "failed")
    return pd.DataFrame({"temp_c": celsius, "hours": np.minimum(hours, end), "status": status})


def materials(*frames):
    return pd.concat([frame.assign(material=name) for name, frame in zip("ABCDEF", frames, strict=False)])


def command(*arguments, module="thermlib", **options):
    line = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=False, timeout=600, **options)


def pdf_text(path, page=None):
    from pypdf import PdfReader

    pages = PdfReader(path).pages
    return " ".join(" ".join(each.extract_text() for each in (pages if page is None else [pages[page]])).split())


def notebook(path, *cells):
    """Text stands for a code cell."""
    cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path.name


def edit(path, old, new):
    """Replace text in a notebook's cells, as a user would."""
    found = nbformat.read(path, 4)
    [cell] = [cell for cell in found.cells if old in cell.source]
    cell.source = cell.source.replace(old, new)
    nbformat.write(found, path)


def specimens(data):
    """A sorted row for each specimen: material, °C, lower, upper."""
    columns = data.material, *(np.round(x, 4) for x in (data.kelvin - 273.15, data.lower, data.upper))
    return sorted(zip(*(np.repeat(column, data.count).tolist() for column in columns), strict=True))


def quietly(function, *arguments, **keywords):
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return function(*arguments, **keywords)
