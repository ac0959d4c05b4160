"""From a changed file to its result under `rbi serve`, side by side with an earlier commit."""

import argparse
import contextlib
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

from benchmarks.earlier import RELEASED, environment_of
from benchmarks.processes import rbi

_SETTINGS = '\n[schedule]\ncron = ""\n[run]\nkeep_runs = 3\n'
_REST_SECONDS = 6  # for a server to finish recording, and a runner to be replaced
_PATIENCE_SECONDS = 300


def _wait(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit("A load was not published.")
        time.sleep(0.02)


@contextlib.contextmanager
def _serving(study: Path, environment: dict[str, str]) -> Iterator[None]:
    """Serve the study on a server of its own, from its first result on."""
    own = {name: value for name, value in environment.items() if not name.startswith("PREFECT_")}
    own["PREFECT_HOME"] = f"{study}-prefect"
    command = [str(Path(sys.executable).with_name("rbi")), "serve", str(study), "--port", "0"]
    service = subprocess.Popen(command, env=own, stdout=subprocess.DEVNULL)
    try:
        _wait((study / "results" / "latest").exists)
        yield
    finally:
        service.terminate()
        service.wait()


def _seconds_to_result(study: Path) -> float:
    """Thin every reading of the plant a little, and return the seconds until that is published."""
    time.sleep(_REST_SECONDS)
    path = study / "readings.parquet"
    readings = pl.read_parquet(path).with_columns(pl.col("thickness_mm") - 0.001)
    latest = study / "results" / "latest"
    before = latest.readlink()
    readings.write_parquet(path)
    changed = time.perf_counter()
    _wait(lambda: latest.readlink() != before)
    return time.perf_counter() - changed


def main() -> None:
    """Serve both versions, give them the same loads in turn, and print the waits."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, default=20_000)
    parser.add_argument("--loads", type=int, default=5)
    parser.add_argument("--against", default=RELEASED, metavar="COMMIT")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        now = Path(scratch) / "now"
        rbi("synth", now, "--components", options.components)
        with (now / "rbi.toml").open("a") as settings:
            settings.write(_SETTINGS)
        then = Path(shutil.copytree(now, now.with_name("then")))
        earlier = environment_of(options.against, now.with_name("code"))
        with _serving(then, earlier), _serving(now, dict(os.environ)):
            pairs = [
                (_seconds_to_result(then), _seconds_to_result(now)) for _ in range(options.loads)
            ]
    print(f"| Load | {options.against}, s | Now, s | Ratio |\n| --- | --- | --- | --- |")
    for number, (old, new) in enumerate(pairs, start=1):
        print(f"| {number} | {old:.1f} | {new:.1f} | {new / old:.2f} |")
    print(f"\nThe median ratio is {statistics.median(new / old for old, new in pairs):.2f}.")


if __name__ == "__main__":
    main()
