"""What users change in their notebooks, and what a report makes of it."""

import json

import nbformat
import pandas as pd
import pytest
from helpers import MOTORETTES, command, edit, notebook, pdf_text, write_campaign
from nbformat.v4 import new_code_cell

import thermlib
from thermlib import progress
from thermlib.present import activity
from thermlib.publish.lab import working_copies
from thermlib.publish.unused import unused_edits

FIT = {"distribution": "weibull", "bounds": "wald", "requirement": {"life": "12000 h", "reliability": 0.9}}
KEYS = {"data": MOTORETTES, "use": {"temperature": "130 C"}, "fit": FIT}
OWN = {"fit": "campaign-notebooks/fit.ipynb"}


def test_a_changed_step_reaches_the_verdict_and_is_declared(tmp_path):
    [copy] = working_copies(write_campaign(tmp_path, **KEYS))
    edit(copy, '# lives = lives.without(temperature="220 C")', 'lives = lives.without(temperature=["150 C", "170 C"])')
    edit(copy, '# model["distribution"]', 'model["distribution"]')
    path = write_campaign(tmp_path, **KEYS, notebooks=OWN)
    assert command("run", path, cwd=tmp_path).returncode == 0
    folder = tmp_path / "reports" / "campaign"
    results = json.loads((folder / "results.json").read_bytes())
    frame = pd.read_csv(MOTORETTES).query("temp_c > 170")
    wanted = thermlib.assess_life(frame, use="130 C", **FIT | {"distribution": "lognormal"})
    assert results["fit"]["groups"] == wanted.to_json()["groups"]
    assert (results["verdict"], thermlib.analyze(path)["verdict"]) == ("inconclusive", "pass")
    assert all(
        words in pdf_text(folder / "report.pdf", 0)
        for words in ("was edited", "20 specimens", "lognormal, not weibull")
    )
    done = command("verify", folder / "report.pdf")
    assert done.returncode == 1
    assert "cannot recompute" in done.stdout
    assert "do not hold" not in done.stdout


def test_edits_that_run_does_not_use_are_named_with_their_cure(tmp_path):
    path = write_campaign(tmp_path, **KEYS)
    [copy] = working_copies(path)

    def said():
        return " ".join(unused_edits(thermlib.load_campaign(path), ["fit"]))

    assert said() == ""
    assert "not used" not in command("check", path).stdout
    edit(copy, "fit = None", 'fit = {"distribution": "lognormal"}')
    cure = json.loads(said().rpartition("campaign.yaml: fit: ")[2])
    assert cure == FIT | {"distribution": "lognormal"}
    edit(copy, "result = judge", "print('mine')\nresult = judge")
    done = command("run", path, "--format", "html", cwd=tmp_path)
    assert 'notebooks: {fit: "campaign-notebooks/fit.ipynb"}' in done.stdout
    assert "parameters cell" in done.stdout
    write_campaign(tmp_path, **KEYS | {"fit": cure}, notebooks=OWN)
    assert said() == ""


def test_the_kernel_behaves_as_jupyters_does(tmp_path):
    cells = [
        "handle = display('superseded', display_id=True)",
        "handle.update('current')",
        new_code_cell("print('skipped')", metadata={"tags": ["skip-execution"]}),
        new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]}),
        "from IPython.display import clear_output\nprint('cleared'); clear_output(wait=True)\n"
        "print('kept'); clear_output(wait=True)",
        "import subprocess, sys, time\n"
        "subprocess.run([sys.executable, '-c', 'print(\"from a child\")']); time.sleep(0.5)",
        "import asyncio\nawait asyncio.sleep(0)\nimport math; math.leak = 1",
    ]
    own = {
        "one": notebook(tmp_path / "one.ipynb", *cells),
        "two": notebook(tmp_path / "two.ipynb", "import math; print('leak:', hasattr(math, 'leak'))"),
    }
    assert command("run", write_campaign(tmp_path, notebooks=own), "--format", "pdf", cwd=tmp_path).returncode == 0
    text = pdf_text(tmp_path / "reports" / "campaign" / "report.pdf")
    assert all(words in text for words in ("current", "ZeroDivisionError", "kept", "from a child", "leak: False"))
    assert not any(words in text for words in ("superseded", "skipped", "cleared", "Exception was encountered"))


@pytest.mark.slow
def test_a_users_plot_gives_the_same_bytes_and_a_picture_added_later_is_noticed(tmp_path):
    cells = [
        "import matplotlib.pyplot as plt\nplt.plot([1, 2], 'o')",
        nbformat.v4.new_markdown_cell("![Oven](oven.svg)"),
    ]
    path = write_campaign(
        tmp_path, document={"date": "2025-03-31"}, notebooks={"own": notebook(tmp_path / "own.ipynb", *cells)}
    )
    page = tmp_path / "reports" / "campaign" / "report.html"

    def run(*options):
        return command("run", path, "--format", "html", *options, cwd=tmp_path).stdout, page.read_bytes()

    said, first = run()
    assert "In cell 2" in said
    assert run("--force")[1] == first
    (tmp_path / "oven.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    said, second = run()
    assert "up to date" not in said
    assert "warning" not in said
    assert b'alt="Oven"' in second


def test_two_results_for_one_section_cannot_pass(tmp_path):
    [copy] = working_copies(write_campaign(tmp_path, **KEYS | {"use": {"temperature": "160 C"}}))
    edit(
        copy,
        "notebook.record(result)",
        'notebook.record(result)\nnotebook.record(thermlib.assess_life(fits, use="130 C", **keys))',
    )
    path = write_campaign(tmp_path, **KEYS | {"use": {"temperature": "160 C"}}, notebooks=OWN)
    done = command("run", path, "--strict", "--format", "html", cwd=tmp_path)
    assert done.returncode == 3
    assert "[several_results]" in done.stdout
    assert "the verdict is “fail”" in done.stdout


def test_only_a_judged_result_can_be_recorded(motorettes):
    from thermlib.notebook import record
    from thermlib.questions.fit import check

    with pytest.raises(thermlib.InputError, match="Only a judged result"):
        record(check(motorettes))


def test_a_long_cell_shows_progress_and_then_clears_it(monkeypatch):
    shown = []

    class Handle:
        def update(self, bundle, raw):
            shown.append(bundle.get("text/plain", ""))

    monkeypatch.setattr(activity, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(activity, "display", lambda bundle, **_: shown.append(bundle["text/plain"]) or Handle())
    line = activity._Line()
    monkeypatch.setattr(progress, "listener", line.report)
    line.begin()
    thermlib.fit_life(MOTORETTES, "weibull", seed=9182).life(0.1, "130 C")
    line.end()
    assert (shown[0].startswith("Simulating the test"), shown[-1]) == (True, "")
