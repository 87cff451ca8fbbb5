"""The real JupyterLab in Chromium. Run with: make test-lab"""

import os
import re
import shutil
import socket
import subprocess
import sys
import urllib.error
import urllib.request

import pytest
from helpers import ROOT, command

from thermlib.inputs.settings.campaign import SECTIONS

pytestmark = pytest.mark.browser


@pytest.fixture
def lab(tmp_path):
    """The address, with its token, of `thermlib lab` on a new campaign."""
    command("new", tmp_path / "work")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = [
        "--no-browser",
        f"--port={port}",
        "--ip=127.0.0.1",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
    ]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    line = [sys.executable, "-m", "thermlib", "lab", tmp_path / "work" / "motorettes.yaml", *options]
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
    }
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, env=environment) as server:
        try:
            token = next(found[1] for text in server.stderr if (found := re.search(r"token=(\w+)", text)))
            yield f"http://127.0.0.1:{port}", token
        finally:
            server.terminate()
            server.communicate(timeout=60)


def test_open_run_all_move_a_control_and_export(lab):
    from playwright.sync_api import expect, sync_playwright

    address, token = lab
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1300, "height": 900})
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        page.goto(f"{address}/lab/tree/motorettes-notebooks/fit.ipynb?token={token}")
        expect(page.get_by_text("Python 3 (thermlib) | Idle")).to_be_visible()
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.urlopen(f"{address}/api/contents")

        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        answer = page.locator(".widget-html td").first
        expect(answer).to_have_text("22,800")
        readout = page.locator(".widget-readout")
        readout.fill("150")
        readout.press("Enter")
        expect(answer).to_have_text("7,290")  # 22,797 h over the acceleration factor of 3.127
        if folder := os.environ.get("THERMLIB_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/lab.png")

        for kind, start in (("HTML", b"<!DOCTYPE html>"), ("PDF", b"%PDF")):
            page.get_by_role("menuitem", name="File", exact=True).click()
            page.get_by_text("Save and Export Notebook As").click()
            with page.expect_download() as download:
                page.get_by_role("menuitem", name=re.compile(f"thermlib.*{kind}", re.IGNORECASE)).click()
            assert download.value.path().read_bytes().lstrip().startswith(start)


@pytest.mark.parametrize("section", SECTIONS)
def test_each_notebook_runs_as_opened_in_an_ordinary_kernel(section, tmp_path):
    done = command(
        "--execute",
        "--to",
        "thermlib_html",
        ROOT / "notebooks" / f"{section}.ipynb",
        "--output-dir",
        tmp_path,
        module="nbconvert",
    )
    assert done.returncode == 0, done.stderr
    assert "widget" not in (tmp_path / f"{section}.html").read_text("utf-8")
