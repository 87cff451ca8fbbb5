"""One campaign, from its file to its report folder."""

import contextlib
import logging
import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from thermlib.campaign.loading import Campaign, load_campaign
from thermlib.campaign.questions import SECTIONS
from thermlib.campaign.results import chosen_notebooks
from thermlib.errors import InputError, ReportError
from thermlib.present.blocks import MIME
from thermlib.publish import parameters
from thermlib.publish.document import document_of
from thermlib.publish.execution import execute
from thermlib.publish.folder import FORMATS, Request, beside, digest, file_digest
from thermlib.publish.formats import write
from thermlib.publish.kernel import PICKLE, Kernel, Kernels
from thermlib.publish.records import front_matter, result_record
from thermlib.publish.reuse import analysis_of, can_reuse, refreshed_copies
from thermlib.publish.sources import notebook_of, numbered
from thermlib.publish.unused import unused_edits, working_copy

Progress = Callable[[str], None]


def build(request: Request, kernels: Kernels, progress: Progress) -> dict[str, Any]:
    """The campaign is answered before any notebook runs or anything is written, so bad input leaves nothing behind."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    progress("checking")
    campaign = load_campaign(request.campaign)
    names = chosen_notebooks(campaign, request.only)
    notebooks = {name: notebook_of(campaign, name) for name in names}
    records = [front_matter(campaign)]
    if not can_reuse(request, campaign):
        progress("analysing")
        shipped = [name for name in names if name not in campaign.settings.notebooks]
        kernels.start(math.ceil(len(shipped) / 2))
        results = {name: campaign.result(name) for name in names if name in SECTIONS}
        edited = (result for name, result in results.items() if name in campaign.settings.notebooks)
        records += [result_record(campaign, result) | {"campaigns_own": True} for result in edited]
    with request.locked():
        if outcome := request.up_to_date():  # another run built it meanwhile
            return outcome
        if can_reuse(request, campaign):  # or replaced its notebooks
            files = refreshed_copies(request, campaign, names)
        else:
            files = _execute(request, campaign, notebooks, kernels, progress)
        progress("writing the report")
        return _publish(request, campaign, records, files)


def _publish(
    request: Request, campaign: Campaign, records: list[dict[str, Any]], files: dict[str, Path]
) -> dict[str, Any]:
    names = list(files)
    document = document_of(_joined(campaign, records, files), request.campaign.stem, request.campaign.parent)
    warnings, contents = list(unused_edits(campaign, names)), dict(document.files)
    with ThreadPoolExecutor() as pool:  # pandoc and Typst do most of it, outside Python
        for kind, (content, after) in zip(
            request.formats, pool.map(partial(write, document), request.formats), strict=True
        ):
            contents[FORMATS[kind]] = content
            warnings += after
    for name, content in contents.items():
        (request.scratch / name).write_bytes(content)
    assert document.whole_results
    watched = [*document.pictures, *(working_copy(campaign, name).resolve() for name in names)]
    inputs = {os.path.relpath(path, request.campaign.parent.resolve()): file_digest(path) for path in watched}
    # The bytes that were used come last, so that a file saved during the run makes the report stale.
    inputs |= {name: digest(data) for name, data in (campaign.files | {campaign.name: campaign.source.data}).items()}
    outcome = {
        "attached": list(document.attachments),
        "title": document.title,
        "verdict": document.whole_results["verdict"],
        "basis": document.whole_results["basis"],
        "findings": [finding for finding in document.whole_results["findings"] if finding["level"] != "note"],
        "warnings": list(dict.fromkeys(warnings)),
    }
    folder, written = request.folder, [*files.values(), *(request.scratch / name for name in contents)]
    kept = request.publish(written, inputs, outcome, analysis_of(campaign))
    return outcome | {"folder": folder.name, "warnings": [*outcome["warnings"], *kept]}


def _execute(
    request: Request, campaign: Campaign, notebooks: dict[str, NotebookNode], kernels: Kernels, progress: Progress
) -> dict[str, Path]:
    """A user's notebook gets a kernel of its own, in its own folder."""
    files, own = {name: request.scratch / f"{name}.ipynb" for name in notebooks}, campaign.settings.notebooks
    parameters.prepare(campaign, next(iter(notebooks)), request.scratch / PICKLE)
    given, seconds = parameters.parameters_of(campaign), campaign.settings.timeout * 3600

    def run(kernel: Kernel, name: str) -> None:
        progress(f"notebook {name}")
        running = kernel.ready()
        try:
            execute(running, notebooks[name], files[name], given, seconds, save_each_cell=name in own)
        except (InputError, ReportError) as error:
            if not files[name].exists():
                nbformat.write(notebooks[name], files[name])
            kept, problem = request.keep_failed(files[name]), str(error).rstrip(".")
            raise type(error)(f"The notebook '{name}' failed in its kernel: {problem}. {kept}") from None

    def work(kernel: Kernel) -> None:
        for name in waiting:
            run(kernel, name)

    waiting = iter([name for name in notebooks if name not in own])  # each kernel takes the next
    kernels.start(1 if notebooks.keys() - own.keys() else 0)
    with ThreadPoolExecutor() as pool:
        list(pool.map(work, kernels.started))
    kernels.close()
    for name in (name for name in notebooks if name in own):
        with contextlib.closing(Kernel(beside(request.campaign.parent, own[name]).parent, request.scratch)) as kernel:
            run(kernel, name)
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
