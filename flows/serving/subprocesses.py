"""Helper processes that cannot outlive their parent, however it dies."""

import contextlib
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

LARGEST_LOG_BYTES = 10_000_000
LOST_SERVER = 69  # a runner's exit code, which is EX_UNAVAILABLE
_GRACE_SECONDS = 10
_PARENT = "RBI_PARENT_PID"  # on Windows a launcher stands between the two
# Ctrl-C must reach the parent alone.
if sys.platform == "win32":
    _APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART: dict[str, Any] = {"start_new_session": True}


@contextlib.contextmanager
def child(
    module: str, arguments: list[str], environment: dict[str, str], log: Path
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a module, with the user's folder off its import path."""
    rotate(log)
    own = {"PYTHONSAFEPATH": "1", "PYTHONIOENCODING": "utf-8", _PARENT: str(os.getpid())}
    with log.open("ab") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            env=os.environ | own | environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            **_APART,
        )
    try:
        yield process
    finally:
        _stop(process)


def rotate(log: Path) -> None:
    """Copied and emptied, not renamed: its writer has it open."""
    with contextlib.suppress(OSError):
        if log.stat().st_size > LARGEST_LOG_BYTES:
            shutil.copyfile(log, log.with_suffix(".log.1"))
            os.truncate(log, 0)


def _stop(process: subprocess.Popen[bytes]) -> None:
    descendants = _descendants(process.pid) if process.poll() is None else []
    process.terminate()
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(_GRACE_SECONDS)
    for descendant in descendants:
        with contextlib.suppress(psutil.Error):
            descendant.kill()
    process.kill()
    process.wait()


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def end_with_parent() -> None:
    """End this process when its parent ends. A child calls this first.

    It polls, since on Windows a thread that waits on a pipe can block the import of a library.
    """

    def wait_for_end() -> None:
        with contextlib.suppress(psutil.Error):
            parent = psutil.Process(int(os.environ[_PARENT]))
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        psutil.Process().kill()

    threading.Thread(target=wait_for_end, daemon=True).start()
