"""Publishing a run whole or not at all, whatever stops the process and whenever."""

import contextlib
import os
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from rbi_tasks.publishing.runs import ID_FORMAT, run_folders

_STAGING = ".staging"


@dataclass(frozen=True)
class Draft:
    """A run in the making, out of every reader's sight."""

    out: Path
    id: str

    @property
    def folder(self) -> Path:
        return self.out / _STAGING / self.id

    @property
    def work_folder(self) -> Path:
        return self.out / _STAGING / f"{self.id}-work"


@contextlib.contextmanager
def drafting(out: Path, on_wait: Callable[[], None]) -> Iterator[Draft]:
    """One run at a time. The system frees the lock when its holder dies, so none goes stale."""
    out.mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait()
        lock.acquire()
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


def _new_id(out: Path) -> str:
    """The time in UTC, or just after the last run if the clock has been set back."""
    now = datetime.now(UTC).replace(tzinfo=None)
    for folder in run_folders(out)[-1:]:
        with contextlib.suppress(ValueError):
            now = max(now, datetime.strptime(folder.name, ID_FORMAT) + timedelta(microseconds=1))
    return now.strftime(ID_FORMAT)


def _recover(out: Path) -> None:
    """Clear what a stopped run left, first putting back a `latest` that it had moved aside."""
    aside = out / _STAGING / "latest-before"
    if aside.exists() and not os.path.lexists(out / "latest"):
        aside.rename(out / "latest")
    shutil.rmtree(out / _STAGING, ignore_errors=True)


def publish(draft: Draft, keep_runs: int | None) -> Path:
    for path in [*draft.folder.rglob("*"), draft.folder]:
        _flush(path)
    final = draft.out / "runs" / draft.id
    final.parent.mkdir(exist_ok=True)
    successor = _successor(draft)
    draft.folder.rename(final)
    try:
        _flush(final.parent)
        _make_latest(draft.out, successor)
    except OSError:
        final.rename(draft.folder)
        raise
    _flush(draft.out)
    # Moved out of sight first, so that no reader meets a half-deleted run.
    for old in run_folders(draft.out)[:-keep_runs] if keep_runs else []:
        with contextlib.suppress(OSError):
            old.rename(draft.out / _STAGING / old.name)
    return final


def _successor(draft: Draft) -> Path:
    """The next `latest`: a link to the run, or a copy of it where links are not to be had."""
    path = draft.out / _STAGING / "latest"
    if (
        os.name != "nt"
    ):  # Windows cannot swap a link to a folder in one step, even where it allows one
        with contextlib.suppress(OSError, NotImplementedError):
            path.symlink_to(Path("runs") / draft.id, target_is_directory=True)
            return path
    shutil.copytree(draft.folder, path)
    for file in path.rglob("*"):
        _flush(file)
    return path


def _make_latest(out: Path, successor: Path) -> None:
    latest = out / "latest"
    if os.path.lexists(latest) and not (latest.is_symlink() and successor.is_symlink()):
        latest.rename(out / _STAGING / "latest-before")
    successor.replace(latest)


def _flush(path: Path) -> None:
    if path.is_dir() and os.name == "nt":
        return
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
