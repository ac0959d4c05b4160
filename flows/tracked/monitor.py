"""Keeping in touch with the server during a run, without the run ever depending on it."""

import contextlib
import threading
from types import TracebackType
from typing import Any, Self
from uuid import UUID

import httpx
from prefect import get_client
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.exceptions import ObjectNotFound

from rbi_flows.tracked.connection import without_retries
from rbi_tasks.halt import Halt, Halted, in_background

_POLL_SECONDS = 1.0
_PATIENCE_SECONDS = 5.0  # for a server that takes a request and does not answer
_PROGRESS_STEP = 0.25  # each update is a write to the server's database


class RunCancelled(Halted):
    """Somebody pressed Cancel in the UI, or deleted the flow run."""


class Monitor:
    """Shows the run's progress, and halts the run if it is cancelled. It has its own thread."""

    def __init__(self, flow_run_id: UUID, halt: Halt) -> None:
        self._flow_run_id = flow_run_id
        self._halt = halt
        self._ended = threading.Event()
        self._bar: Any = None  # the id of its artifact
        self._done = 0.0
        self._shown = 0.0

    def __enter__(self) -> Self:
        self._thread, _ = in_background(self._keep_in_touch)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._ended.set()
        self._thread.join(_PATIENCE_SECONDS)

    def note_progress(self, doing: str, done: float) -> None:
        """Take the share of the run that is done. It is shown at the next poll."""
        self._done = done

    def ask_now(self) -> None:
        """Halt the run if it has been cancelled since the last poll."""
        thread, _ = in_background(self._look_for_cancellation)
        thread.join(_PATIENCE_SECONDS)

    def _keep_in_touch(self) -> None:
        self._show_progress()
        while not self._ended.wait(_POLL_SECONDS):
            self._look_for_cancellation()
            self._show_progress()
        self._show_progress()

    def _show_progress(self) -> None:
        done = self._done
        has_just_ended = done == 1 and self._shown < 1
        with without_retries(), contextlib.suppress(httpx.HTTPError):
            if self._bar is None:
                self._bar = create_progress_artifact(100 * done, description="Progress")
            elif done - self._shown >= _PROGRESS_STEP or has_just_ended:
                update_progress_artifact(self._bar, 100 * done)
            else:
                return
            self._shown = done

    def _look_for_cancellation(self) -> None:
        with without_retries(), contextlib.suppress(httpx.HTTPError):
            try:
                with get_client(sync_client=True) as client:
                    state = client.read_flow_run(self._flow_run_id).state
            except ObjectNotFound:
                state = None
            if state is None or state.is_cancelling() or state.is_cancelled():
                self._halt.stop(RunCancelled("The run was cancelled."))
