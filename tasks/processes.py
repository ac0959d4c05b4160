"""Worker processes on this machine. Threads gain little here, since most of a batch is Python.

A program must allow them first. Each imports the program's main module again, and a script with
no `__main__` guard would then run twice.
"""

import contextlib
import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor

_FEWEST_COMPONENTS = 5_000  # below this, starting the processes takes longer than they save
_MODULES = ("rbi_tasks.assess.batches", "rbi_calc.assessment.finish")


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


class _Workers:
    def __init__(self, *, stays: bool) -> None:
        self._stays = stays
        self._executor: Executor | None = None
        self._count = 0
        self._lock = threading.Lock()

    def executor(self, wanted: int, components: int) -> Executor | None:
        count = min(wanted, os.cpu_count() or 1)
        if count < 2 or (components < _FEWEST_COMPONENTS and not self._stays):
            return None
        with self._lock:
            if count != self._count:
                self.close()
                self._executor = spawned(count, *_MODULES)
                self._count = count
            return self._executor

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(cancel_futures=True)


_allowed: list[_Workers] = []


@contextlib.contextmanager
def allowed(*, for_many_runs: bool = False) -> Iterator[None]:
    """Within this block, runs may use worker processes. They stay until it ends."""
    workers = _Workers(stays=for_many_runs)
    _allowed.append(workers)
    try:
        yield
    finally:
        _allowed.remove(workers)
        workers.close()


def workers_for(wanted: int, components: int) -> Executor | None:
    """Return the worker processes for a plant of this size; None if it should do without."""
    return _allowed[0].executor(wanted, components) if _allowed else None
