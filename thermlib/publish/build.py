"""One campaign, from its file to its report folder."""

import logging
import os
from collections.abc import Callable
from contextlib import closing
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from thermlib.analyses import chosen_notebooks, result_of
from thermlib.errors import InputError, ReportError
from thermlib.inputs.campaign import Campaign, load_campaign
from thermlib.inputs.settings.campaign import SECTIONS
from thermlib.present.blocks import MIME
from thermlib.publish import kernel
from thermlib.publish.document import document_of
from thermlib.publish.exporters import HtmlExporter, PdfExporter
from thermlib.publish.folder import Request, digest, file_digest
from thermlib.publish.processes import run_jobs
from thermlib.publish.records import front_matter, result_record
from thermlib.publish.sources import notebook_of

Progress = Callable[[str], None]
_EXPORTERS = {"html": HtmlExporter, "pdf": PdfExporter}


def preload() -> None:
    """Import what every notebook and export needs, so that forked processes need not."""
    for name in (
        "thermlib.notebook",
        "thermlib.publish.formats",
        "matplotlib.backends.backend_svg",
        "matplotlib_inline.backend_inline",
        "IPython.core.magics",
        "filelock",
        *(f"thermlib.present.{name}" for name in SECTIONS),
    ):
        import_module(name)


def build(request: Request, cores: int, progress: Progress) -> dict[str, Any]:
    """A job. Every number is computed before any notebook starts, so bad input never costs a kernel."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    progress("checking")
    campaign = load_campaign(request.campaign)
    names = chosen_notebooks(campaign, request.only)
    notebooks = {name: notebook_of(campaign, name) for name in names}
    records = [front_matter(campaign)]
    progress("analysing")
    records += [result_record(result_of(campaign, name)) for name in names if name in SECTIONS]
    with request.locked():
        if outcome := request.up_to_date():  # another run built it meanwhile
            return outcome
        files = _execute(request, campaign, notebooks, cores, progress)
        whole = _joined(campaign, records, files)
        document, warnings = document_of(whole, request.campaign.stem, request.campaign.parent), []
        contents = dict(document.files)
        for kind in request.formats:
            progress(f"writing the {kind.upper()}")
            content, after = _EXPORTERS[kind]().from_document(document)
            contents[f"report.{kind}"] = content
            warnings += after
        for name, content in contents.items():
            (request.scratch / name).write_bytes(content)
        assert document.results
        inputs: dict[str, str | None] = {
            name: digest(data) for name, data in (campaign.files | {campaign.name: campaign.source.data}).items()
        }
        inputs |= {
            os.path.relpath(path, request.campaign.parent.resolve()): file_digest(path) for path in document.pictures
        }
        findings = [finding for finding in document.results["findings"] if finding["level"] != "note"]
        outcome = {
            "title": document.title,
            "verdict": document.results["verdict"],
            "findings": findings,
            "warnings": warnings,
        }
        folder = request.publish([*files.values(), *(request.scratch / name for name in contents)], inputs, outcome)
    return outcome | {"folder": folder.name}


def _execute(
    request: Request, campaign: Campaign, notebooks: dict[str, NotebookNode], cores: int, progress: Progress
) -> dict[str, Path]:
    files, own = {name: request.scratch / f"{name}.ipynb" for name in notebooks}, campaign.settings.notebooks
    jobs = {
        name: partial(
            kernel.execute,
            campaign,
            notebook,
            files[name],
            (request.campaign.parent / own.get(name, request.campaign.name)).parent,
            name in own,
        )
        for name, notebook in notebooks.items()
    }
    progress(f"notebooks 0/{len(jobs)}")
    with closing(run_jobs(jobs, cores, campaign.settings.timeout * 3600)) as events:
        for count, event in enumerate(events, 1):
            if event.kind == "failed":
                if not files[event.name].exists():
                    nbformat.write(notebooks[event.name], files[event.name])
                kept = request.keep_failed(files[event.name])
                kind = InputError if isinstance(event.value, InputError) else ReportError
                raise kind(
                    f"The notebook '{event.name}' failed in its kernel: {str(event.value).rstrip('.')}. It is kept as"
                    f" {kept}."
                )
            progress(f"notebooks {count}/{len(jobs)}")
    return files


def _joined(campaign: Campaign, records: list[dict[str, Any]], files: dict[str, Path]) -> NotebookNode:
    """One notebook that holds the records, and then the cells of all.

    A notebook's own record replaces the one given here. If an edited notebook makes none, its verdict still stands.
    """
    outputs = [{"output_type": "display_data", "data": {MIME: record}} for record in records]
    cells = [{"cell_type": "code", "metadata": {}, "outputs": outputs}]
    for name, path in files.items():
        folder = str(Path(campaign.settings.notebooks.get(name, "")).parent)
        for cell in nbformat.read(path, as_version=4).cells:
            cell.metadata["thermlib_folder"] = folder
            cells.append(cell)
    return nbformat.from_dict({"cells": cells, "metadata": {}})
