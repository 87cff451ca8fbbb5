"""One campaign, from its file to its report folder."""

import logging
import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from thermlib.campaign.loading import Campaign, load_campaign
from thermlib.campaign.questions import SECTIONS
from thermlib.campaign.results import chosen_notebooks
from thermlib.errors import InputError, ReportError
from thermlib.present.blocks import MIME
from thermlib.publish import kernel, parameters
from thermlib.publish.document import document_of
from thermlib.publish.exporters import write
from thermlib.publish.folder import FORMATS, Request, digest, file_digest
from thermlib.publish.records import front_matter, result_record
from thermlib.publish.sources import notebook_of, numbered
from thermlib.publish.unused import unused_edits, working_copy

Progress = Callable[[str], None]


def preload() -> None:
    """Import what every export needs, so that the processes of a batch need not each do so."""
    for name in ("thermlib.publish.formats", "thermlib.present.views", "filelock"):
        import_module(name)


def build(request: Request, progress: Progress) -> dict[str, Any]:
    """A job. The campaign is answered before any notebook starts, so bad input never costs a kernel."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    progress("checking")
    campaign = load_campaign(request.campaign)
    names = chosen_notebooks(campaign, request.only)
    notebooks = {name: notebook_of(campaign, name) for name in names}
    records = [front_matter(campaign)]
    progress("analysing")
    records += [
        result_record(campaign, campaign.result(name)) | {"campaigns_own": True} for name in names if name in SECTIONS
    ]
    with request.locked():
        if outcome := request.up_to_date():  # another run built it meanwhile
            return outcome
        files = _execute(request, campaign, notebooks, progress)
        whole = _joined(campaign, records, files)
        document = document_of(whole, request.campaign.stem, request.campaign.parent)
        warnings = list(unused_edits(campaign, names))
        contents = dict(document.files)
        for kind in request.formats:
            progress(f"writing the {kind.upper()}")
            contents[FORMATS[kind]], after = write(document, kind)
            warnings += after
        for name, content in contents.items():
            (request.scratch / name).write_bytes(content)
        assert document.whole_results
        inputs: dict[str, str | None] = {
            name: digest(data) for name, data in (campaign.files | {campaign.name: campaign.source.data}).items()
        }
        watched = [*document.pictures, *(working_copy(campaign, name).resolve() for name in names)]
        inputs |= {os.path.relpath(path, request.campaign.parent.resolve()): file_digest(path) for path in watched}
        findings = [finding for finding in document.whole_results["findings"] if finding["level"] != "note"]
        outcome = {
            "attached": list(document.attachments) if "pdf" in request.formats else [],
            "title": document.title,
            "verdict": document.whole_results["verdict"],
            "basis": document.whole_results["basis"],
            "findings": findings,
            "warnings": list(dict.fromkeys(warnings)),
        }
        folder = request.folder
        kept = request.publish([*files.values(), *(request.scratch / name for name in contents)], inputs, outcome)
    return outcome | {"folder": folder.name, "warnings": [*outcome["warnings"], *kept]}


def _execute(
    request: Request, campaign: Campaign, notebooks: dict[str, NotebookNode], progress: Progress
) -> dict[str, Path]:
    """thermlib's notebooks share a kernel, since starting one takes longer than most of them. A user's gets its own."""
    files, own = {name: request.scratch / f"{name}.ipynb" for name in notebooks}, campaign.settings.notebooks
    parameters.prepare(campaign, prepared := request.scratch / "campaign.pickle")
    batches = [[name for name in notebooks if name not in own], *([name] for name in notebooks if name in own)]
    for names in filter(None, batches):
        folder = (request.campaign.parent / own.get(names[0], request.campaign.name)).parent
        variables = {parameters.PREPARED: str(prepared), parameters.FIRST: next(iter(notebooks))}
        with kernel.started(folder, request.scratch, variables) as running:
            for name in names:
                progress(f"notebook {name}")
                if name != names[0]:
                    kernel.reset(running)
                given, seconds = parameters.parameters_of(campaign), campaign.settings.timeout * 3600
                try:
                    kernel.execute(running, notebooks[name], files[name], given, seconds, save_each_cell=name in own)
                except (InputError, ReportError) as error:
                    if not files[name].exists():
                        nbformat.write(notebooks[name], files[name])
                    kept = request.keep_failed(files[name])
                    problem = str(error).rstrip(".")
                    raise type(error)(f"The notebook '{name}' failed in its kernel: {problem}. {kept}") from None
    return files


def _joined(campaign: Campaign, records: list[dict[str, Any]], files: dict[str, Path]) -> NotebookNode:
    """One notebook that holds the records, and then the cells of all.

    A notebook's own record replaces the one given here. If an edited notebook makes none, its verdict still stands.
    """
    outputs = [{"output_type": "display_data", "data": {MIME: record}} for record in records]
    cells = [{"cell_type": "code", "metadata": {}, "outputs": outputs}]
    for name, path in files.items():
        source = Path(campaign.settings.notebooks.get(name, path.name))
        for place, cell in numbered(nbformat.read(path, as_version=4)):
            cell.metadata["thermlib"] = {"folder": str(source.parent), "place": f"{place} of {source.name}"}
            cells.append(cell)
    return nbformat.from_dict({"cells": cells, "metadata": {}})
