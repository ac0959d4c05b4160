"""Whole `rbi` processes, timed from start to exit."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

from rbi_flows.serving.state import live_record

_RBI = str(Path(sys.executable).with_name("rbi"))
_SAMPLE_SECONDS = 0.05


@dataclass(frozen=True, order=True)
class Cost:
    """The wall time and the peak memory of one command."""

    seconds: float
    peak_gib: float


def rbi(*arguments: object, environment: dict[str, str] | None = None) -> Cost:
    """Return the time of a command, and the most memory that its processes held together."""
    with tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = psutil.Popen(
            [_RBI, *map(str, arguments)], env=environment, stdout=subprocess.DEVNULL, stderr=errors
        )
        peak = 0
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(_SAMPLE_SECONDS)
        seconds = time.perf_counter() - started
        if process.returncode:
            errors.seek(0)
            raise SystemExit(errors.read())
    return Cost(seconds, peak / 2**30)


@contextlib.contextmanager
def running_server(study: Path) -> Iterator[None]:
    """Run a Prefect server on a free port. Every `rbi run` meanwhile reports to it."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = subprocess.Popen(
        [_RBI, "serve", study, "--port", str(port)], stdout=subprocess.DEVNULL
    )
    try:
        while not live_record(study):
            if server.poll() is not None:
                raise SystemExit("rbi serve did not start.")
            time.sleep(0.5)
        os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
        yield
    finally:
        os.environ.pop("PREFECT_API_URL", None)
        server.terminate()
        server.wait()


@contextlib.contextmanager
def local_dask() -> Iterator[str]:
    """Yield the address of a Dask cluster of two workers on this machine."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=60,
    ) as cluster:
        yield cluster.scheduler_address
