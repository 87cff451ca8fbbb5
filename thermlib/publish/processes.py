"""Jobs in child processes that cannot outlive their parent or share state."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Generator, Mapping
from multiprocessing.connection import Connection, wait
from typing import Any, Literal, NamedTuple

from thermlib.errors import ReportError, ThermlibError
from thermlib.imports import quick_imports

Job = Callable[[Callable[[str], None]], Any]
"""Takes a function through which to report its progress."""


class Event(NamedTuple):
    name: str
    kind: Literal["progress", "done", "failed"]
    value: Any
    """A message, the job's result, or a ThermlibError."""


def start_method() -> str:
    """A fork inherits its parent's imports, but is safe only on Linux."""
    return os.environ.get("THERMLIB_START_METHOD") or ("fork" if sys.platform == "linux" else "spawn")


def _kill_descendants(pid: int) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill_descendants(os.getpid())
        os._exit(1)


def _child(job: Job | bytes, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_follow_parent, daemon=True).start()
    try:
        with quick_imports():
            work = pickle.loads(job) if isinstance(job, bytes) else job
        outcome = "done", work(lambda message: pipe.send(("progress", message)))
    except ThermlibError as error:
        outcome = "failed", error
    except Exception as error:
        outcome = "failed", ReportError.unexpected(error)
    _kill_descendants(os.getpid())
    pipe.send(outcome)
    os._exit(0)


def run_jobs(jobs: Mapping[str, Job], workers: int) -> Generator[Event, None, None]:
    """Run each job in a process of its own, `workers` at a time. Closing the iterator ends them all."""
    context: Any = multiprocessing.get_context(start_method())
    waiting = list(jobs)
    running: dict[Any, tuple[str, Any]] = {}

    def end(pipe: Any) -> int:
        _, process = running.pop(pipe)
        _kill_descendants(process.pid)
        process.kill()
        process.join()
        pipe.close()
        return int(process.exitcode)

    try:
        while waiting or running:
            while waiting and len(running) < workers:
                name, (receiver, sender) = waiting.pop(0), context.Pipe(duplex=False)
                job = jobs[name] if start_method() == "fork" else pickle.dumps(jobs[name])
                process = context.Process(target=_child, args=(job, sender))
                process.start()
                running[receiver] = name, process
                sender.close()
            wait(list(running), timeout=0.2)
            for pipe, (name, process) in list(running.items()):
                alive = process.is_alive()
                try:
                    event = Event(name, *pipe.recv()) if pipe.poll() else None
                except (EOFError, OSError):
                    event, alive = None, False
                if event and event.kind != "progress":
                    end(pipe)
                elif not event and not alive:
                    event = Event(
                        name,
                        "failed",
                        ReportError(f"its process died (exit code {end(pipe)}); it was killed, or ran out of memory"),
                    )
                if event:
                    yield event
    finally:
        for pipe in list(running):
            end(pipe)
