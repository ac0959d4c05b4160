"""Worker processes on this machine. Threads gain little here, since most of a batch is Python.

A program must allow them first. Each imports the program's main module again, and a script with
no `__main__` guard would then run twice.
"""

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass
from typing import TypeVar

from rbi_tasks.errors import RunFailed
from rbi_tasks.halt import Halt
from rbi_tasks.spawning import spawned

Item = TypeVar("Item")
Result = TypeVar("Result")
_FEWEST_COMPONENTS = 2_000  # below this, starting the processes takes longer than they save
_FEWEST_COMPONENTS_WHEN_WARM = 50
_MODULES = ("rbi_tasks.assess.batches", "rbi_calc.assessment.finish")


@dataclass(frozen=True)
class WorkerProcesses:
    """The processes as one run uses them: see `rbi_calc.planning.workers.Workers`."""

    executor: Executor
    count: int
    halt: Halt

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Yield the result for each item, in order. Few are sent ahead, to spare memory."""
        waiting: deque[Future[Result]] = deque()
        try:
            for item in items:
                waiting.append(self.executor.submit(work, item))
                if len(waiting) > self.count:
                    yield self.halt.wait_for(waiting.popleft().result)
            while waiting:
                yield self.halt.wait_for(waiting.popleft().result)
        except BrokenExecutor:
            raise RunFailed(
                "A worker process was killed, by a person or for lack of memory. If memory is "
                "short, lower workers or batch_size under [run] in rbi.toml."
            ) from None


def _is_broken(executor: Executor) -> bool:
    try:
        executor.submit(int)
    except BrokenExecutor:
        return True
    return False


class _Pool:
    def __init__(self, *, stays: bool) -> None:
        self._stays = stays
        self._executor: Executor | None = None
        self._count = 0
        self._lock = threading.Lock()

    def workers(self, wanted: int, components: int, halt: Halt) -> WorkerProcesses | None:
        """Return the processes, started if need be. Return None if the plant is too small."""
        count = min(wanted, os.cpu_count() or 1)
        fewest = _FEWEST_COMPONENTS_WHEN_WARM if self._stays else _FEWEST_COMPONENTS
        if count < 2 or components < fewest:
            return None
        with self._lock:
            if self._executor is None or count != self._count or _is_broken(self._executor):
                self.close()
                self._executor = spawned(count, *_MODULES)
                self._count = count
            return WorkerProcesses(self._executor, count, halt)

    def close(self) -> None:
        """End the processes."""
        if self._executor:
            self._executor.shutdown(cancel_futures=True)


_allowed: list[_Pool] = []


@contextlib.contextmanager
def allowed(*, for_many_runs: bool = False) -> Iterator[None]:
    """Within this block, runs may use worker processes. They stay until it ends."""
    pool = _Pool(stays=for_many_runs)
    _allowed.append(pool)
    try:
        yield
    finally:
        _allowed.remove(pool)
        pool.close()


def workers_for(wanted: int, components: int, halt: Halt) -> WorkerProcesses | None:
    """Return the worker processes for a plant of this size; None if it should do without."""
    return _allowed[0].workers(wanted, components, halt) if _allowed else None
