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
from helpers import ROOT, command, pdf_text

from thermlib.campaign.questions import SECTIONS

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


@pytest.fixture
def page(lab):
    """The fit notebook, open and not yet run."""
    from playwright.sync_api import expect, sync_playwright

    address, token = lab
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1300, "height": 1000})
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        page.goto(f"{address}/lab/tree/motorettes-notebooks/fit.ipynb?token={token}")
        expect(page.get_by_text("Python 3 (thermlib) | Idle")).to_be_visible()
        yield page


def menu(page, *items):
    page.get_by_role("menuitem", name=items[0], exact=True).click()
    for item in items[1:]:
        page.locator(".lm-Menu-itemLabel").filter(has_text=re.compile(item, re.IGNORECASE)).first.click()


def export(page, kind):
    with page.expect_download() as download:
        menu(page, "File", "Save and Export Notebook As", f"thermlib.*{kind}")
    return download.value.path()


def type_at_end_of_cell(page, holding, text):
    page.locator(".jp-CodeCell .cm-content").filter(has_text=holding).click()
    page.keyboard.press("Control+End")
    page.keyboard.insert_text(text)


def test_run_all_move_a_control_and_export(lab, page):
    from playwright.sync_api import expect

    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.urlopen(f"{lab[0]}/api/contents")
    menu(page, "Run", "^Run All Cells$")
    panel = page.locator(".widget-html")
    expect(panel.locator("td").first).to_have_text("22,800")
    expect(panel.locator(".callout.pass")).to_be_visible()
    readout = page.locator(".widget-readout")
    readout.fill("150")
    readout.press("Enter")
    expect(panel.locator("td").first).to_have_text("7,290")  # 22,797 h over the acceleration factor of 3.127
    expect(panel.locator("svg")).to_contain_text("Required")
    expect(panel.locator(".callout.pass")).to_have_count(0)
    if folder := os.environ.get("THERMLIB_SCREENSHOTS"):
        page.locator(".widget-vbox").evaluate("panel => panel.scrollIntoView()")
        page.screenshot(path=f"{folder}/lab.png", style=".Toastify { display: none }")
    assert export(page, "HTML").read_bytes().lstrip().startswith(b"<!DOCTYPE html>")
    assert "was edited" not in pdf_text(export(page, "PDF"))


def test_a_failed_export_shows_its_error_and_the_server_lives(lab, page):
    from playwright.sync_api import expect

    def refused(words):
        with page.expect_popup() as popup:
            menu(page, "File", "Save and Export Notebook As", "thermlib.*PDF")
        expect(popup.value.locator("body")).to_contain_text(words)
        popup.value.close()

    refused("has not been run")
    type_at_end_of_cell(page, "campaign_file =", "\n1 / 0")
    menu(page, "Run", "^Run All Cells$")
    expect(page.locator(".jp-OutputArea").get_by_text("division by zero")).to_be_visible()
    refused("ZeroDivisionError")
    assert urllib.request.urlopen(f"{lab[0]}/api/status?token={lab[1]}", timeout=30).status == 200


def test_edits_reach_the_export_and_run_says_how_to_use_them(page, tmp_path):
    from playwright.sync_api import expect

    type_at_end_of_cell(page, "campaign_file =", '\nfit = {"distribution": "lognormal"}')
    type_at_end_of_cell(page, "lives = campaign.life_data", '\nlives = lives.without(temperature="220 C")')
    menu(page, "Run", "^Run All Cells$")
    expect(page.locator(".widget-html td").first).to_be_visible()
    text = pdf_text(export(page, "PDF"))
    assert all(words in text for words in ("10,000 h is required", "Lognormal probability", "30 specimens were used"))
    said = command("check", tmp_path / "work" / "motorettes.yaml").stdout
    assert all(words in said for words in ("notebooks: {fit:", '"distribution": "lognormal"'))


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
