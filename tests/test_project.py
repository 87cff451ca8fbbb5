"""The project's promises about itself."""

import ast
import doctest
import inspect
import re
import tomllib
from importlib import import_module

import nbformat
import pandas as pd
import pytest
from helpers import DATA, INSULATIONS, ROOT
from ruamel.yaml import YAML

import thermlib
from thermlib.campaign.questions import SECTIONS
from thermlib.campaign.settings import CampaignSettings
from thermlib.inputs.settings.validation import blocks_in, keys_of

SOURCES = sorted((ROOT / "thermlib").rglob("*.py"))
LAYERS = ["stats", "inputs", "life", "present", "questions", "campaign", "publish", "released"]


def test_the_conda_environment_lists_the_same_dependencies():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    *conda, pip = YAML(typ="safe").load(ROOT / "environment.yml")["dependencies"]
    assert sorted([*conda, *pip["pip"]]) == sorted(
        [*wanted["dependencies"], f"python{wanted['requires-python']}", "pip", "."]
    )


def test_a_folder_imports_only_from_those_above_it():
    for path in SOURCES:
        if (layer := path.relative_to(ROOT / "thermlib").parts[0]) in LAYERS:
            imported = {
                node.module for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)
            }
            below = tuple(f"thermlib.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
            assert not [name for name in imported if name.startswith(below)], path


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if ">>>" in path.read_text("utf-8")], ids=lambda path: path.stem
)
def test_the_examples_in_docstrings(path, motorettes):
    module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
    frames = {"insulations": pd.read_csv(INSULATIONS), "seals": pd.read_csv(DATA / "synthetic_seals.csv", comment="#")}
    outcome = doctest.testmod(module, extraglobs={"motorettes": motorettes, **frames}, optionflags=doctest.ELLIPSIS)
    assert outcome.failed == 0
    assert outcome.attempted > 0


def test_the_public_names_and_their_examples():
    functions = {
        "analyze",
        "example",
        "fit_life",
        "load_campaign",
        "read_life_data",
        "read_degradation",
        "fit_materials",
        "acceleration_factor",
    }
    functions |= {
        "assess_life",
        "compare_materials",
        "profile_materials",
        "assess_endurance",
        "size_test",
        "assess_qualification",
        "assess_warranty",
        "plan_test",
    }
    assert set(thermlib.__all__) == functions | {
        "Estimate",
        "FitError",
        "InputError",
        "LifeData",
        "LifeFit",
        "ThermlibError",
    }
    assert all(">>>" in inspect.getdoc(getattr(thermlib, name)) for name in functions)


@pytest.mark.parametrize("section", SECTIONS)
def test_a_notebook_has_no_outputs_and_takes_its_keys_with_no_value_to_inherit(section):
    notebook = nbformat.read(ROOT / "notebooks" / f"{section}.ipynb", 4)
    [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    parameters = dict(re.findall(r"(?m)^(\w+) = (.*)", cell.source))
    assert (
        {"campaign_file", "confidence", section}
        <= parameters.keys()
        <= {"campaign_file", *CampaignSettings.model_fields}
    )
    assert all(text.startswith("None  # ") for text in parameters.values())
    steps = "\n".join(other.source for other in notebook.cells if other.cell_type == "code" and other is not cell)
    assert not set(re.findall(r"(?m)^(\w+) = ", steps)) & set(CampaignSettings.model_fields)
    assert not any(cell.get("outputs") for cell in notebook.cells)


def test_the_reference_names_every_key():
    text, pending = (
        "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("campaign.md", "data-files.md")),
        [CampaignSettings],
    )
    for model in pending:
        for key, field in keys_of(model).items():
            assert re.search(rf"[`{{ .]{key.strip()}[`:,}}]", text), key
            pending += blocks_in(field.annotation)


def test_the_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code in re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8")):
        exec(code, namespace)
    assert pd.read_excel("lives.xlsx").estimate.round().tolist()[-1] == 22797
