"""Ending a run before its time: at its time limit, on Ctrl-C, or when it is cancelled.

Python cannot stop a thread. So each step asks here before it starts, and every wait that could
last for ever is made here.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from typing import TypeVar

from rbi_tasks.errors import RunFailed

Value = TypeVar("Value")
_POLL_SECONDS = 0.1


class Halted(RunFailed):
    """The run was told to stop. Nothing is wrong with its inputs or its machine."""


def in_background(work: Callable[[], Value]) -> tuple[threading.Thread, Future[Value]]:
    """Start the work in a thread that can be left behind. Return the thread and its outcome.

    An executor will not do, since Python waits for its threads before it exits.
    """
    outcome: Future[Value] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=copy_context().run, args=[attempt], daemon=True)
    thread.start()
    return thread, outcome


class Halt:
    """One run's signal to stop, which any thread may give."""

    def __init__(self, limit_seconds: float) -> None:
        self._limit_seconds = limit_seconds
        self._deadline = time.monotonic() + limit_seconds
        self._reason: RunFailed | None = None

    def stop(self, reason: RunFailed) -> None:
        """Make every later check raise `reason`. The first reason stands."""
        self._reason = self._reason or reason

    def check(self) -> None:
        """Raise if the run must end."""
        if time.monotonic() > self._deadline:
            self.stop(
                RunFailed(
                    f"The run exceeded timeout_seconds ({self._limit_seconds:g} s). See in its log "
                    "what it was waiting for, or raise that limit under [run] in rbi.toml."
                )
            )
        if self._reason:
            raise self._reason

    def sleep(self, seconds: float) -> None:
        """Wait that long, unless the run must end."""
        until = time.monotonic() + seconds
        self.check()
        while (left := until - time.monotonic()) > 0:
            time.sleep(min(left, _POLL_SECONDS))
            self.check()

    def wait_for(self, work: Callable[[], Value]) -> Value:
        """Return the result of work that may hang, or leave it behind if the run must end."""
        self.check()
        thread, outcome = in_background(work)
        while not outcome.done():
            self.check()
            thread.join(_POLL_SECONDS)
        return outcome.result()
