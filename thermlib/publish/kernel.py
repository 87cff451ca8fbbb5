"""Notebooks run by papermill's own engine, on an ipykernel of this interpreter."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from papermill.execute import remove_error_markers

from thermlib import errors
from thermlib.errors import InputError, ReportError
from thermlib.publish.sources import numbered

COMMAND = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
_OPTIONS = [
    "--HistoryManager.enabled=False",
    "--InlineBackend.figure_formats=svg",
    "--InlineBackend.rc=svg.hashsalt=thermlib",  # with SOURCE_DATE_EPOCH, makes a user's plots repeatable
]
_ENVIRONMENT = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "SOURCE_DATE_EPOCH": "315532800"}
_ATTEMPTS = 4
_START_SECONDS = 180


class _ThisInterpreter(KernelSpecManager):
    """Whatever kernels are installed."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(argv=[*COMMAND, *_OPTIONS], display_name="Python 3", language="python")


def _run_code(kernel: KernelManager, code: str) -> None:
    client = kernel.blocking_client()
    client.start_channels(hb=False)
    try:
        client.parent = kernel  # so that it notices if the kernel dies
        client.wait_for_ready(_START_SECONDS)
        client.execute(code, silent=True, reply=True, timeout=_START_SECONDS)
    finally:
        client.stop_channels()


@contextlib.contextmanager
def started(folder: Path, scratch: Path, environment: Mapping[str, str]) -> Iterator[KernelManager]:
    """A kernel that works in `folder`. Another program may take its ports before it binds them, so it tries again."""
    variables = {**os.environ, **_ENVIRONMENT, "IPYTHONDIR": str(scratch / ".ipython"), **environment}
    variables.pop("PYTEST_CURRENT_TEST", None)  # under which ipykernel would not capture subprocesses' output
    log = scratch / "kernel.log"
    for _ in range(_ATTEMPTS):
        kernel = KernelManager(
            kernel_spec_manager=_ThisInterpreter(), client_class="jupyter_client.asynchronous.AsyncKernelClient"
        )
        try:
            with log.open("wb") as output:
                kernel.start_kernel(cwd=str(folder), env=variables, stdout=subprocess.DEVNULL, stderr=output)
            try:
                _run_code(kernel, "")
            except RuntimeError:
                continue
            yield kernel
            return
        finally:
            kernel.shutdown_kernel(now=True)
    said = log.read_text(errors="replace").strip().rpartition("\n")[2]
    raise ReportError(f"Python's Jupyter kernel did not start ({said}). It must be allowed to listen on 127.0.0.1.")


def reset(kernel: KernelManager) -> None:
    """Empty the namespace, but keep the imports."""
    _run_code(kernel, "get_ipython().reset(new_session=True)")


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
