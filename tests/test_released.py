"""What users kept from earlier releases."""

import json
import shutil
from functools import reduce
from operator import getitem

import pytest
from helpers import CASES, DATA, ROOT, command, pdf_text

import thermlib
from thermlib.publish.verify import recomputed

KEPT = ROOT / "tests" / "stored" / "0.1.0"


@pytest.mark.parametrize("example", [pytest.param("qualification", marks=pytest.mark.slow), "seals", "planning"])
def test_copies_of_the_notebooks_still_run(example, tmp_path):
    shutil.copytree(DATA, tmp_path / "data")
    own = {
        name: str(KEPT / "notebooks" / f"{name}.ipynb")
        for name in thermlib.load_campaign(thermlib.example(example)).sections
    }
    path = tmp_path / "old.yaml"
    path.write_text(f"{thermlib.example(example).read_text('utf-8')}notebooks: {json.dumps(own)}\n", "utf-8")
    done = command("run", path, "--format", "html", cwd=tmp_path)
    assert done.returncode == 0
    assert done.stderr == ""
    assert "In cell" not in done.stdout
    assert json.loads((tmp_path / "reports" / "old" / "results.json").read_bytes()) == thermlib.analyze(path)


def test_a_pdf_still_verifies():
    done = command("verify", KEPT / "insulation.pdf")
    assert done.returncode == 0
    assert "results hold" in done.stdout


def test_an_executed_notebook_still_exports(tmp_path):
    done = command(
        "--to", "thermlib_pdf", KEPT / "executed_warranty_risk.ipynb", "--output-dir", tmp_path, module="nbconvert"
    )
    assert done.returncode == 0
    assert "0.205%" in pdf_text(tmp_path / "executed_warranty_risk.pdf")


def verified(stored, campaign):
    return recomputed(stored, thermlib.load_campaign(campaign), stored["provenance"]["versions"])


def kept(name):
    for folder in (KEPT / "results", KEPT.parent / "format-1"):
        if (path := folder / f"{name}.json").exists():
            beside = [path.with_suffix(".yaml"), ROOT / "params" / f"{name}.yaml", CASES / name / "campaign.yaml"]
            return json.loads(path.read_bytes()), next(each for each in beside if each.exists())
    raise LookupError(name)


@pytest.mark.parametrize(
    ("name", "correction"),
    [
        ("insulation", None),
        ("requirement_below_operating_time", None),
        ("sensor", "now “Plan not adequate”"),
        ("planning", "now “Plan not adequate”"),
        ("compare_pooled", "now “Inconclusive”"),
        ("warranty_auto", "now “Inconclusive”"),
        ("wrong_material", "now “Fail”"),
        ("seed_flip", "now “Inconclusive”"),
        ("endurance_ovens", "lower"),
    ],
)
def test_stored_results_agree_or_are_corrected(name, correction):
    """Also a guard on the format, and on unintended change."""
    found = verified(*kept(name))
    assert found.differences == []
    assert found.compared > 50
    assert correction in found.corrections[0] if correction else found.holds


@pytest.mark.parametrize(
    ("name", "path", "change", "agrees"),
    [
        ("requirement_below_operating_time", "fit.groups.0.requirement.life.lower", lambda value: value * 1.01, True),
        ("requirement_below_operating_time", "fit.groups.0.requirement.life.lower", lambda value: value * 1.15, False),
        ("requirement_below_operating_time", "fit.groups.0.sigma.estimate", lambda value: value * 1.001, False),
        ("compare_pooled", "compare.pairs.0.life_ratio_at_use.lower", lambda value: value * 1.2, False),
        ("warranty_auto", "warranty_risk.forecast.reserve", lambda value: value / 2, False),
        ("insulation", "verdict", lambda _: "pass", False),
        ("insulation", "fit.verdicts.0.outcome", lambda _: "pass", False),
    ],
)
def test_what_never_followed_from_the_data_is_not_called_a_correction(name, path, change, agrees):
    stored, campaign = kept(name)
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    holder = reduce(getitem, parents, stored)
    holder[last] = change(holder[last])
    found = verified(stored, campaign)
    assert (found.holds, bool(found.differences), list(found.corrections)) == (agrees, not agrees, [])
