"""Publishing a draft whole or not at all, whatever stops the process and whenever."""

import contextlib
import os
import shutil
from pathlib import Path

from rbi_tasks.store.draft import STAGING, Draft
from rbi_tasks.store.runs import run_folders


def swap_in(draft: Draft, keep_runs: int | None) -> Path:
    """Make the draft the latest run, and return its folder."""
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
    if keep_runs:
        _discard(run_folders(draft.out)[:-keep_runs], draft.out)
    return final


def _discard(old_runs: list[Path], out: Path) -> None:
    """Move runs out of sight, to be deleted later, so that no reader meets half of one."""
    for old in old_runs:
        with contextlib.suppress(OSError):
            old.rename(out / STAGING / old.name)


def _successor(draft: Draft) -> Path:
    """Return the next `latest`: a link to the run, or a copy where there are no links."""
    path = draft.out / STAGING / "latest"
    # Windows cannot swap a link to a folder in one step, even where it allows one.
    if os.name != "nt":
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
        latest.rename(out / STAGING / "latest-before")
    successor.replace(latest)


def _flush(path: Path) -> None:
    if path.is_dir() and os.name == "nt":
        return
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
