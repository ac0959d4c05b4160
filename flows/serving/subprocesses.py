"""Helper processes that cannot outlive their parent, however it dies."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import psutil

_GRACE_SECONDS = 10
_LARGEST_LOG_BYTES = 10_000_000


@contextlib.contextmanager
def child(
    module: str, arguments: list[str], environment: dict[str, str], log: Path
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a module. It holds the read end of a pipe, whose closing tells it that we are gone."""
    mode = "wb" if log.exists() and log.stat().st_size > _LARGEST_LOG_BYTES else "ab"
    with log.open(mode) as output:
        process = subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            # The user's folder stays off the import path, and Ctrl-C reaches only us.
            env=os.environ | {"PYTHONSAFEPATH": "1"} | environment,
            start_new_session=True,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        yield process
    finally:
        _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    descendants = _descendants(process.pid) if process.poll() is None else []
    for descendant in descendants:
        with contextlib.suppress(psutil.Error):
            descendant.terminate()
    process.terminate()
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(_GRACE_SECONDS)
    _kill(descendants)
    process.kill()
    process.communicate()


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


def end_with_parent() -> None:
    """For the child to call first."""

    def wait_for_end() -> None:
        os.read(sys.stdin.fileno(), 1)
        _kill(_descendants(os.getpid()))
        os._exit(1)

    threading.Thread(target=wait_for_end, daemon=True).start()
