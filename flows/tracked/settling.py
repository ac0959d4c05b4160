"""A run reads its files at once. It counts only if they then prove to have been whole."""

import contextlib
import threading
import time

from rbi_calc import InputError
from rbi_tasks.context import log
from rbi_tasks.halt import Halt
from rbi_tasks.ingest.loading import watched
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.study import Study

# A run sees the files stand still for this long itself, whatever their time stamps say.
LEAST_WATCH_SECONDS = 2.0
_POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 600


class StillChanging(Exception):
    """The files changed while they were read, or too soon after."""


class Settling:
    """Watches a study's files from just before they are read, until they have settled."""

    def __init__(self, study: Study, halt: Halt) -> None:
        self._study = study
        self._halt = halt
        self._timer: threading.Timer | None = None
        self._at_start: watched.Snapshot = {}
        self._has_changed = False

    def start(self) -> None:
        """Take the first look."""
        settle = self._study.settings.trigger.settle_seconds
        self._at_start = self._halt.wait_for(lambda: watched.snapshot(self._study))
        age = max(watched.seconds_since_a_change(self._at_start), 0)
        self._timer = threading.Timer(
            max(settle - age, min(settle, LEAST_WATCH_SECONDS)), self._look
        )
        self._timer.daemon = True
        self._timer.start()
        self._has_changed = True
        with contextlib.suppress(InputError):  # its rbi.toml was read before the first look
            self._has_changed = open_study(self._study.path) != self._study

    def check(self) -> None:
        """Raise if the files are not as they were at the start."""
        if self._timer:
            self._halt.wait_for(self._look)
        if self._has_changed:
            raise StillChanging

    def wait(self) -> None:
        """Return once the files have stood still for long enough. Raise if they have not."""
        if self._timer:
            self._halt.wait_for(self._timer.join)
        if self._has_changed:
            raise StillChanging

    def _look(self) -> None:
        if watched.snapshot(self._study) != self._at_start:
            self._has_changed = True


def wait_until_still(study: Study, halt: Halt, first_tried: float) -> bool:
    """Return whether the files have stopped changing. A file that never does must not stop a run.

    `first_tried` is when the run began, by `time.monotonic`.
    """
    settle = study.settings.trigger.settle_seconds
    log.info("The files were still changing. Waiting to read them again")
    seen: watched.Snapshot = {}
    since = time.monotonic()
    while time.monotonic() - since < settle:
        if time.monotonic() - first_tried > _PATIENCE_SECONDS + settle:
            log.warning("The files keep changing, so they are read as they are")
            return False
        if (now := halt.wait_for(lambda: watched.snapshot(study))) != seen:
            seen = now
            since = time.monotonic()
        halt.sleep(_POLL_SECONDS)
    return True
