"""An ipykernel of this interpreter. Little is imported here, so that it can start while the rest is."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from queue import Empty
from typing import Any

from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_async, run_sync

from thermlib.errors import ReportError
from thermlib.publish.folder import PREPARED

PICKLE = "campaign.pickle"
COMMAND = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
_OPTIONS = [
    "--HistoryManager.enabled=False",
    "--IPKernelApp.exec_lines=__import__('thermlib.imports').imports.preload_for_notebooks()",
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


class Client(AsyncKernelClient):
    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Wait without the parent's pause of 0.2 s, then empty the namespace but keep the imports."""
        deadline = time.monotonic() + _START_SECONDS
        while time.monotonic() < deadline and await ensure_async(self.is_alive()):
            self.kernel_info()
            with contextlib.suppress(Empty):
                await self.shell_channel.get_msg(timeout=1)
                await self.iopub_channel.get_msg(timeout=0.2)  # so that no output is lost
                await self.execute(
                    "get_ipython().reset(new_session=True)", silent=True, reply=True, timeout=_START_SECONDS
                )
                return
        raise RuntimeError("The kernel did not start")


def _wait_for(kernel: KernelManager) -> None:
    client: Any = kernel.client(parent=kernel)  # so that it notices if the kernel dies
    client.start_channels(hb=False)
    try:
        run_sync(client.wait_for_ready)()
    finally:
        client.stop_channels()


class Kernel:
    """It works in `folder`, and starts as soon as it is made."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder, self.own = folder, tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.log = Path(self.own.name, "kernel.log")
        self.variables = {**os.environ, **_ENVIRONMENT, "IPYTHONDIR": self.own.name, PREPARED: str(scratch / PICKLE)}
        self.variables.pop("PYTEST_CURRENT_TEST", None)  # under which ipykernel would not capture subprocesses' output
        self.manager = self._launched()

    def _launched(self) -> KernelManager:
        manager = KernelManager(kernel_spec_manager=_ThisInterpreter(), client_class=f"{__name__}.Client")
        with self.log.open("wb") as output:
            manager.start_kernel(cwd=str(self.folder), env=self.variables, stdout=subprocess.DEVNULL, stderr=output)
        return manager

    def ready(self) -> KernelManager:
        """The running kernel. It is started again if another program took its ports."""
        for _ in range(_ATTEMPTS):
            try:
                _wait_for(self.manager)
            except RuntimeError:
                said = self.log.read_text(errors="replace").strip().rpartition("\n")[2]
                self.manager.shutdown_kernel(now=True)
                self.manager = self._launched()
            else:
                return self.manager
        raise ReportError(f"Python's Jupyter kernel did not start ({said}). It must be allowed to listen on 127.0.0.1.")

    def close(self) -> None:
        self.manager.shutdown_kernel(now=True)
        self.own.cleanup()


class Kernels:
    """Those that thermlib's own notebooks share, since starting one takes longer than most of them."""

    def __init__(self, folder: Path, scratch: Path, most: int) -> None:
        self.folder, self.scratch, self.most = folder, scratch, most
        self.started: list[Kernel] = []

    def start(self, count: int) -> None:
        while len(self.started) < min(count, self.most):
            self.started.append(Kernel(self.folder, self.scratch))

    def close(self) -> None:
        while self.started:
            self.started.pop().close()
