"""Whole `rbi` processes, timed from start to exit."""

import contextlib
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rbi_flows.serving.state import live_record

_RBI = str(Path(sys.executable).with_name("rbi"))
_MAXRSS_PER_GIB = 2**30 if sys.platform == "darwin" else 2**20


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    peak_gib: float


def rbi(*arguments: object) -> Cost:
    # A child's peak starts at its parent's, so a small launcher stands between the two.
    launcher = (
        "import resource, subprocess, sys, time; started = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - started, resource.getrusage(-1).ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", launcher, _RBI, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, peak / _MAXRSS_PER_GIB)


@contextlib.contextmanager
def running_server(study: Path) -> Iterator[None]:
    """A Prefect server of our own on a free port, which every `rbi run` meanwhile reports to."""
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
    """The address of a Dask cluster of two workers on this machine."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=60,
    ) as cluster:
        yield cluster.scheduler_address
