"""Starting helper processes. It imports no other part of rbi, so that they can start early."""

import importlib
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor


def spawned(count: int, *modules: str) -> ProcessPoolExecutor:
    """Return an executor whose processes start now, import the modules, and end with this one."""
    spawning = multiprocessing.get_context("spawn")  # a fork after polars has run would hang
    threads = max(1, (os.cpu_count() or 1) // count)
    executor = ProcessPoolExecutor(count, spawning, _prepare, (threads, modules))
    for _ in range(count):
        executor.submit(os.getpid)
    return executor


def _prepare(threads: int, modules: tuple[str, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.environ.setdefault("POLARS_MAX_THREADS", str(threads))
    for module in modules:
        importlib.import_module(module)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
