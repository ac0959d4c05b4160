"""The `.rbi` folder, where `rbi serve` keeps its lock, address and log, and the study's mark."""

import contextlib
import json
import os
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from filelock import FileLock, Timeout

from rbi_tasks.errors import RunFailed

_FOLDER = ".rbi"
_LOCK = "serve.lock"
_RECORD = "server.json"
_MARK = "study-mark"
_LOCK_SECONDS = 1  # another command may hold it for an instant, to see whether it is free


def state_folder(study_folder: Path, out: Path) -> Path:
    """Return `.rbi` in the study's folder or, where that is read-only, in the results folder."""
    _make_writable(out, "Give --out a folder that this user may write to.")
    with contextlib.suppress(RunFailed):
        return _make_writable(study_folder / _FOLDER, "")
    return _make_writable(out / _FOLDER, "Remove that folder, or give it to this user.")


def _make_writable(folder: Path, cure: str) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise RunFailed(f"Cannot write to {folder}: {error.strerror}. {cure}") from None
    return folder


@contextlib.contextmanager
def sole_service(state: Path) -> Iterator[None]:
    """Hold the study's lock, which the system frees however this process ends."""
    lock = FileLock(state / _LOCK)
    try:
        lock.acquire(timeout=_LOCK_SECONDS)
    except Timeout:
        raise RunFailed(
            "This study is already being served. Stop that `rbi serve` first."
        ) from None
    try:
        (state / _RECORD).unlink(missing_ok=True)
        yield
    finally:
        (state / _RECORD).unlink(missing_ok=True)
        lock.release()


def mark_of(state: Path) -> str:
    """Return the random word that tells this study from another with the same id and path."""
    if not (mark := known_mark(state)):
        mark = uuid.uuid4().hex[:12]
        (state / _MARK).write_text(mark, encoding="utf-8")
    return mark


def known_mark(state: Path) -> str | None:
    """Return the study's mark, if it has ever been served."""
    try:
        return (state / _MARK).read_text(encoding="utf-8").strip() or None
    except OSError:
        return None


def state_folders(study_folder: Path, out: Path) -> list[Path]:
    """Return the places where `state_folder` may have put it."""
    return [study_folder / _FOLDER, out / _FOLDER]


def leave_record(state: Path, api_url: str, study_id: str) -> None:
    """Tell other commands where the study is served. `api_url` must have no login in it."""
    record = {"api_url": api_url, "study_id": study_id, "pid": os.getpid()}
    draft = (state / _RECORD).with_suffix(".new")
    draft.write_text(json.dumps(record), encoding="utf-8")
    draft.replace(state / _RECORD)


def live_record(study_folder: Path, out: Path | None = None) -> dict[str, Any] | None:
    """Return the record that `rbi serve` left, if it is still serving."""
    for state in state_folders(study_folder, out or study_folder / "results"):
        with contextlib.suppress(OSError, ValueError, KeyError):
            record: dict[str, Any] = json.loads((state / _RECORD).read_text(encoding="utf-8"))
            if _is_held(state / _LOCK, record["pid"]):
                return record
    return None


def _is_held(lock: Path, pid: int) -> bool:
    """Return whether a service holds the lock. A process's start time would move with the clock."""
    try:
        with FileLock(lock, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # it is another user's
        return bool(psutil.pid_exists(pid))
