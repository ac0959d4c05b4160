"""The run in the making, and the lock that lets there be only one."""

import contextlib
import os
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from rbi_tasks.halt import Halt
from rbi_tasks.store.runs import ID_FORMAT, run_folders

STAGING = ".staging"
_LOCK_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Draft:
    """A run in the making, out of every reader's sight."""

    out: Path
    id: str

    @property
    def folder(self) -> Path:
        """Where the run's files are written."""
        return self.out / STAGING / self.id

    @property
    def work_folder(self) -> Path:
        """Where the batches put their parts."""
        return self.out / STAGING / f"{self.id}-work"


@contextlib.contextmanager
def drafting(out: Path, halt: Halt, on_wait: Callable[[], None]) -> Iterator[Draft]:
    """Yield a new draft, once no other run holds the results folder.

    The system frees the lock when its holder dies, so no lock goes stale.
    """
    out.mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / ".lock")
    if not _has_taken(lock):
        on_wait()
        while not _has_taken(lock):
            halt.sleep(_LOCK_POLL_SECONDS)
    try:
        _recover(out)
        draft = Draft(out, _new_id(out))
        draft.folder.mkdir(parents=True)
        draft.work_folder.mkdir()
        yield draft
    finally:
        with contextlib.suppress(OSError):
            _recover(out)
        lock.release()


def _has_taken(lock: FileLock) -> bool:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        return False
    return True


def _new_id(out: Path) -> str:
    """Return the time in UTC, or a time just after the last run if the clock was set back."""
    now = datetime.now(UTC).replace(tzinfo=None)
    for folder in run_folders(out)[-1:]:
        with contextlib.suppress(ValueError):
            now = max(now, datetime.strptime(folder.name, ID_FORMAT) + timedelta(microseconds=1))
    return now.strftime(ID_FORMAT)


def _recover(out: Path) -> None:
    """Clear what a stopped run left, first putting back a `latest` that it had moved aside."""
    aside = out / STAGING / "latest-before"
    if aside.exists() and not os.path.lexists(out / "latest"):
        aside.rename(out / "latest")
    shutil.rmtree(out / STAGING, ignore_errors=True)
