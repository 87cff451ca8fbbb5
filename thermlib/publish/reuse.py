"""The last report's executed notebooks, brought up to date when nothing that they computed from has changed."""

import json
from pathlib import Path
from typing import Any

import nbformat
from papermill.translators import translate_parameters

from thermlib.campaign.loading import Campaign
from thermlib.campaign.values import plain
from thermlib.present.blocks import MIME
from thermlib.publish.folder import Request, digest, read_stamp
from thermlib.publish.parameters import parameters_of
from thermlib.publish.records import front_matter, introduction

_PRINTED_ONLY = ("title", "record", "document")


def analysis_of(campaign: Campaign) -> dict[str, Any] | None:
    """What thermlib's notebooks depend on. None with a user's own, which may use anything."""
    if campaign.settings.notebooks:
        return None
    keys = {key: value for key, value in campaign.values.items() if key not in _PRINTED_ONLY}
    described = json.dumps([plain(keys, as_typed=True), campaign.settings.document.attach_data], default=str)
    return {"keys": digest(described.encode()), "data": campaign.digests()}


def can_reuse(request: Request, campaign: Campaign) -> bool:
    return request.notebooks_intact() and read_stamp(request.folder)["analysis"] == analysis_of(campaign)


def refreshed_copies(request: Request, campaign: Campaign, names: list[str]) -> dict[str, Path]:
    """Copies in the scratch folder, by name."""
    front, given = front_matter(campaign), parameters_of(campaign)
    files = {}
    for name in names:
        notebook = nbformat.read(request.folder / f"{name}.ipynb", as_version=4)
        notebook.metadata.papermill["parameters"] = given
        for cell in notebook.cells:
            if "injected-parameters" in cell.metadata.get("tags", ()):
                cell.source = translate_parameters("python3", "python", given)
            for data in (output.data for output in cell.get("outputs", ()) if MIME in output.get("data", ())):
                if data[MIME]["kind"] == "campaign":
                    data.update({MIME: front, "text/plain": introduction(campaign)})
                elif data[MIME]["kind"] == "result":
                    data[MIME]["campaign"] = front["results"]["provenance"]["campaign"]
        files[name] = request.scratch / f"{name}.ipynb"
        nbformat.write(notebook, files[name])
    return files
