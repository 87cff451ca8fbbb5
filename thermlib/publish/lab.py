"""JupyterLab on working copies of a campaign's notebooks."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import nbformat

from thermlib.campaign.loading import load_campaign
from thermlib.campaign.results import chosen_notebooks
from thermlib.publish.folder import beside
from thermlib.publish.kernel import COMMAND
from thermlib.publish.sources import notebook_of
from thermlib.publish.unused import fingerprint, working_copy


def working_copies(path: Path) -> list[Path]:
    """The campaign's notebooks. A copy is made only where there is none, so edits are never lost."""
    campaign, copies = load_campaign(path), []
    for name in chosen_notebooks(campaign):
        notebook = notebook_of(campaign, name)
        own = campaign.settings.notebooks.get(name)
        copy = beside(path.parent, own or str(working_copy(campaign, name).relative_to(path.absolute().parent)))
        if not copy.exists():
            notebook.metadata.thermlib.copied = fingerprint(notebook)
            cell = next(cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
            line = f"campaign_file = {json.dumps(f'../{path.name}', ensure_ascii=False)}"
            cell.source = re.sub(r"(?m)^campaign_file = None", lambda _: line, cell.source)  # noqa: B023
            copy.parent.mkdir(exist_ok=True)
            with copy.open("x", encoding="utf-8") as file:
                nbformat.write(notebook, file)
        copies.append(copy)
    return copies


def launch(root: Path, notebook: Path, arguments: Sequence[str]) -> int:
    """Jupyter keeps its own authentication. Its Python kernel is this interpreter, whatever is installed."""
    with tempfile.TemporaryDirectory() as data:
        spec = Path(data, "kernels", "python3")
        spec.mkdir(parents=True)
        (spec / "kernel.json").write_text(
            json.dumps({"argv": COMMAND, "display_name": "Python 3 (thermlib)", "language": "python"})
        )
        environment = os.environ | {
            "JUPYTER_PATH": os.pathsep.join(filter(None, [data, os.environ.get("JUPYTER_PATH")]))
        }
        inside = [str(notebook.resolve())] if notebook.resolve().is_relative_to(root.resolve()) else []
        command = [sys.executable, "-m", "jupyterlab", *inside, f"--ServerApp.root_dir={root.resolve()}", *arguments]
        with subprocess.Popen(command, env=environment) as server:
            signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches Jupyter too, which asks before it stops
            signal.signal(signal.SIGTERM, lambda *_: server.terminate())
            return server.wait()
