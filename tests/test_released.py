"""What users kept from earlier releases."""

import json
import shutil

import pytest
from helpers import DATA, ROOT, command, pdf_text

import thermlib

KEPT = ROOT / "tests" / "stored" / "0.1.0"


@pytest.mark.parametrize("example", ["qualification", "seals", "planning"])
def test_copies_of_the_notebooks_still_run(example, tmp_path):
    shutil.copytree(DATA, tmp_path / "data")
    own = {
        name: str(KEPT / "notebooks" / f"{name}.ipynb")
        for name in thermlib.load_campaign(thermlib.example(example)).sections
    }
    path = tmp_path / "old.yaml"
    path.write_text(f"{thermlib.example(example).read_text('utf-8')}notebooks: {json.dumps(own)}\n", "utf-8")
    done = command("run", path, "--format", "html", cwd=tmp_path)
    assert (done.returncode, done.stderr, "In cell" in done.stdout) == (0, "", False)
    assert json.loads((tmp_path / "reports" / "old" / "results.json").read_bytes()) == thermlib.analyze(path)


def test_a_pdf_still_verifies():
    done = command("verify", KEPT / "insulation.pdf")
    assert (done.returncode, "results hold" in done.stdout) == (0, True)


def test_an_executed_notebook_still_exports(tmp_path):
    done = command(
        "--to", "thermlib_pdf", KEPT / "executed_warranty_risk.ipynb", "--output-dir", tmp_path, module="nbconvert"
    )
    assert done.returncode == 0
    assert "0.205%" in pdf_text(tmp_path / "executed_warranty_risk.pdf")
