"""The commands, as users run them."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import nbformat
import psutil
import pytest
from helpers import MOTORETTES, ROOT, command, notebook, pdf_text, write_campaign
from pypdf import PdfReader, PdfWriter

import thermlib
from thermlib.campaign.results import first_findings
from thermlib.publish.folder import Request, file_digest
from thermlib.publish.reuse import analysis_of

SAVED = ROOT / "tests" / "inputs" / "saved"
FIT = {"distribution": "weibull", "bounds": "wald", "requirement": {"life": "20000 h", "reliability": 0.9}}
QUICK = {"data": MOTORETTES, "use": {"temperature": "130 C"}, "fit": FIT, "document": {"date": "2025-03-31"}}


def tiny(folder, source="print('hello')", name="campaign", **keys):
    """A campaign of one cell."""
    folder.mkdir(exist_ok=True)
    return write_campaign(folder, name, notebooks={"own": notebook(folder / f"{name}.ipynb", source)}, **keys)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a {folder} with spaces")
    spec = folder / "jupyter" / "kernels" / "python3"
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text('{"argv": ["no-such-python"], "display_name": "x", "language": "python"}')
    done = command(
        "run", write_campaign(folder, **QUICK), cwd=folder, env=os.environ | {"JUPYTER_PATH": str(folder / "jupyter")}
    )
    assert (done.returncode, done.stderr) == (0, "")
    return folder


@pytest.mark.xdist_group("built")
def test_run_stores_the_numbers_that_analyze_prints(built):
    folder = built / "reports" / "campaign"
    assert set(contents(folder)) == {"report.pdf", "report.html", "results.json", "fit.ipynb", ".thermlib.json"}
    assert json.loads((folder / "results.json").read_bytes()) == json.loads(
        command("analyze", built / "campaign.yaml").stdout
    )
    nbformat.validate(executed := nbformat.read(folder / "fit.ipynb", 4))
    assert executed.metadata.papermill.parameters["use"] == {"temperature": "130 C"}


@pytest.mark.xdist_group("built")
def test_a_second_run_does_nothing_but_still_judges(built):
    done = command("run", "camp*.yaml", "--strict", cwd=built)
    assert done.returncode == 3
    assert "up to date" in done.stdout


@pytest.mark.xdist_group("built")
def test_a_new_title_or_record_runs_no_notebook_and_gives_the_bytes_of_a_whole_run_without_fork(built, tmp_path):
    shutil.copytree(built / "reports", tmp_path / "reports")
    folder = tmp_path / "reports" / "campaign"

    def started():
        return nbformat.read(folder / "fit.ipynb", 4).metadata.papermill.start_time

    before, path = started(), write_campaign(tmp_path, **QUICK, title="Renamed", record={"item": "A liner"})
    assert command("run", path, cwd=tmp_path).returncode == 0
    quick = contents(folder)
    assert started() == before and "Renamed" in nbformat.read(folder / "fit.ipynb", 4).cells[3].source
    spawned = os.environ | {"THERMLIB_START_METHOD": "spawn"}
    assert command("run", path, "--force", cwd=tmp_path, env=spawned).returncode == 0
    assert started() != before
    assert all(contents(folder)[name] == quick[name] for name in ("report.pdf", "report.html", "results.json"))


def test_only_what_is_merely_printed_spares_the_analysis(tmp_path):
    def key(**changes):
        return analysis_of(thermlib.load_campaign(write_campaign(tmp_path, **QUICK | changes)))

    assert key() == key(title="Other", document={"number": "7"})
    assert all(
        key() != key(**each)
        for each in ({"seed": 2}, {"use": {"temperature": "9 C"}}, {"document": {"attach_data": False}})
    )
    typed = [tmp_path / f"{name}.yaml" for name in ("1.1", "1.10")]
    for path in typed:
        path.write_text(f"data: {MOTORETTES}\ncompare: {{reference: {path.stem}}}")
    assert analysis_of(thermlib.load_campaign(typed[0])) != analysis_of(thermlib.load_campaign(typed[1]))
    assert key(notebooks={"own": notebook(tmp_path / "own.ipynb", "title")}) is None


@pytest.mark.parametrize("name", ["motorettes", "insulation", "sensor", "planning", "modes"])
def test_check_simulates_nothing_that_it_shows_and_finds_nothing_that_run_would_not(name, monkeypatch):
    whole = thermlib.analyze(thermlib.example(name))["findings"]
    monkeypatch.setattr("thermlib.stats.calibration.refit", None)
    monkeypatch.setattr("thermlib.stats.hypotheses.simulate", None)
    monkeypatch.setattr("thermlib.stats.memory.outcomes", {})
    first = first_findings(thermlib.load_campaign(thermlib.example(name)))
    assert first and {each.message.replace("\u00a0", " ") for each in first} <= {each["message"] for each in whole}


def test_a_replaced_notebook_cannot_lose_the_verdict(tmp_path):
    path = write_campaign(tmp_path, **QUICK, notebooks={"fit": notebook(tmp_path / "mine.ipynb", "print('mine')")})
    done = command("run", path, "--strict", "--format", "html", cwd=tmp_path)
    assert done.returncode == 3
    assert "records no result" in done.stdout
    assert "records no result" in (tmp_path / "reports" / "campaign" / "report.html").read_text("utf-8")


def with_attachments(source, target, change):
    writer = PdfWriter()
    writer.add_blank_page(100, 100)
    for name, [content] in PdfReader(source).attachments.items():
        writer.add_attachment(name, change(name, content))
    writer.write(target)
    return target


@pytest.mark.xdist_group("built")
def test_verify(built, tmp_path):
    report = built / "reports" / "campaign" / "report.pdf"
    done = command("verify", report, cwd=tmp_path)
    assert done.returncode == 0
    assert "results hold" in done.stdout
    assert list(tmp_path.iterdir()) == []
    for old, new, said in [
        (b'"verdict": "inconclusive"', b'"verdict": "pass"', 'verdict: attached "pass", recomputed "inconclusive"'),
        (b"1764,", b"1864,", "fit.groups[0].log_likelihood"),
    ]:
        forged = with_attachments(report, tmp_path / "forged.pdf", lambda _, content: content.replace(old, new))  # noqa: B023
        done = command("verify", forged)
        assert done.returncode == 1
        assert said in done.stdout
    assert command("verify", MOTORETTES).returncode == 2


@pytest.mark.parametrize(
    ("verb", "name", "words"),
    [
        ("analyze", "no_temperature_unit", ["temperature_unit"]),
        ("analyze", "ambiguous_censor_code", ["status_codes"]),
        ("run", "failures_at_one_temperature", ["activation_energy", "test longer"]),
        ("check", "typo_in_row_13", ["row 13", "'hours'", "27T2"]),
    ],
)
def test_bad_data_is_refused_with_its_cause_and_cure(tmp_path, verb, name, words):
    path = write_campaign(tmp_path, data=SAVED / f"refuse_{name}.csv", fit={})
    done = command(verb, path, cwd=tmp_path)
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "reports").exists()
    assert all(word in done.stderr for word in words)


@pytest.fixture(scope="module")
def previous(tmp_path_factory):
    folder = tmp_path_factory.mktemp("previous")
    shutil.copy(MOTORETTES, folder / "data.csv")
    assert command("run", tiny(folder, data="data.csv"), "--format", "html", cwd=folder).returncode == 0
    return folder


@pytest.mark.xdist_group("previous")
def test_any_change_makes_a_report_stale(previous, tmp_path):
    shutil.copytree(previous, tmp_path, dirs_exist_ok=True)
    request = Request(tmp_path / "campaign.yaml", tmp_path / "reports", formats=("html",))
    for name in ("data.csv", "campaign.yaml", "campaign.ipynb", "reports/campaign/report.html"):
        assert request.up_to_date()
        before = (tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(before + b"\n")
        assert not request.up_to_date()
        (tmp_path / name).write_bytes(before)
    assert not replace(request, force=True).up_to_date()
    assert not replace(request, only=("own",)).up_to_date()


@pytest.mark.xdist_group("previous")
@pytest.mark.parametrize(
    ("source", "said"),
    [("1 / 0", "ZeroDivisionError"), ("import os; os._exit(9)", "process died"), ("while True: pass", "timed out")],
)
def test_a_failed_run_leaves_the_previous_report_whole(previous, tmp_path, source, said):
    folder = tmp_path / "reports" / "campaign"
    shutil.copytree(previous, tmp_path, dirs_exist_ok=True)
    (folder / "signed.pdf").write_text("mine")
    before = contents(folder)
    done = command("run", tiny(tmp_path, source, timeout="3 s" if said == "timed out" else "1 h"), cwd=tmp_path)
    assert done.returncode == 1
    assert said in done.stderr
    assert "Traceback" not in done.stderr
    assert contents(folder) == before
    assert source in (folder / "failed" / "own.ipynb").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_run_leaves_no_process_behind(tmp_path, name):
    source = (
        "import subprocess, pathlib, time; subprocess.Popen(['sleep', '99']); pathlib.Path('begun').touch();"
        " time.sleep(99)"
    )
    line = [sys.executable, "-m", "thermlib", "run", tiny(tmp_path, source)]
    with subprocess.Popen(
        line,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        while not (tmp_path / "begun").exists() and run.poll() is None:
            time.sleep(0.1)
        children = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(getattr(signal, name))
        assert b"Traceback" not in run.communicate(timeout=60)[1]
    alive = [child for child in psutil.wait_procs(children, timeout=3)[1] if child.status() != psutil.STATUS_ZOMBIE]
    assert (len(children), alive) == (3, [])


def test_a_replacement_that_fails_halfway_is_undone(tmp_path, monkeypatch):
    request = Request(tiny(tmp_path), tmp_path / "reports")

    def publish(text):
        with request.locked():
            files = [request.scratch / name for name in ("report.html", "report.pdf")]
            for file in files:
                file.write_text(text)
            request.publish(files, {"campaign.yaml": ""}, {})

    publish("old")
    before, move = contents(request.folder), type(tmp_path).replace

    def open_in_a_viewer(source, target):
        if source == request.folder / "report.pdf":
            raise PermissionError
        return move(source, target)

    monkeypatch.setattr(type(tmp_path), "replace", open_in_a_viewer)
    with pytest.raises(PermissionError):
        publish("new")
    assert contents(request.folder) == before


def test_a_forced_run_leaves_no_older_format_standing_as_current(tmp_path):
    path = tiny(tmp_path)
    for name, force in (("report.html", False), ("results.xlsx", True)):
        request = Request(path, tmp_path / "reports", formats=("html",), force=force)
        with request.locked():
            (request.scratch / name).write_text(name)
            told = request.publish([request.scratch / name], {path.name: file_digest(path)}, {})
    assert "report.html is out of date" in told[0]
    assert not replace(request, force=False).up_to_date()


def test_many_campaigns_neither_stop_nor_mix_with_each_other(tmp_path):
    leak = "import math; assert not hasattr(math, 'leak'); math.leak = 1; print(title, use)"
    paths = [tiny(tmp_path / place, leak, title=f"From {place}") for place in ("a", "b")]
    bad = write_campaign(tmp_path, "bad", fti={})
    done = command("run", paths[0], bad, paths[1], "--jobs", 1, "--format", "html", cwd=tmp_path)
    pages = sorted((tmp_path / "reports").glob("*/report.html"))
    assert (done.returncode, pages[0].parent.name) == (2, "campaign")
    assert "From a None" in pages[0].read_text("utf-8")
    assert "From b None" in pages[1].read_text("utf-8")
    assert all(word in (tmp_path / "reports" / "index.html").read_text("utf-8") for word in ("From a", "From b", "fti"))
    assert pages[1].parent.name in command("run", paths[1], "--format", "html", cwd=tmp_path).stdout


@pytest.mark.slow
def test_two_runs_at_once_keep_their_reports_apart(tmp_path):
    paths = [tiny(tmp_path / place, "print(title)", title=f"From {place}") for place in ("a", "b")]
    runs = [
        subprocess.Popen([sys.executable, "-m", "thermlib", "run", path, "--format", "pdf"], cwd=tmp_path)
        for path in paths
    ]
    assert [run.wait(300) for run in runs] == [0, 0]
    assert sorted(pdf_text(path)[:6] for path in (tmp_path / "reports").glob("*/report.pdf")) == ["From a", "From b"]


@pytest.mark.slow
def test_the_stock_tools_work_and_inherit_nothing(tmp_path):
    (tmp_path / "params").mkdir()
    shutil.copy(MOTORETTES, tmp_path / "params" / "mine.csv")
    (tmp_path / "params" / "c.yaml").write_text(
        "title: Mine\ndocument: {revision: 1.10}\ndata: {file: mine.csv}\nfit: {bounds: wald}\n"
    )
    assert (
        command(
            ROOT / "notebooks" / "fit.ipynb", "out.ipynb", "-f", "params/c.yaml", module="papermill", cwd=tmp_path
        ).returncode
        == 0
    )
    for kind in ("pdf", "html"):
        assert command("--to", f"thermlib_{kind}", "out.ipynb", module="nbconvert", cwd=tmp_path).returncode == 0
    text = pdf_text(tmp_path / "out.pdf")
    assert all(word in text for word in ("Mine", "1.10", "mine.csv", "No verdict"))
    assert "130 °C" not in text
    assert "Mine" in (tmp_path / "out.html").read_text("utf-8")
    assert command("verify", tmp_path / "out.pdf").returncode == 0
    unrun = command(
        "--to", "thermlib_pdf", ROOT / "notebooks" / "fit.ipynb", "--output-dir", tmp_path, module="nbconvert"
    )
    assert unrun.returncode == 1
    assert "has not been run" in unrun.stderr
    assert "Traceback" not in unrun.stderr


def test_new_writes_a_campaign_that_works_and_overwrites_nothing(tmp_path):
    assert command("new", tmp_path / "a").returncode == 0
    assert thermlib.load_campaign(tmp_path / "a" / "motorettes.yaml").life_data.units == 40
    assert command("new", tmp_path / "a").returncode == 2
    assert command("new", tmp_path / "b", "--data", ROOT / "params" / "data" / "two_insulations.csv").returncode == 0
    done = command("check", tmp_path / "b" / "two_insulations.yaml")
    assert all(words in done.stdout for words in ("temperature in °C", "5 of 5 failed", "ready to run: fit, compare"))
    unclear = command("new", tmp_path / "c", "--data", SAVED / "refuse_no_temperature_unit.csv")
    assert unclear.returncode == 2
    assert "temperature_unit" in unclear.stderr
    assert len(list((tmp_path / "c").glob("*.yaml"))) == 1


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "pandas", "pydantic", "rich"}),
        (
            ["analyze", ROOT / "params" / "insulation.yaml"],
            {"matplotlib", "seaborn", "IPython", "nbformat", "papermill", "jupyter_client"},
        ),
    ],
)
def test_light_commands_import_nothing_heavy(arguments, absent):
    done = command(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "click" in imported
    assert imported & absent == set()
