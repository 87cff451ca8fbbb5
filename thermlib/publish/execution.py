"""A notebook run by papermill's own engine."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.manager import KernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from papermill.execute import remove_error_markers

from thermlib import errors
from thermlib.errors import InputError, ReportError
from thermlib.publish.sources import numbered


def execute(
    kernel: KernelManager,
    notebook: NotebookNode,
    output: Path,
    parameters: dict[str, Any],
    seconds: float,
    save_each_cell: bool,
) -> None:
    deadline = time.monotonic() + seconds
    try:
        papermill.execute_notebook(
            notebook,
            str(output).replace("{", "{{").replace("}", "}}"),
            parameters,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=save_each_cell,
            km=kernel,
            timeout_func=lambda _: max(deadline - time.monotonic(), 0.01),
            iopub_timeout=60,
        )
    except papermill.PapermillExecutionError:  # raised even for a cell that is tagged raises-exception
        nbformat.write(remove_error_markers(nbformat.read(output, 4)), output)
    except CellTimeoutError:
        raise ReportError(
            f"it timed out after {seconds:g} s and was stopped; if it needs longer, raise 'timeout'"
        ) from None
    except DeadKernelError:
        raise ReportError("its process died; it was killed, or ran out of memory") from None
    _raise_for_failure(nbformat.read(output, 4))


def _raise_for_failure(executed: NotebookNode) -> None:
    for place, cell in numbered(executed):
        if cell.metadata.get("papermill", {}).get("exception"):
            error: Mapping[str, str] = next((each for each in cell.outputs if each.output_type == "error"), {})
            name, message = error.get("ename", "an error"), error.get("evalue", "")
            kind = getattr(errors, name, None)
            if isinstance(kind, type) and issubclass(kind, InputError):
                raise InputError(f"{place}: {message}")
            raise ReportError(f"{place} raised {name}: {message}")
